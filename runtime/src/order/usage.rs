//! The ways in which work uses memory.

use lumasim_isa::VirtRange;

use crate::capture::ObjectId;
use crate::command_list::BarrierLayout;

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
    UnorderedAccess,
    RenderTarget,
    DepthWrite,
    /// A query heap's slots, whose accesses the queue orders by itself.
    Query,
    CpuRead,
    CpuWrite,
}

impl Usage {
    pub fn writes(self) -> bool {
        !matches!(
            self,
            Self::CopySource | Self::DecodeRead | Self::ProcessRead | Self::ShaderRead | Self::CpuRead
        )
    }

    /// Whether two such accesses on one queue need no barrier between them.
    pub fn is_self_ordered(self) -> bool {
        matches!(self, Self::CopyDest | Self::Query | Self::RenderTarget | Self::DepthWrite)
    }

    /// The barrier layouts in which a texture can be used so, the most specific one first.
    pub fn layouts(self) -> &'static [BarrierLayout] {
        use BarrierLayout as Layout;
        match self {
            Self::CopySource => &[Layout::CopySource, Layout::GenericRead, Layout::Common],
            Self::CopyDest => &[Layout::CopyDest, Layout::Common],
            Self::DecodeRead => &[Layout::VideoDecodeRead, Layout::VideoQueueCommon],
            Self::DecodeWrite => &[Layout::VideoDecodeWrite, Layout::VideoQueueCommon],
            Self::ProcessRead => &[Layout::VideoProcessRead, Layout::VideoQueueCommon],
            Self::ProcessWrite => &[Layout::VideoProcessWrite, Layout::VideoQueueCommon],
            Self::ShaderRead => &[Layout::ShaderResource, Layout::GenericRead, Layout::Common],
            Self::UnorderedAccess => &[Layout::UnorderedAccess],
            Self::RenderTarget => &[Layout::RenderTarget],
            Self::DepthWrite => &[Layout::DepthStencilWrite],
            Self::Query | Self::CpuRead | Self::CpuWrite => &[Layout::Common],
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
    /// The subresource whose barrier layout must suit the usage.
    pub subresource: Option<u32>,
}

impl Use {
    pub fn conflicts(&self, other: &Self) -> bool {
        (self.usage.writes() || other.usage.writes())
            && self.range.start < other.range.end()
            && other.range.start < self.range.end()
    }

    pub fn verb(&self) -> &'static str {
        if self.usage.writes() { "writes" } else { "reads" }
    }
}
