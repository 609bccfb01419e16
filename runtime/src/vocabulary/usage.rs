//! The ways in which work uses memory.

use lumasim_isa::VirtRange;

use super::id::ObjectId;
use super::region::TexelBox;
use super::scopes::{BarrierAccess, BarrierSync};
use super::states::ResourceStates;

/// A kind of access.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Usage {
    CopySource,
    CopyDest,
    DecodeRead,
    DecodeWrite,
    ProcessRead,
    ProcessWrite,
    ShaderRead,
    ConstantRead,
    /// Through an unordered access view, by a shader that does not write it.
    UnorderedRead,
    UnorderedAccess,
    UnorderedClear,
    ResolveSource,
    ResolveDest,
    RenderTarget,
    DepthWrite,
    /// Indirect arguments, or a predicate.
    IndirectRead,
    /// A query heap's slots, whose accesses the queue orders by itself.
    Query,
    /// The same, as they get a time.
    Timestamp,
    /// None, but the object has to outlive the job.
    Alive,
    CpuRead,
    CpuWrite,
}

impl Usage {
    pub fn writes(self) -> bool {
        matches!(self, Self::Query | Self::Timestamp | Self::CpuWrite)
            || (self != Self::UnorderedRead && !self.state().writes().is_empty())
    }

    /// Whether this access and a `later` one on the same queue need no barrier between them.
    pub fn is_ordered_before(self, later: Self) -> bool {
        let is_query = |usage| matches!(usage, Self::Query | Self::Timestamp);
        (is_query(self) && is_query(later))
            || (self == later
                && matches!(self, Self::CopyDest | Self::ResolveDest | Self::RenderTarget | Self::DepthWrite))
    }

    /// The stage that makes it.
    pub fn sync(self) -> BarrierSync {
        self.terms().0
    }

    /// Its name in enhanced barriers.
    pub fn access(self) -> BarrierAccess {
        self.terms().1
    }

    /// The legacy state that it needs.
    pub fn state(self) -> ResourceStates {
        self.terms().2
    }

    fn terms(self) -> (BarrierSync, BarrierAccess, ResourceStates) {
        use {BarrierAccess as A, BarrierSync as S, ResourceStates as R};
        match self {
            Self::CopySource => (S::COPY, A::COPY_SOURCE, R::COPY_SOURCE),
            Self::CopyDest => (S::COPY, A::COPY_DEST, R::COPY_DEST),
            Self::DecodeRead => (S::VIDEO_DECODE, A::VIDEO_DECODE_READ, R::VIDEO_DECODE_READ),
            Self::DecodeWrite => (S::VIDEO_DECODE, A::VIDEO_DECODE_WRITE, R::VIDEO_DECODE_WRITE),
            Self::ProcessRead => (S::VIDEO_PROCESS, A::VIDEO_PROCESS_READ, R::VIDEO_PROCESS_READ),
            Self::ProcessWrite => (S::VIDEO_PROCESS, A::VIDEO_PROCESS_WRITE, R::VIDEO_PROCESS_WRITE),
            Self::ShaderRead => (S::COMPUTE_SHADING, A::SHADER_RESOURCE, R::NON_PIXEL_SHADER_RESOURCE),
            Self::ConstantRead => (S::COMPUTE_SHADING, A::CONSTANT_BUFFER, R::VERTEX_AND_CONSTANT_BUFFER),
            Self::UnorderedRead | Self::UnorderedAccess => {
                (S::COMPUTE_SHADING, A::UNORDERED_ACCESS, R::UNORDERED_ACCESS)
            }
            Self::UnorderedClear => {
                (S::CLEAR_UNORDERED_ACCESS_VIEW, A::UNORDERED_ACCESS, R::UNORDERED_ACCESS)
            }
            Self::ResolveSource => (S::RESOLVE, A::RESOLVE_SOURCE, R::RESOLVE_SOURCE),
            Self::ResolveDest => (S::RESOLVE, A::RESOLVE_DEST, R::RESOLVE_DEST),
            Self::RenderTarget => (S::RENDER_TARGET, A::RENDER_TARGET, R::RENDER_TARGET),
            Self::DepthWrite => (S::DEPTH_STENCIL, A::DEPTH_STENCIL_WRITE, R::DEPTH_WRITE),
            Self::IndirectRead => (S::EXECUTE_INDIRECT, A::INDIRECT_ARGUMENT, R::INDIRECT_ARGUMENT),
            Self::Query | Self::Timestamp | Self::Alive | Self::CpuRead | Self::CpuWrite => {
                (S::COPY, A::empty(), R::COMMON)
            }
        }
    }
}

/// One access to an object's memory. The object must stay alive until the CPU has waited for the job.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Use {
    pub object: ObjectId,
    pub usage: Usage,
    /// Addresses and not offsets, so that placed resources that alias are seen to conflict.
    pub range: VirtRange,
    /// The subresource whose layout or state must suit the usage.
    pub subresource: Option<u32>,
    /// The part of that subresource, where other parts may be used at the same time.
    pub part: Option<TexelBox>,
}

impl Use {
    pub const fn new(object: ObjectId, usage: Usage, range: VirtRange) -> Self {
        Self { object, usage, range, subresource: None, part: None }
    }

    pub fn alive(object: ObjectId) -> Self {
        Self::new(object, Usage::Alive, VirtRange::default())
    }

    pub fn conflicts(&self, other: &Self) -> bool {
        let apart = || {
            (self.object, self.subresource) == (other.object, other.subresource)
                && self.part.zip(other.part).is_some_and(|(a, b)| !a.overlaps(&b))
        };
        self.range.start < other.range.end()
            && other.range.start < self.range.end()
            && (self.usage.writes() || other.usage.writes())
            && !apart()
    }

    pub fn verb(&self) -> &'static str {
        if self.usage.writes() { "writes" } else { "reads" }
    }
}
