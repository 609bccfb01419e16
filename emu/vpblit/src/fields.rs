//! Where each format keeps each channel.

use lumasim_isa::Format;
use lumasim_isa::blit::sample_bits;

use crate::geometry::Grid;

/// The index of the alpha channel, after the three of colour.
pub const ALPHA: usize = 3;

/// One channel of a format: a row of its plane is an array of little-endian words, and each word holds
/// one sample.
#[derive(Clone, Copy, Debug)]
pub struct Field {
    pub plane: usize,
    pub word_bytes: u32,
    /// The place of the sample's lowest bit in its word.
    pub shift: u32,
    pub bits: u32,
    /// The bits of the word that are the sample's: those of the code and the zeros below them.
    pub stored_bits: u32,
    pub grid: Grid,
}

/// Whether a format has a byte in alpha's place that means nothing. It is written as opaque.
pub fn has_filler(format: Format) -> bool {
    matches!(format, Format::B8G8R8X8_UNORM | Format::RGBX | Format::XYUV)
}

/// The channels that can be read from a format.
pub fn source_fields(format: Format) -> Vec<Field> {
    let mut fields = fields(format);
    if has_filler(format) {
        fields.truncate(ALPHA);
    }
    fields
}

/// The channels of a format that the engine knows, in the order Y Cb Cr A or R G B A.
pub fn fields(format: Format) -> Vec<Field> {
    let bits = sample_bits(format);
    let stored_bits = bits.next_multiple_of(8);
    // The sample is element `index` of the `elements` in its word.
    let field = |plane, elements: u32, index: u32, grid| {
        let shift = (index + 1) * stored_bits - bits;
        Field { plane, word_bytes: elements * stored_bits / 8, shift, bits, stored_bits, grid }
    };
    let shape = format.planes()[format.planes().len() - 1];
    let (full, chroma) = (Grid::FULL, Grid { shift_x: shape.shift_x, shift_y: shape.shift_y });
    match format {
        Format::R8G8B8A8_UNORM | Format::RGBX => [0, 1, 2, 3].map(|index| field(0, 4, index, full)).into(),
        Format::B8G8R8A8_UNORM | Format::B8G8R8X8_UNORM | Format::AYUV | Format::XYUV => {
            [2, 1, 0, 3].map(|index| field(0, 4, index, full)).into()
        }
        Format::YUY2 | Format::Y210 | Format::Y216 => {
            vec![field(0, 2, 0, full), field(0, 4, 1, chroma), field(0, 4, 3, chroma)]
        }
        Format::UYVY => vec![field(0, 2, 1, full), field(0, 4, 0, chroma), field(0, 4, 2, chroma)],
        Format::I420 | Format::I422 | Format::I444 => {
            vec![field(0, 1, 0, full), field(1, 1, 0, chroma), field(2, 1, 0, chroma)]
        }
        Format::Y800 => vec![field(0, 1, 0, full)],
        _ => vec![field(0, 1, 0, full), field(1, 2, 0, chroma), field(1, 2, 1, chroma)],
    }
}
