//! What a driver says of itself, and of the objects that it has made.

use lumasim_isa::{Texture, VirtAddr, VirtRange};

/// The first DDI version with GUID texture layouts.
pub const GUID_LAYOUT_VERSION: u32 = 118;

/// The first video DDI version whose decode caps know of GUID layouts.
pub const VIDEO_GUID_LAYOUT_VERSION: u32 = 119;

/// What a driver says of itself and its GPU.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Adapter {
    /// The DDI version.
    pub ddi_version: u32,
    /// The video DDI version.
    pub video_ddi_version: u32,
    /// Whether the GPU has no memory of its own.
    pub uma: bool,
}

/// A resource as the driver has laid it out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Placement {
    /// Its addresses. For a buffer, exactly its width.
    pub range: VirtRange,
    /// Its images, unless it is a buffer.
    pub texture: Option<Texture>,
}

/// A fence: the address of its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Fence(pub VirtAddr);

/// How much of a memory pool is taken.
#[doc(alias = "DXGI_QUERY_VIDEO_MEMORY_INFO")]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct MemoryInfo {
    /// The pool's size in bytes.
    pub budget: u64,
    /// The bytes in use, with the driver's own.
    pub usage: u64,
}
