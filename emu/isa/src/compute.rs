//! The compute engine's job packets and work counts.

use crate::VirtAddr;

/// What the shader core and descriptor unit did for one batch of waves.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct WaveWork {
    /// Waves launched.
    pub waves: u32,
    /// Instructions issued, counted once a wave.
    pub instructions: u64,
    /// Memory lines requested, counted once a wave instruction, so a misaligned element counts each
    /// line that it touches.
    pub lines: u64,
    /// Texels that went through format conversion or filtering.
    pub texels: u64,
    /// Descriptors looked up, in order of first use, with how often. Their fetches are not among the
    /// slice's transfers: whether they reach memory is up to the timing model's descriptor cache.
    pub descriptors: Vec<(VirtAddr, u32)>,
}
