//! Direct3D 11's flags.

use serde::{Deserialize, Serialize};

bitflags::bitflags! {
    /// The pipeline stages that a resource can be bound to.
    #[doc(alias = "D3D11_BIND_FLAG")]
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
    #[serde(transparent)]
    pub struct BindFlags: u32 {
        /// Never inferred.
        const VERTEX_BUFFER = 0x1;
        /// Never inferred.
        const INDEX_BUFFER = 0x2;
        /// Never inferred, and combines with no other flag.
        const CONSTANT_BUFFER = 0x4;
        /// Inferred unless the resource has `DENY_SHADER_RESOURCE`.
        const SHADER_RESOURCE = 0x8;
        /// Never inferred.
        const STREAM_OUTPUT = 0x10;
        /// Inferred from `ALLOW_RENDER_TARGET`.
        const RENDER_TARGET = 0x20;
        /// Inferred from `ALLOW_DEPTH_STENCIL`.
        const DEPTH_STENCIL = 0x40;
        /// Inferred from `ALLOW_UNORDERED_ACCESS`.
        const UNORDERED_ACCESS = 0x80;
        /// Never inferred.
        const DECODER = 0x200;
        /// Never supported: the GPU has no encoder.
        const VIDEO_ENCODER = 0x400;
    }

    /// A resource's less common properties.
    #[doc(alias = "D3D11_RESOURCE_MISC_FLAG")]
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
    #[serde(transparent)]
    pub struct MiscFlags: u32 {
        /// For a texture that is a render target and a shader resource.
        const GENERATE_MIPS = 0x1;
        /// Assumed on a shared heap.
        const SHARED = 0x2;
        /// Makes the default view a cube, or an array of cubes.
        const TEXTURECUBE = 0x4;
        /// For a buffer of indirect arguments.
        const DRAWINDIRECT_ARGS = 0x10;
        /// Allows raw views of a buffer.
        const BUFFER_ALLOW_RAW_VIEWS = 0x20;
        /// Makes all views of a buffer structured.
        const BUFFER_STRUCTURED = 0x40;
        /// For a texture with a least level of detail.
        const RESOURCE_CLAMP = 0x80;
        /// For a 2D texture.
        const SHARED_KEYEDMUTEX = 0x100;
        /// Never supported: no resource is GDI-compatible.
        const GDI_COMPATIBLE = 0x200;
        /// Assumed on a shared heap.
        const SHARED_NTHANDLE = 0x800;
        /// Invalid.
        const RESTRICTED_CONTENT = 0x1000;
        /// Never supported: no heap is restricted.
        const RESTRICT_SHARED_RESOURCE = 0x2000;
        /// Invalid.
        const RESTRICT_SHARED_RESOURCE_DRIVER = 0x4000;
        /// Invalid.
        const GUARDED = 0x8000;
        /// Assumed for a heap.
        const TILE_POOL = 0x2_0000;
        /// Assumed for a reserved resource.
        const TILED = 0x4_0000;
    }

    /// The ways in which a resource can be mapped. They are never inferred.
    #[doc(alias = "D3D11_CPU_ACCESS_FLAG")]
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
    #[serde(transparent)]
    pub struct CpuAccessFlags: u32 {
        /// For writing.
        const WRITE = 0x1_0000;
        /// For reading.
        const READ = 0x2_0000;
    }

    /// What a map does about work that is not finished.
    #[doc(alias = "D3D11_MAP_FLAG")]
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
    #[serde(transparent)]
    pub struct MapFlags: u32 {
        /// It fails with `DXGI_ERROR_WAS_STILL_DRAWING` and does not wait.
        const DO_NOT_WAIT = 0x10_0000;
    }
}

/// What the CPU will do with a mapping.
#[doc(alias = "D3D11_MAP")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum MapType {
    /// Read.
    Read = 1,
    /// Write.
    Write = 2,
    /// Both.
    ReadWrite = 3,
    /// Refused for a wrapped resource.
    WriteDiscard = 4,
    /// Refused for a wrapped resource. Map the Direct3D 12 resource instead.
    WriteNoOverwrite = 5,
}

/// Overrides what would be inferred from a Direct3D 12 resource. The default overrides nothing.
#[doc(alias = "D3D11_RESOURCE_FLAGS")]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct D3D11ResourceFlags {
    /// All of the bind flags, or none to have all inferred.
    pub bind_flags: BindFlags,
    /// These are added to the ones that are assumed.
    pub misc_flags: MiscFlags,
    /// How it can be mapped.
    pub cpu_access_flags: CpuAccessFlags,
    /// The size of an element, with [`MiscFlags::BUFFER_STRUCTURED`]. Otherwise it is ignored.
    pub structure_byte_stride: u32,
}

impl D3D11ResourceFlags {
    /// Sets the bind flags.
    #[must_use]
    pub const fn with_bind_flags(self, bind_flags: BindFlags) -> Self {
        Self { bind_flags, ..self }
    }

    /// Sets the misc flags.
    #[must_use]
    pub const fn with_misc_flags(self, misc_flags: MiscFlags) -> Self {
        Self { misc_flags, ..self }
    }

    /// Sets the CPU access flags.
    #[must_use]
    pub const fn with_cpu_access_flags(self, cpu_access_flags: CpuAccessFlags) -> Self {
        Self { cpu_access_flags, ..self }
    }

    /// Sets the size of a structured buffer's elements.
    #[must_use]
    pub const fn with_structure_byte_stride(self, structure_byte_stride: u32) -> Self {
        Self { structure_byte_stride, ..self }
    }
}
