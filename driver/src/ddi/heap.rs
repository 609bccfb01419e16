//! Heap descriptions.

use serde::{Deserialize, Serialize};

/// Where a heap lives and whether the CPU can map it.
#[doc(alias("D3D12_HEAP_TYPE", "D3D12_HEAP_PROPERTIES"))]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum HeapType {
    /// The GPU's fastest memory. The CPU cannot map it.
    Default,
    /// System memory for buffers that the CPU writes. The GPU can only read it.
    Upload,
    /// System memory for buffers that the GPU writes and the CPU reads.
    Readback,
    /// A stated kind of page in a stated pool. The only type whose textures the CPU can reach.
    Custom(CpuPageProperty, MemoryPool),
}

impl HeapType {
    /// System memory that the CPU and the GPU can both read and write.
    pub const SYSTEM: Self = Self::Custom(CpuPageProperty::WriteBack, MemoryPool::L0);

    /// Whether the CPU can map it.
    pub const fn is_cpu_visible(self) -> bool {
        !matches!(self, Self::Default | Self::Custom(CpuPageProperty::NotAvailable, _))
    }
}

/// How the CPU sees a heap's pages.
#[doc(alias = "D3D12_CPU_PAGE_PROPERTY")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum CpuPageProperty {
    /// Not at all.
    NotAvailable = 1,
    /// Uncached.
    WriteCombine = 2,
    /// Cached.
    WriteBack = 3,
}

/// A physical memory.
#[doc(alias = "D3D12_MEMORY_POOL")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum MemoryPool {
    /// System memory.
    L0 = 1,
    /// A discrete GPU's own memory.
    L1 = 2,
}

bitflags::bitflags! {
    /// What a heap may hold and who may open it.
    #[doc(alias = "D3D12_HEAP_FLAGS")]
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
    #[serde(transparent)]
    pub struct HeapFlags: u32 {
        /// A shared handle can be made for it.
        const SHARED = 0x1;
        /// It holds no buffers.
        const DENY_BUFFERS = 0x4;
        /// It may hold what a display shows, which makes no difference here.
        const ALLOW_DISPLAY = 0x8;
        /// Another adapter can open it. Needs `SHARED`.
        const SHARED_CROSS_ADAPTER = 0x20;
        /// It holds no render-target or depth-stencil textures.
        const DENY_RT_DS_TEXTURES = 0x40;
        /// It holds no other textures.
        const DENY_NON_RT_DS_TEXTURES = 0x80;
        /// On Windows, `GetWriteWatch` works on pointers to it. The heap must be CPU-visible.
        const ALLOW_WRITE_WATCH = 0x200;
        /// Shaders may use atomics on it, as they may on any heap here.
        const ALLOW_SHADER_ATOMICS = 0x400;
        /// It starts out evicted.
        const CREATE_NOT_RESIDENT = 0x800;
        /// It need not start out zeroed. It does all the same.
        const CREATE_NOT_ZEROED = 0x1000;
    }
}

/// A heap to make.
#[doc(alias = "D3D12_HEAP_DESC")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct HeapDesc {
    /// The size.
    pub size_in_bytes: u64,
    /// Where it lives.
    pub heap_type: HeapType,
    /// What it may hold.
    pub flags: HeapFlags,
    /// The largest alignment of its resources: 64 KiB or 4 MiB. Zero stands for either.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub alignment: u64,
}

fn is_zero(value: &u64) -> bool {
    *value == 0
}

impl HeapDesc {
    /// A heap for any kind of resource.
    pub const fn new(size_in_bytes: u64, heap_type: HeapType) -> Self {
        Self { size_in_bytes, heap_type, flags: HeapFlags::empty(), alignment: 0 }
    }

    /// Sets the alignment.
    #[must_use]
    pub const fn with_alignment(self, alignment: u64) -> Self {
        Self { alignment, ..self }
    }

    /// Sets the flags.
    #[must_use]
    pub const fn with_flags(self, flags: HeapFlags) -> Self {
        Self { flags, ..self }
    }
}
