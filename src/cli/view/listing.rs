//! Prints elements as they come, since a view can have billions.

use std::io::{self, Write};

use super::reader::Element;

pub struct Listing<W> {
    out: W,
    element: Element,
    json: bool,
    /// The view's size.
    elements: u32,
    printed: u64,
}

impl<W: Write> Listing<W> {
    pub fn begin(mut out: W, element: Element, elements: u32, json: bool) -> io::Result<Self> {
        if json {
            write!(out, "{{\n  \"schema\": 1,\n  \"elements\": {elements},\n  \"data\": [")?;
        } else {
            writeln!(out, "{elements} element{}", if elements == 1 { "" } else { "s" })?;
        }
        Ok(Self { out, element, json, elements, printed: 0 })
    }

    /// Prints the elements that `values` belong to.
    pub fn add(&mut self, values: &[u32]) -> io::Result<()> {
        for values in values.chunks(self.element.values() as usize) {
            if self.json {
                let [open, close] = if self.hex_bytes().is_some() { ['"'; 2] } else { ['[', ']'] };
                write!(self.out, "{}\n    {open}", if self.printed == 0 { "" } else { "," })?;
                self.values(values)?;
                write!(self.out, "{close}")?;
            } else {
                write!(self.out, "{:>6}: ", self.printed)?;
                self.values(values)?;
                writeln!(
                    self.out,
                    "{}",
                    if self.printed < self.elements.into() { "" } else { "  (past the end)" }
                )?;
            }
            self.printed += 1;
        }
        Ok(())
    }

    pub fn end(mut self) -> io::Result<W> {
        if self.json {
            writeln!(self.out, "\n  ]\n}}")?;
        }
        Ok(self.out)
    }

    /// The bytes of memory that each value holds, if elements have no format.
    fn hex_bytes(&self) -> Option<usize> {
        match self.element {
            Element::Structure { .. } => Some(2),
            Element::Word => Some(4),
            _ => None,
        }
    }

    fn values(&mut self, values: &[u32]) -> io::Result<()> {
        if let Some(len) = self.hex_bytes() {
            let bytes = values.iter().flat_map(|value| value.to_le_bytes().into_iter().take(len));
            let digits = bytes
                .flat_map(|byte| [byte >> 4, byte & 15])
                .map(|digit| b"0123456789abcdef"[usize::from(digit)]);
            return self.out.write_all(&digits.collect::<Vec<_>>());
        }
        for (index, &bits) in values.iter().enumerate() {
            write!(self.out, "{}", if index == 0 { "" } else { ", " })?;
            match (self.element, f32::from_bits(bits)) {
                (Element::Unsigned, _) => write!(self.out, "{bits}"),
                (Element::Signed, _) => write!(self.out, "{}", bits.cast_signed()),
                (_, value) if !self.json => write!(self.out, "{value:?}"),
                // Readers of JSON parse doubles, and these digits give them the float's exact value.
                (_, value) if value.is_finite() => write!(self.out, "{:?}", f64::from(value)),
                (_, f32::INFINITY) => write!(self.out, "\"Infinity\""),
                (_, f32::NEG_INFINITY) => write!(self.out, "\"-Infinity\""),
                _ => write!(self.out, "\"NaN\""),
            }?;
        }
        Ok(())
    }
}
