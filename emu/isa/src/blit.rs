//! The video processor's job packet and work counts.

/// What the video processor did in one strip.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct BlitWork {
    /// Source pixels fetched, over all inputs.
    pub source_pixels: u32,
    /// Pixels written.
    pub output_pixels: u32,
    /// Multiply-accumulates of the scaler, colour converter and blender. Zero for a plain repack.
    pub multiplies: u64,
}
