//! How the texels of a footprint become one value.

use lumasim_isa::descriptor::{ComparisonFunc, Reduction};

use crate::texel::Texel;

/// A reduction under way.
pub struct Blend {
    reduction: Reduction,
    values: [f64; 4],
    texels: u32,
}

impl Blend {
    pub fn new(reduction: Reduction) -> Self {
        // Adding to negative zero keeps the sign of a zero. Any number replaces a NaN as the least or greatest.
        let start = match reduction {
            Reduction::Minimum | Reduction::Maximum => f64::NAN,
            Reduction::Standard | Reduction::Comparison => -0.0,
        };
        Self { reduction, values: [start; 4], texels: 0 }
    }

    #[inline]
    pub fn add(&mut self, texel: Texel, weight: f64) {
        self.texels += 1;
        let channels =
            self.values.iter_mut().zip(texel).map(|(value, bits)| (value, f64::from(f32::from_bits(bits))));
        match self.reduction {
            Reduction::Minimum => channels
                .filter(|(least, new)| new < least || least.is_nan())
                .for_each(|(least, new)| *least = new),
            Reduction::Maximum => {
                channels.filter(|(most, new)| new > most || most.is_nan()).for_each(|(most, new)| *most = new)
            }
            Reduction::Standard | Reduction::Comparison => {
                channels.for_each(|(sum, new)| *sum += new * weight)
            }
        }
    }

    /// Hosts disagree on the bits of a computed NaN, so there is only one. Arithmetic flushes subnormals,
    /// but a lone texel comes out as it is.
    pub fn finish(self) -> Texel {
        let bits = |value: f64| match value as f32 {
            value if value.is_nan() => 0x7fc0_0000,
            value if value.is_subnormal() && self.texels > 1 => 0f32.copysign(value).to_bits(),
            value => value.to_bits(),
        };
        self.values.map(bits)
    }
}

/// The test of a comparison sampler. Subnormals count as zero.
pub fn compare(func: ComparisonFunc, reference: f32, texel: f32) -> bool {
    let [reference, texel] = [reference, texel].map(|value| if value.is_subnormal() { 0.0 } else { value });
    match func {
        ComparisonFunc::None | ComparisonFunc::Never => false,
        ComparisonFunc::Less => reference < texel,
        ComparisonFunc::Equal => reference == texel,
        ComparisonFunc::LessEqual => reference <= texel,
        ComparisonFunc::Greater => reference > texel,
        ComparisonFunc::NotEqual => reference != texel,
        ComparisonFunc::GreaterEqual => reference >= texel,
        ComparisonFunc::Always => true,
    }
}
