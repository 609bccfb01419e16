//! A second model of the formats. It knows a format only by its name, and computes in doubles.

use lumasim::d3d12::Format;

/// A colour format whose texels stand alone.
#[derive(Clone, Debug)]
pub struct Model {
    pub format: Format,
    /// The letter and the width of each field, lowest first.
    fields: Vec<(char, u32)>,
    kind: String,
}

pub fn colour_formats() -> Vec<Model> {
    Format::ALL.iter().copied().filter_map(Model::new).collect()
}

fn srgb_to_linear(value: f64) -> f64 {
    if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) }
}

fn linear_to_srgb(value: f64) -> f64 {
    if value <= 0.0031308 { value * 12.92 } else { 1.055 * value.powf(1.0 / 2.4) - 0.055 }
}

fn small_float(code: u64, bits: u32) -> f64 {
    let steps = 1u64 << if bits == 16 { 10 } else { bits - 5 };
    let (fraction, exponent) = ((code % steps) as f64 / steps as f64, (code / steps % 32) as i32);
    let magnitude = match exponent {
        0 => fraction * 2f64.powi(-14),
        31 if fraction == 0.0 => f64::INFINITY,
        31 => f64::NAN,
        _ => (1.0 + fraction) * 2f64.powi(exponent - 15),
    };
    if code >= steps * 32 { -magnitude } else { magnitude }
}

impl Model {
    pub fn new(format: Format) -> Option<Self> {
        let name = format.name().replace("_XR_BIAS_A2_UNORM", "A2_XR");
        let (channels, kind) = name.split_once('_')?;
        let kinds = ["UNORM", "UNORM_SRGB", "SNORM", "UINT", "SINT", "FLOAT", "SHAREDEXP", "XR"];
        let widths = channels.split(char::is_alphabetic).skip(1).map(|width| width.parse().unwrap());
        let fields = || channels.chars().filter(char::is_ascii_alphabetic).zip(widths).collect();
        (kinds.contains(&kind) && !name.starts_with('D') && !name.starts_with("BC")).then(|| Self {
            format,
            fields: fields(),
            kind: kind.into(),
        })
    }

    pub fn bytes(&self) -> usize {
        self.fields.iter().map(|field| field.1 as usize).sum::<usize>() / 8
    }

    pub fn is_integer(&self) -> bool {
        self.kind.ends_with("INT")
    }

    pub fn is_srgb(&self) -> bool {
        self.kind == "UNORM_SRGB"
    }

    /// The code and the width of a field.
    pub fn field(&self, bytes: &[u8], letter: char) -> Option<(u64, u32)> {
        let index = self.fields.iter().position(|field| field.0 == letter)?;
        let (first, bits) =
            (self.fields[..index].iter().map(|field| field.1).sum::<u32>(), self.fields[index].1);
        let bit = |at: u32| u64::from(bytes[at as usize / 8] >> (at % 8) & 1);
        Some(((0..bits).map(|at| bit(first + at) << at).sum(), bits))
    }

    fn value(&self, bytes: &[u8], letter: char) -> Option<f64> {
        let (code, bits) = self.field(bytes, letter)?;
        let (whole, half) = (code as f64, 2f64.powi(bits as i32 - 1));
        let signed = if whole >= half { whole - 2.0 * half } else { whole };
        Some(match (self.kind.as_str(), letter) {
            ("UINT", _) => whole,
            ("SINT", _) => signed,
            ("SNORM", _) => (signed / (half - 1.0)).max(-1.0),
            ("FLOAT", _) if bits == 32 => f32::from_bits(code as u32).into(),
            ("FLOAT", _) => small_float(code, bits),
            ("SHAREDEXP", _) => whole * 2f64.powi(self.field(bytes, 'E')?.0 as i32 - 24),
            ("XR", 'R' | 'G' | 'B') => (whole - 384.0) / 510.0,
            ("UNORM_SRGB", 'R' | 'G' | 'B') => srgb_to_linear(whole / 255.0),
            _ => whole / (2.0 * half - 1.0),
        })
    }

    /// What a load gives. Out of range there are no `bytes`.
    pub fn load(&self, bytes: Option<&[u8]>) -> [f64; 4] {
        ['R', 'G', 'B', 'A'].map(|letter| match self.value(bytes.unwrap_or(&[0; 16]), letter) {
            Some(value) => bytes.map_or(0.0, |_| value),
            None => f64::from(letter == 'A'),
        })
    }

    /// The numbers that a shader's registers stand for.
    pub fn numbers(&self, registers: [u32; 4]) -> [f64; 4] {
        registers.map(|bits| match self.kind.as_str() {
            "UINT" => bits.into(),
            "SINT" => bits.cast_signed().into(),
            _ => f32::from_bits(bits).into(),
        })
    }

    /// Whether a shader got the nearest floats, or the very integers.
    pub fn agrees(&self, registers: [u32; 4], expected: [f64; 4]) -> bool {
        self.numbers(registers).into_iter().zip(expected).all(|(got, expected)| {
            let expected = if self.is_integer() { expected } else { (expected as f32).into() };
            got == expected || (got.is_nan() && expected.is_nan())
        })
    }

    /// Whether `bytes` are what storing `values` must leave.
    pub fn holds(&self, bytes: &[u8], values: [f64; 4]) -> bool {
        let largest = values[..3].iter().fold(0f64, |largest, &value| largest.max(value)).min(65408.0);
        ['R', 'G', 'B', 'A'].into_iter().zip(values).all(|(letter, value)| {
            let Some(((code, bits), stored)) = self.field(bytes, letter).zip(self.value(bytes, letter))
            else {
                return true;
            };
            let (top, number) = (2f64.powi(bits as i32) - 1.0, if value.is_nan() { 0.0 } else { value });
            let nearest = |scaled: f64, scale: f64| (stored * scale - scaled).abs() <= 0.5 + 1e-9;
            match (self.kind.as_str(), letter) {
                ("UINT", _) => stored == number.trunc().clamp(0.0, top),
                ("SINT", _) => stored == number.trunc().clamp(-(top + 1.0) / 2.0, (top - 1.0) / 2.0),
                ("SNORM", _) => nearest(number.clamp(-1.0, 1.0) * (top - 1.0) / 2.0, (top - 1.0) / 2.0),
                ("FLOAT", _) if value.is_nan() => stored.is_nan(),
                ("FLOAT", _) if bits < 16 && value < 0.0 => stored == 0.0,
                ("FLOAT", _) if bits == 32 || value.is_infinite() => stored == value,
                ("FLOAT", _) => {
                    stored * value >= 0.0
                        && (stored.abs()..small_float(code + 1, bits).abs()).contains(&value.abs())
                }
                ("SHAREDEXP", _) => {
                    (stored - number.clamp(0.0, 65408.0)).abs() <= (largest / 511.0).max(2f64.powi(-25))
                }
                ("XR", 'R' | 'G' | 'B') => nearest((number * 510.0).clamp(-384.0, 639.0), 510.0),
                ("UNORM_SRGB", 'R' | 'G' | 'B') => {
                    (code as f64 - linear_to_srgb(number.clamp(0.0, 1.0)) * 255.0).abs() <= 0.5 + 1e-9
                }
                _ => nearest(number.clamp(0.0, 1.0) * top, top),
            }
        })
    }
}
