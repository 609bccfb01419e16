//! The stages and kinds of access that an enhanced barrier names.
#![allow(missing_docs, reason = "the names are Direct3D's")]

use serde::{Deserialize, Serialize};

bitflags::bitflags! {
    /// The work that a barrier waits for, or holds back. The empty set is `NONE`.
    #[doc(alias = "D3D12_BARRIER_SYNC")]
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
    #[serde(transparent)]
    pub struct BarrierSync: u32 {
        const ALL = 0x1;
        const DRAW = 0x2;
        const INDEX_INPUT = 0x4;
        const VERTEX_SHADING = 0x8;
        const PIXEL_SHADING = 0x10;
        const DEPTH_STENCIL = 0x20;
        const RENDER_TARGET = 0x40;
        const COMPUTE_SHADING = 0x80;
        const RAYTRACING = 0x100;
        const COPY = 0x200;
        const RESOLVE = 0x400;
        const EXECUTE_INDIRECT = 0x800;
        const PREDICATION = 0x800;
        const ALL_SHADING = 0x1000;
        const NON_PIXEL_SHADING = 0x2000;
        const EMIT_RAYTRACING_ACCELERATION_STRUCTURE_POSTBUILD_INFO = 0x4000;
        const CLEAR_UNORDERED_ACCESS_VIEW = 0x8000;
        const VIDEO_DECODE = 0x10_0000;
        const VIDEO_PROCESS = 0x20_0000;
        const VIDEO_ENCODE = 0x40_0000;
        const BUILD_RAYTRACING_ACCELERATION_STRUCTURE = 0x80_0000;
        const COPY_RAYTRACING_ACCELERATION_STRUCTURE = 0x100_0000;
        /// Joins the two halves of a split barrier.
        const SPLIT = 0x8000_0000;
    }

    /// The accesses whose writes a barrier flushes, or that it makes them visible to. The empty set is
    /// `COMMON`, which stands for all.
    #[doc(alias = "D3D12_BARRIER_ACCESS")]
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
    #[serde(transparent)]
    pub struct BarrierAccess: u32 {
        const VERTEX_BUFFER = 0x1;
        const CONSTANT_BUFFER = 0x2;
        const INDEX_BUFFER = 0x4;
        const RENDER_TARGET = 0x8;
        const UNORDERED_ACCESS = 0x10;
        const DEPTH_STENCIL_WRITE = 0x20;
        const DEPTH_STENCIL_READ = 0x40;
        const SHADER_RESOURCE = 0x80;
        const STREAM_OUTPUT = 0x100;
        const INDIRECT_ARGUMENT = 0x200;
        const PREDICATION = 0x200;
        const COPY_DEST = 0x400;
        const COPY_SOURCE = 0x800;
        const RESOLVE_DEST = 0x1000;
        const RESOLVE_SOURCE = 0x2000;
        const RAYTRACING_ACCELERATION_STRUCTURE_READ = 0x4000;
        const RAYTRACING_ACCELERATION_STRUCTURE_WRITE = 0x8000;
        const SHADING_RATE_SOURCE = 0x1_0000;
        const VIDEO_DECODE_READ = 0x2_0000;
        const VIDEO_DECODE_WRITE = 0x4_0000;
        const VIDEO_PROCESS_READ = 0x8_0000;
        const VIDEO_PROCESS_WRITE = 0x10_0000;
        const VIDEO_ENCODE_READ = 0x20_0000;
        const VIDEO_ENCODE_WRITE = 0x40_0000;
        const NO_ACCESS = 0x8000_0000;
    }
}

impl BarrierSync {
    /// With the stages that its aggregate ones stand for.
    pub(crate) fn expanded(self) -> Self {
        let graphics = Self::INDEX_INPUT | Self::VERTEX_SHADING | Self::PIXEL_SHADING;
        let aggregates = [
            (Self::ALL, Self::all() - Self::SPLIT),
            (Self::DRAW, graphics | Self::DEPTH_STENCIL | Self::RENDER_TARGET),
            (Self::ALL_SHADING, Self::VERTEX_SHADING | Self::PIXEL_SHADING | Self::COMPUTE_SHADING),
            (Self::NON_PIXEL_SHADING, Self::VERTEX_SHADING | Self::COMPUTE_SHADING),
        ];
        aggregates
            .into_iter()
            .filter(|&(name, _)| self.contains(name))
            .fold(self, |all, (_, parts)| all | parts)
    }
}

impl BarrierAccess {
    /// With all that `COMMON` stands for.
    pub(crate) fn expanded(self) -> Self {
        if self.is_empty() { Self::all() - Self::NO_ACCESS } else { self }
    }
}

/// A barrier's stages and accesses, each before and after it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scopes {
    pub sync: (BarrierSync, BarrierSync),
    pub access: (BarrierAccess, BarrierAccess),
}

impl Scopes {
    pub const ALL: Self = Self {
        sync: (BarrierSync::ALL, BarrierSync::ALL),
        access: (BarrierAccess::empty(), BarrierAccess::empty()),
    };
}

/// Consecutive mips of consecutive array slices of consecutive planes.
#[doc(alias = "D3D12_BARRIER_SUBRESOURCE_RANGE")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SubresourceRange {
    pub first_mip: u32,
    pub mips: u32,
    pub first_slice: u32,
    pub slices: u32,
    pub first_plane: u32,
    pub planes: u32,
}
