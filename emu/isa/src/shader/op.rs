//! The operations of the shader core.
//!
//! Registers hold 32 bits a lane. A 64-bit value takes any two of them, low word first. Truth is 1 or 0.

use borsh::{BorshDeserialize, BorshSerialize};

use super::{AtomicOp, BufferAccess};

/// What an instruction does. Each variant's comment gives its operands, then its results.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, BorshSerialize, BorshDeserialize)]
#[allow(missing_docs, reason = "the variants explain their fields")]
pub enum Op {
    /// `a` → `a`
    Move,
    /// `condition, a, b` → `a` where the condition is not 0, else `b`
    Select,
    /// `a` → a value of the same type
    Unary(UnaryOp, Type),
    /// `a, b` → a value of the same type
    Binary(BinaryOp, Type),
    /// `a, b` → a truth value
    Compare(Comparison, Type),
    /// `a` → `a` in another type. Floats become integers by truncation and saturation; NaN becomes 0.
    Convert { from: Type, to: Type },
    /// A half in the low 16 bits → `f32`
    FromHalf,
    /// `f32` → the nearest half, in the low 16 bits
    ToHalf,
    /// `a, b, c` → `a × b + c` in `f64`, rounded once
    FusedMultiplyAdd,
    /// → a number that tells threads apart
    System(SystemValue),
    /// `condition` → a bit for each active lane in which it is not 0
    Ballot,
    /// `a, lane` → `a` as that lane has it, or 0 if the lane is not active
    ReadLane,
    /// `a` → the active lanes' values, combined from the lowest up
    Scan(Scan, BinaryOp, Type),
    /// `address` → what lies at `address + offset`, or 0 past the end
    Read { space: Space, offset: u32 },
    /// `address, a` → nothing. Stores `a` at `address + offset`, unless that is past the end.
    Write { space: Space, offset: u32 },
    /// `address, value, expected` → what lay at byte `address + offset` of shared memory
    SharedAtomic { op: AtomicOp, wide: bool, offset: u32 },
    /// A request to the descriptor unit. The first operand is the index into the slot's array.
    Resource { slot: u16, op: ResourceOp },
    /// Sends the active lanes to the instruction with this index.
    Jump(u32),
    /// `condition` → nothing. Sends the lanes whose condition is `when` to `target`.
    Branch { when: bool, target: u32 },
    /// Waits until every wave of the group has reached a barrier or ended.
    Barrier,
    /// Ends the active lanes.
    Exit,
    /// `f32` → the half next to it toward zero, in the low 16 bits. Only infinity gives infinity.
    TruncateToHalf,
    /// `a` → a bit for each active lane that has the same `a`
    Match,
    /// `a, none, lanes` → the values of the active lanes below this one that have a bit in `lanes`, combined
    /// from the lowest up; `none` if there are none
    PrefixAmong(BinaryOp, Type),
}

/// A request to the descriptor unit. The operands given here follow the array index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, BorshSerialize, BorshDeserialize)]
#[allow(missing_docs, reason = "the variants explain their fields")]
pub enum ResourceOp {
    /// `offset` → the words at that offset, plus the field's, in a constant buffer
    LoadConstants(Field),
    /// `element, offset` → the field's words
    Load(Field),
    /// `element, offset`, the field's words → nothing
    Store(Field),
    /// `element, offset, value, expected` → the old value of a field of 4 or 8 bytes
    Atomic(AtomicOp, Field),
    /// `x, y, z, level` → four channels
    LoadTexel,
    /// `x, y, z, level`, four channels → nothing
    StoreTexel,
    /// `x, y, z, level, value, expected` → the old value
    TexelAtomic { op: AtomicOp, wide: bool },
    /// The sampler's array index, four coordinates, the level, three offsets, the reference → four channels
    Sample { sampler: u16, compare: bool, gather: Option<u8> },
    /// `step` → the counter's old value
    Count,
    /// → the buffer's length in elements
    Length,
    /// `level` → three sizes, the levels, the samples
    Size,
    /// `Sample`'s operands with a bias for the level, then the least level, three steps along x and three
    /// along y → four channels. A `query` gives the level of detail instead: clamped, then unclamped.
    SampleGradients { sampler: u16, compare: bool, query: bool },
}

/// Consecutive bytes of a buffer element or a constant buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, BorshSerialize, BorshDeserialize)]
pub struct Field {
    /// Where they start.
    pub offset: u32,
    /// How many: even, from 2 to [`BufferAccess::MAX_BYTES`].
    pub bytes: u8,
}

impl Field {
    /// The registers that hold them.
    pub const fn words(self) -> usize {
        (self.bytes as usize).div_ceil(4)
    }

    pub(super) fn is_valid(self) -> bool {
        self.bytes.is_multiple_of(2) && (2..=BufferAccess::MAX_BYTES).contains(&self.bytes.into())
    }
}

/// A memory inside the core.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, BorshSerialize, BorshDeserialize)]
pub enum Space {
    /// The group's memory, by byte address, 32 bits at a time.
    Shared,
    /// The group's memory, by byte address, 16 bits at a time.
    Shared16,
    /// The thread's own memory, by word.
    Private,
    /// The program's read-only table, by word.
    Table,
}

/// How an operation reads its registers. Narrower types are the compiler's business.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, BorshSerialize, BorshDeserialize)]
#[allow(missing_docs, reason = "the names are Rust's")]
pub enum Type {
    U32,
    I32,
    F32,
    U64,
    I64,
    F64,
}

impl Type {
    /// The registers that a value takes.
    pub const fn words(self) -> usize {
        if matches!(self, Self::U32 | Self::I32 | Self::F32) { 1 } else { 2 }
    }

    /// Whether it is a floating-point type.
    pub const fn is_float(self) -> bool {
        matches!(self, Self::F32 | Self::F64)
    }
}

/// A function of one value. The first three take integers, the others floats.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, BorshSerialize, BorshDeserialize)]
#[allow(missing_docs, reason = "most names are C's")]
pub enum UnaryOp {
    CountOnes,
    LeadingZeros,
    ReverseBits,
    Sqrt,
    Floor,
    Ceil,
    Trunc,
    /// To the nearest integer, ties to even.
    Round,
    Exp,
    Exp2,
    Log,
    Log2,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
}

impl UnaryOp {
    /// Whether the operation exists for `ty`.
    pub const fn accepts(self, ty: Type) -> bool {
        matches!(self, Self::CountOnes | Self::LeadingZeros | Self::ReverseBits) != ty.is_float()
    }
}

/// A function of two values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, BorshSerialize, BorshDeserialize)]
#[allow(missing_docs, reason = "most names say it all")]
pub enum BinaryOp {
    Add,
    Sub,
    Mul,
    /// An integer divided by zero has all bits set.
    Div,
    /// Has the sign of `a`. An integer divided by zero leaves all bits set.
    Rem,
    /// Ignores a NaN.
    Min,
    /// Ignores a NaN.
    Max,
    And,
    Or,
    Xor,
    /// The count is taken modulo the width.
    Shl,
    /// The count is taken modulo the width. Signed types keep their sign.
    Shr,
    Pow,
    Atan2,
}

impl BinaryOp {
    /// Whether the operation exists for `ty`.
    pub const fn accepts(self, ty: Type) -> bool {
        match self {
            Self::And | Self::Or | Self::Xor | Self::Shl | Self::Shr => !ty.is_float(),
            Self::Pow | Self::Atan2 => ty.is_float(),
            _ => true,
        }
    }
}

/// A test of two values. Only `Ne` holds if either is NaN.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, BorshSerialize, BorshDeserialize)]
#[allow(missing_docs, reason = "the names are Rust's")]
pub enum Comparison {
    Eq,
    Ne,
    Lt,
    Le,
}

/// Which lanes a lane's result combines.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, BorshSerialize, BorshDeserialize)]
pub enum Scan {
    /// All active lanes.
    Reduce,
    /// The active lanes up to and with itself.
    Prefix,
}

/// A number that the hardware gives a thread. Those with a field have one for each of three axes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, BorshSerialize, BorshDeserialize)]
pub enum SystemValue {
    /// `SV_DispatchThreadID`
    DispatchThread(u8),
    /// `SV_GroupThreadID`
    GroupThread(u8),
    /// `SV_GroupID`
    Group(u8),
    /// The groups of the dispatch.
    GroupCount(u8),
    /// `SV_GroupIndex`
    GroupIndex,
    /// The thread's place in the order of launch: its wave, then its lane in the low five bits. This is
    /// `SV_GroupIndex` unless the program has [square quads](super::Modes::square_quads).
    Launch,
}

impl Op {
    /// How many registers an instruction writes, and how many it reads.
    pub const fn shape(self) -> (usize, usize) {
        match self {
            Self::Move | Self::FromHalf | Self::ToHalf | Self::Ballot | Self::Read { .. } => (1, 1),
            Self::TruncateToHalf | Self::Match => (1, 1),
            Self::PrefixAmong(_, ty) => (ty.words(), 2 * ty.words() + 1),
            Self::Select => (1, 3),
            Self::Unary(_, ty) | Self::Scan(_, _, ty) => (ty.words(), ty.words()),
            Self::Binary(_, ty) => (ty.words(), 2 * ty.words()),
            Self::Compare(_, ty) => (1, 2 * ty.words()),
            Self::Convert { from, to } => (to.words(), from.words()),
            Self::FusedMultiplyAdd => (2, 6),
            Self::System(_) => (1, 0),
            Self::ReadLane => (1, 2),
            Self::Write { .. } => (0, 2),
            Self::SharedAtomic { wide, .. } => (1 + wide as usize, 3 + 2 * wide as usize),
            Self::Resource { op, .. } => (op.shape().0, 1 + op.shape().1),
            Self::Branch { .. } => (0, 1),
            Self::Jump(_) | Self::Barrier | Self::Exit => (0, 0),
        }
    }
}

impl ResourceOp {
    const fn shape(self) -> (usize, usize) {
        match self {
            Self::LoadConstants(field) => (field.words(), 1),
            Self::Load(field) => (field.words(), 2),
            Self::Store(field) => (0, 2 + field.words()),
            Self::Atomic(_, field) => (field.words(), 2 + 2 * field.words()),
            Self::LoadTexel => (4, 4),
            Self::StoreTexel => (0, 8),
            Self::TexelAtomic { wide, .. } => (1 + wide as usize, 6 + 2 * wide as usize),
            Self::Sample { .. } => (4, 10),
            Self::SampleGradients { .. } => (4, 17),
            Self::Count => (1, 1),
            Self::Length => (1, 0),
            Self::Size => (5, 1),
        }
    }

    /// Whether it changes the resource or its counter.
    pub const fn writes(self) -> bool {
        matches!(
            self,
            Self::Store(_) | Self::Atomic(..) | Self::StoreTexel | Self::TexelAtomic { .. } | Self::Count
        )
    }
}
