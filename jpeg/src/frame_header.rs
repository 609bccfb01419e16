//! The frame header, SOF (T.81, B.2.2).

use lumasim_isa::MAX_SIDE;

use crate::marker::{SOF0, SOF1, SOF2, SOF3, SOF55};
use crate::{Damage, ParseError, Unsupported};

const CORRUPT: Damage = Damage::Segment { name: "frame header (SOF)" };

/// A component as the frame header declares it.
#[derive(Clone, Copy)]
pub(crate) struct ComponentHeader {
    pub id: u8,
    pub h: u8,
    pub v: u8,
    pub quant_slot: u8,
}

pub(crate) struct FrameHeader {
    pub width: u16,
    /// Zero until a DNL segment gives it.
    pub height: u16,
    pub progressive: bool,
    pub components: Vec<ComponentHeader>,
}

impl FrameHeader {
    pub fn parse(code: u8, body: &[u8]) -> Result<Self, ParseError> {
        let (&[bits, h1, h0, w1, w0, count], rest) = body.split_first_chunk().ok_or(CORRUPT)?;
        // Stray bytes can look like any marker, so only a well-formed header is refused for its kind.
        if count == 0 || rest.len() != 3 * usize::from(count) || !(2..=16).contains(&bits) {
            return Err(CORRUPT.into());
        }
        check_kind(code, bits, count)?;
        let components = rest.as_chunks().0.iter().map(|&[id, factors, quant_slot]| {
            let (h, v) = (factors >> 4, factors & 15);
            let valid = (1..=4).contains(&h) && (1..=4).contains(&v);
            valid.then_some(ComponentHeader { id, h, v, quant_slot }).ok_or(CORRUPT)
        });
        let (width, height) = (u16::from_be_bytes([w1, w0]), u16::from_be_bytes([h1, h0]));
        check_size(width.into(), height.into())?;
        Ok(Self {
            width,
            height,
            progressive: code == SOF2,
            components: components.collect::<Result<_, _>>()?,
        })
    }
}

fn check_kind(code: u8, bits: u8, count: u8) -> Result<(), Unsupported> {
    match (code, bits, count) {
        (SOF0 | SOF1 | SOF2, 8, 1 | 3) => Ok(()),
        (SOF0 | SOF1 | SOF2, 8, 4) => Err(Unsupported::Cmyk),
        (SOF0 | SOF1 | SOF2, 8, count) => Err(Unsupported::Components { count }),
        (SOF0 | SOF1 | SOF2, bits, _) => Err(Unsupported::Precision { bits }),
        (SOF3 | 0xcb | SOF55, ..) => Err(Unsupported::Lossless),
        (0xc9 | 0xca, ..) => Err(Unsupported::Arithmetic),
        _ => Err(Unsupported::Hierarchical),
    }
}

pub(crate) fn check_size(width: u32, height: u32) -> Result<(), Unsupported> {
    (width.max(height) <= MAX_SIDE).then_some(()).ok_or(Unsupported::Size { width, height })
}
