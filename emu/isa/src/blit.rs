//! The video processor's job packet and work counts.
//!
//! The engine works on four channels, Y Cb Cr A or R G B A, whose samples have 16 bits. A narrower code
//! sits in the top bits, so 8-bit white is `0xff00`.

use borsh::{BorshDeserialize, BorshSerialize};

use crate::{Format, Rect, Surface};

/// The formats that the engine reads and writes.
#[rustfmt::skip]
pub const FORMATS: [Format; 18] = {
    use Format::*;
    [
        AYUV, YUY2, Y210, Y216, NV12, P010, P016, NV11, R8G8B8A8_UNORM, B8G8R8A8_UNORM, B8G8R8X8_UNORM,
        I420, I422, I444, Y800, XYUV, UYVY, RGBX,
    ]
};

/// The most inputs of one job.
pub const MAX_INPUTS: usize = 8;

/// The most that the scaler shrinks a side by. Its line buffer sets the limit.
pub const MAX_SHRINK: u32 = 64;

/// The fewest rows of a source that is taken a field at a time: enough for each field to have chroma.
pub const MIN_INTERLACED_ROWS: u32 = 4;

/// The weight of an input that hides what is under it.
pub const OPAQUE: u16 = 1 << 15;

/// The bits of a sample in one of [`FORMATS`].
pub const fn sample_bits(format: Format) -> u32 {
    match format {
        Format::P010 | Format::Y210 => 10,
        Format::P016 | Format::Y216 => 16,
        _ => 8,
    }
}

/// Draws inputs over a background.
#[derive(Clone, Debug, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub struct BlitJob {
    /// The layers, bottom first.
    pub inputs: Vec<BlitInput>,
    /// The surface to write.
    pub output: Surface,
    /// The part of it to write, with every chroma sample that it touches. Inputs are clipped to it.
    pub target: Rect,
    /// Where the output's chroma samples lie.
    pub siting: Siting,
    /// The samples under the inputs, in the output's channels.
    pub background: [u16; 4],
    /// What goes to the output's alpha channel, if it has one.
    pub alpha_fill: AlphaFill,
}

impl BlitJob {
    /// Repacks the top left `width` by `height` texels, with no change of size or colour.
    pub fn repack(input: Surface, output: Surface, width: u32, height: u32) -> Self {
        let target = Rect::of_size(width, height);
        Self {
            inputs: vec![BlitInput::new(input, target, target)],
            output,
            target,
            siting: Siting::CENTRE,
            background: [0, 0, 0, u16::MAX],
            alpha_fill: AlphaFill::Background,
        }
    }
}

/// One layer. It is oriented, scaled, converted and blended, in that order.
#[derive(Clone, Debug, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub struct BlitInput {
    /// The surface to read.
    pub surface: Surface,
    /// The part of it to read. Filters repeat the samples at its edge.
    pub source: Rect,
    /// The only rows of it to read. The scaler fills in the others, which is bob deinterlacing.
    pub field: Option<Parity>,
    /// Where that goes in the output.
    pub destination: Rect,
    /// Where the surface's chroma samples lie.
    pub siting: Siting,
    /// How it is turned.
    pub turn: Turn,
    /// The filter for a side whose length changes. On other sides chroma is resampled by area: the
    /// rounded mean going down, linear going up.
    pub scaler: Scaler,
    /// From its channels to the output's.
    pub matrix: ColorMatrix,
    /// Its weight, up to [`OPAQUE`], which its own alpha multiplies. With `None` it is not blended.
    pub blend: Option<u16>,
    /// If its colours have been multiplied by its alpha: the samples of black, which they fade to.
    pub premultiplied: Option<[u16; 3]>,
}

impl BlitInput {
    /// An upright, opaque layer with centred chroma and unchanged colours.
    pub fn new(surface: Surface, source: Rect, destination: Rect) -> Self {
        let (siting, turn, matrix) = (Siting::CENTRE, Turn::NONE, ColorMatrix::IDENTITY);
        let (scaler, field, blend, premultiplied) = (Scaler::Bilinear, None, None, None);
        Self { surface, source, field, destination, siting, turn, scaler, matrix, blend, premultiplied }
    }
}

/// One field of an interlaced surface. Each plane's rows take turns, counted from the surface's top.
#[derive(Clone, Copy, Debug, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
#[borsh(use_discriminant = true)]
pub enum Parity {
    /// The even rows.
    Top = 0,
    /// The odd rows.
    Bottom = 1,
}

/// Whether a chroma sample lies on the first of the luma samples that it covers, or in their centre.
#[derive(Clone, Copy, Debug, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub struct Siting {
    /// On the leftmost.
    pub left: bool,
    /// On the topmost.
    pub top: bool,
}

impl Siting {
    /// As in JPEG.
    pub const CENTRE: Self = Self { left: false, top: false };
}

/// One of the eight orientations: a transposition, then mirrors.
#[derive(Clone, Copy, Debug, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub struct Turn {
    /// Columns become rows.
    pub transpose: bool,
    /// Left becomes right.
    pub mirror_x: bool,
    /// Top becomes bottom.
    pub mirror_y: bool,
}

impl Turn {
    /// Upright.
    pub const NONE: Self = Self { transpose: false, mirror_x: false, mirror_y: false };
}

/// A scaling filter. The last two widen as the picture shrinks, so that it does not alias.
#[derive(Clone, Copy, Debug, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub enum Scaler {
    /// The closest sample.
    Nearest,
    /// A triangle.
    Bilinear,
    /// Lanczos's window of three lobes.
    Polyphase,
}

/// An affine map of the three colour channels, on samples less `0x8000`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub struct ColorMatrix {
    /// For each output channel, the gain of each input channel, in units of `1 / UNIT_GAIN`.
    pub gains: [[i32; 3]; 3],
    /// For each output channel, what is added, in samples times `UNIT_OFFSET`.
    pub offsets: [i32; 3],
}

impl ColorMatrix {
    /// A gain of one.
    pub const UNIT_GAIN: i32 = 1 << 20;
    /// An offset of one sample value.
    pub const UNIT_OFFSET: i32 = 1 << 10;
    /// No change.
    pub const IDENTITY: Self = {
        let one = Self::UNIT_GAIN;
        Self { gains: [[one, 0, 0], [0, one, 0], [0, 0, one]], offsets: [0; 3] }
    };

    /// The greatest gain that takes one pass through the multipliers. A greater one takes two.
    const NARROW_GAIN: i32 = 12 * Self::UNIT_GAIN;

    /// Whether the sums fit the engine's accumulators: gains up to 512, offsets up to 16 ranges.
    pub fn fits(&self) -> bool {
        let within = |values: &[i32], limit: i32| values.iter().all(|value| (-limit..=limit).contains(value));
        within(self.gains.as_flattened(), 512 * Self::UNIT_GAIN)
            && within(&self.offsets, (16 << 16) * Self::UNIT_OFFSET)
    }

    /// Whether one output channel's sum fits 32 bits: gains up to 12, an offset up to 8 ranges.
    #[inline]
    pub fn is_narrow(gains: [i32; 3], offset: i32) -> bool {
        gains.iter().all(|gain| gain.abs() <= Self::NARROW_GAIN)
            && offset.abs() <= (8 << 16) * Self::UNIT_OFFSET
    }
}

/// The source of the output's alpha.
#[derive(Clone, Copy, Debug, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub enum AlphaFill {
    /// The background's.
    Background,
    /// What the output holds already.
    Keep,
    /// That of the input with this index where it lies, and the background's elsewhere.
    Input(u8),
}

/// What the video processor did in one strip.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub struct BlitWork {
    /// Source pixels fetched, over all inputs.
    pub source_pixels: u32,
    /// Pixels written.
    pub output_pixels: u32,
    /// Multiply-accumulates of the scaler, colour converter and blender. Zero for a plain repack.
    pub multiplies: u64,
}
