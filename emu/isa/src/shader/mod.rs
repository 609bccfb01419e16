//! The shader core's instruction set, what a program declares, and the core's port to its resources.

mod interface;
mod port;

pub use interface::{Dimension, Interface, RegisterClass, Slot, SlotKind};
pub use port::{
    Atomic, AtomicOp, AtomicTarget, Batch, BufferAccess, Port, Resource, Sample, TexelAccess, TextureSize,
};

/// The threads of a wave.
pub const LANES: usize = 32;

/// The most threads that a group can have.
pub const MAX_GROUP_THREADS: u32 = 1024;

/// The most shared memory that a group can have.
pub const MAX_SHARED_BYTES: u32 = 32 * 1024;

/// One register: a 32-bit word for each thread of a wave.
pub type Lanes = [u32; LANES];

/// A set of lanes, lane 0 in the lowest bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mask(pub u32);

impl Mask {
    /// Every lane.
    pub const ALL: Self = Self(u32::MAX);

    /// The lanes in the set, lowest first.
    #[inline]
    pub fn lanes(self) -> impl Iterator<Item = usize> {
        let mut rest = self.0;
        std::iter::from_fn(move || {
            let lane = (rest != 0).then(|| rest.trailing_zeros() as usize % LANES);
            rest &= rest.wrapping_sub(1);
            lane
        })
    }
}
