//! The port between the shader core and the descriptor unit. One call serves one instruction of one wave.

use borsh::{BorshDeserialize, BorshSerialize};

use super::{LANES, Lanes, Mask};

/// What the shader core asks of the unit that holds its resources.
///
/// Every call names one descriptor: where lanes index an array of resources differently, the core calls
/// once for each index. Masks are never empty. Operands of lanes outside the mask are garbage, and results
/// for them may be. Where lanes store to one place, they take effect from the lowest lane up.
pub trait Port {
    /// Why an access ends the dispatch.
    type Error;

    /// Reads `bytes.len()` bytes at `offset` of a constant buffer, once for all lanes.
    fn load_constants(&mut self, buffer: Resource, offset: u32, bytes: &mut [u8]) -> Result<(), Self::Error>;

    /// Reads from a structured or raw buffer. `data` has one register for every four bytes or part of
    /// four, little-endian; the upper half of a last, half-filled word must be set to zero.
    fn load(&mut self, access: &BufferAccess<'_>, data: &mut [Lanes]) -> Result<(), Self::Error>;

    /// Writes to a structured or raw buffer. `data` is laid out as for [`Self::load`].
    fn store(&mut self, access: &BufferAccess<'_>, data: &[Lanes]) -> Result<(), Self::Error>;

    /// Reads a typed buffer or a texture: four channels, each the bits of an `f32`, or a 32-bit integer
    /// if the view's format is an integer one.
    fn load_texel(&mut self, access: &TexelAccess<'_>, texel: &mut [Lanes; 4]) -> Result<(), Self::Error>;

    /// Writes a typed buffer or a texture. `texel` is as for [`Self::load_texel`].
    fn store_texel(&mut self, access: &TexelAccess<'_>, texel: &[Lanes; 4]) -> Result<(), Self::Error>;

    /// Filters a texture, or gathers one channel of four texels.
    fn sample(&mut self, sample: &Sample<'_>, texel: &mut [Lanes; 4]) -> Result<(), Self::Error>;

    /// Updates one value for each lane, and returns what each lane found there.
    fn atomic(
        &mut self,
        target: &AtomicTarget<'_>,
        atomic: &Atomic<'_>,
        old: &mut [u64; LANES],
    ) -> Result<(), Self::Error>;

    /// Adds each lane's `step` to a buffer's counter, wrapping, and returns what each lane found there.
    fn count(
        &mut self,
        buffer: Resource,
        mask: Mask,
        step: &Lanes,
        old: &mut Lanes,
    ) -> Result<(), Self::Error>;

    /// The structures in a structured view, or the bytes in a raw view divided by `stride`, which is not 0.
    fn buffer_length(&mut self, buffer: Resource, stride: u32) -> Result<u32, Self::Error>;

    /// The size of one mip level of a texture view, or of a typed buffer view.
    fn texture_size(&mut self, texture: Resource, level: u32) -> Result<TextureSize, Self::Error>;

    /// Says where in the dispatch the calls that follow stand.
    fn announce(&mut self, _site: Site) {}

    /// Ends the group with this place in the order of launch.
    fn end_group(&mut self, _group: u64) {}

    /// Whether all that has been done through the port will be thrown away, so that the core may as well stop.
    fn has_given_up(&self) -> bool {
        false
    }
}

/// One descriptor, as a program names it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Resource {
    /// An index into [`Interface::slots`](super::Interface::slots), always in range.
    pub slot: u16,
    /// An index into the slot's array, which the core does not check.
    pub index: u32,
}

/// The place in a structured or raw buffer that each lane reads or writes.
///
/// In a structured view that is `element × the view's stride + offset`. In a raw view, and through a root
/// descriptor, it is `element × stride + offset`.
#[derive(Clone, Copy, Debug)]
pub struct BufferAccess<'a> {
    /// The buffer.
    pub buffer: Resource,
    /// The lanes that take part.
    pub mask: Mask,
    /// The element of each lane.
    pub element: &'a Lanes,
    /// The element size that the shader declares.
    pub stride: u32,
    /// The byte offset within the element that all lanes share.
    pub offset: u32,
    /// A further byte offset for each lane, where the shader indexes an array inside the element.
    pub lane_offset: Option<&'a Lanes>,
    /// How many consecutive bytes each lane moves: even, from 2 to [`Self::MAX_BYTES`].
    pub bytes: u32,
}

impl BufferAccess<'_> {
    /// The most bytes that a lane moves in one instruction.
    pub const MAX_BYTES: u32 = 64;

    /// The whole byte offset of `lane` within its element.
    #[inline]
    pub fn offset_of(&self, lane: usize) -> u64 {
        u64::from(self.offset) + self.lane_offset.map_or(0, |offsets| u64::from(offsets[lane]))
    }
}

/// The texel that each lane reads or writes.
#[derive(Clone, Copy, Debug)]
pub struct TexelAccess<'a> {
    /// The typed buffer or texture.
    pub texture: Resource,
    /// The lanes that take part.
    pub mask: Mask,
    /// The coordinates in HLSL's order, the array layer after the last axis. Unused ones are 0.
    pub position: [&'a Lanes; 3],
    /// The mip level, counted from the view's first; in a multisampled texture, the sample.
    pub level: &'a Lanes,
}

/// A filtered read, or a gather.
#[derive(Clone, Copy, Debug)]
pub struct Sample<'a> {
    /// The texture.
    pub texture: Resource,
    /// The sampler.
    pub sampler: Resource,
    /// The lanes that take part.
    pub mask: Mask,
    /// `f32` coordinates in HLSL's order, the array layer after the last axis. Unused ones are 0.
    pub position: [&'a Lanes; 4],
    /// The `f32` level of detail, before the sampler's bias and clamps. 0 for a gather. With
    /// [`Self::gradients`] it is a bias, added to the level that those give.
    pub level: &'a Lanes,
    /// What the sampler works the level of detail out from, unless the shader gives that.
    pub gradients: Option<Gradients<'a>>,
    /// A signed offset in texels along each axis.
    pub offset: [&'a Lanes; 3],
    /// The `f32` value that a comparison sampler compares each texel with.
    pub reference: Option<&'a Lanes>,
    /// The channel, below 4, to gather in place of filtering.
    pub gather: Option<u8>,
}

/// How a sample's position changes from one thread to the next.
#[derive(Clone, Copy, Debug)]
pub struct Gradients<'a> {
    /// The `f32` change of each coordinate along x, then along y. Unused ones are 0.
    pub steps: [[&'a Lanes; 3]; 2],
    /// The shader's `f32` lower clamp of the level of detail. Negative infinity if it has none.
    pub least_level: &'a Lanes,
    /// Whether to read no texel, and return the `f32` level of detail: clamped in the first channel, and
    /// unclamped in the second.
    pub query: bool,
}

/// Where an atomic operation takes place.
#[derive(Clone, Copy, Debug)]
pub enum AtomicTarget<'a> {
    /// In a structured or raw buffer. `bytes` is 4 or 8.
    Buffer(BufferAccess<'a>),
    /// In a typed buffer or a texture.
    Texel(TexelAccess<'a>),
}

/// An atomic operation with its operands.
#[derive(Clone, Copy, Debug)]
pub struct Atomic<'a> {
    /// What to do.
    pub op: AtomicOp,
    /// Whether the values have 64 bits, not 32.
    pub wide: bool,
    /// Each lane's operand.
    pub value: &'a [u64; LANES],
    /// What each lane expects to find, for [`AtomicOp::CompareExchange`].
    pub expected: &'a [u64; LANES],
}

impl Atomic<'_> {
    /// What `lane` leaves in a place that held `old`. 32-bit values are zero-extended.
    #[inline]
    pub fn apply(&self, lane: usize, old: u64) -> u64 {
        self.op.combine(self.wide, old, self.value[lane], self.expected[lane])
    }
}

impl AtomicOp {
    #[inline(always)]
    fn combine(self, wide: bool, old: u64, value: u64, expected: u64) -> u64 {
        let unused_bits = if wide { 0 } else { 32 };
        let signed = |bits: &u64| (bits << unused_bits) as i64;
        let new = match self {
            Self::Add => old.wrapping_add(value),
            Self::And => old & value,
            Self::Or => old | value,
            Self::Xor => old ^ value,
            Self::MinSigned => std::cmp::min_by_key(old, value, signed),
            Self::MaxSigned => std::cmp::max_by_key(old, value, signed),
            Self::MinUnsigned => old.min(value),
            Self::MaxUnsigned => old.max(value),
            Self::Exchange => value,
            Self::CompareExchange if old == expected => value,
            Self::CompareExchange => old,
        };
        new & (u64::MAX >> unused_bits)
    }

    /// Updates the 32-bit word at each lane's offset in `memory`, lowest lane first, and returns what each
    /// found there: 0 past the end. `operands` are the values and the expected values.
    pub fn apply_to_words(
        self,
        memory: &mut [u8],
        offsets: &Lanes,
        mask: Mask,
        operands: [&Lanes; 2],
    ) -> Lanes {
        let mut found = [0; LANES];
        macro_rules! each {
            ($lanes:expr, $op:expr) => {
                for lane in $lanes {
                    let at = offsets[lane] as usize;
                    if let Some(word) =
                        memory.get_mut(at..at.saturating_add(4)).and_then(<[u8]>::first_chunk_mut)
                    {
                        found[lane] = u32::from_le_bytes(*word);
                        let new = $op.combine(
                            false,
                            found[lane].into(),
                            operands[0][lane].into(),
                            operands[1][lane].into(),
                        );
                        *word = (new as u32).to_le_bytes();
                    }
                }
            };
        }
        // Most are sums by whole waves, which gain from a loop of their own.
        match (self, mask) {
            (Self::Add, Mask::ALL) => each!(0..LANES, Self::Add),
            _ => each!(mask.lanes(), self),
        }
        found
    }
}

/// How an atomic operation combines the value in memory with its operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, BorshSerialize, BorshDeserialize)]
#[allow(missing_docs, reason = "the names say it all")]
pub enum AtomicOp {
    Add,
    And,
    Or,
    Xor,
    MinSigned,
    MaxSigned,
    MinUnsigned,
    MaxUnsigned,
    Exchange,
    CompareExchange,
}

/// The answer to a size query. All zero for a null descriptor.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct TextureSize {
    /// The sizes in the order of HLSL's `GetDimensions`: the axes, then the layers (cubes, in a cube
    /// array). Elements, for a typed buffer. Zero if the view has no such level.
    pub extent: [u32; 3],
    /// The view's mip levels.
    pub levels: u32,
    /// The samples of a texel.
    pub samples: u32,
}

/// One execution of an instruction, as the activity record sees it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Site {
    /// The instruction's index in the program.
    pub instruction: u32,
    /// The instructions that the wave has issued. A barrier sets all waves to the latest.
    pub clock: u64,
    /// A number that looks random, and that the group, the wave and the clock decide.
    pub lot: u8,
    /// Whether this execution is among those whose lanes are looked at one by one.
    pub measured: bool,
    /// Whether its group is among those whose accesses are traced.
    pub traced: bool,
    /// Whether it is an atomic operation whose results are never used.
    pub discarded: bool,
}
