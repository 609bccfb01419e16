//! The shader core's instruction set, what a program declares, and the core's port to its resources.

mod disassembly;
mod interface;
mod lanes;
mod op;
mod port;
mod program;

pub use interface::{Dimension, Interface, RegisterClass, Slot, SlotKind};
pub use op::{BinaryOp, Comparison, Field, Op, ResourceOp, Scan, Space, SystemValue, Type, UnaryOp};
pub use port::{
    Atomic, AtomicOp, AtomicTarget, BufferAccess, Gradients, Port, Resource, Sample, Site, TexelAccess,
    TextureSize,
};
pub use program::{CodeError, Header, Instruction, Modes, Program, Register};

/// The threads of a wave.
pub const LANES: usize = 32;

/// The most threads that a group can have.
pub const MAX_GROUP_THREADS: u32 = 1024;

/// The most shared memory that a group can have.
pub const MAX_SHARED_BYTES: u32 = 32 * 1024;

/// The most private memory that a thread can have, in words.
pub const MAX_PRIVATE_WORDS: u32 = 16 * 1024;

/// The most registers that a program can use, its constants included.
pub const MAX_REGISTERS: u32 = 16 * 1024;

/// The size of the longest encoded program.
pub const MAX_CODE_BYTES: usize = 4 << 20;

/// One register: a 32-bit word for each thread of a wave.
pub type Lanes = [u32; LANES];

/// Like `array::from_fn`, but sure to be inlined, and so compiled for the caller's instruction set.
#[inline(always)]
pub fn each_lane<T: Copy + Default>(value: impl Fn(usize) -> T) -> [T; LANES] {
    let mut values = [T::default(); LANES];
    for (lane, slot) in values.iter_mut().enumerate() {
        *slot = value(lane);
    }
    values
}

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
