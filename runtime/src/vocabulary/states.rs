//! The resource states of legacy barriers.
#![allow(missing_docs, reason = "the names are Direct3D's")]

use serde::{Deserialize, Serialize};

use super::layout::BarrierLayout;

bitflags::bitflags! {
    /// What a subresource is ready to be used for: one kind of write, or any reads.
    #[doc(alias = "D3D12_RESOURCE_STATES")]
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
    #[serde(transparent)]
    pub struct ResourceStates: u32 {
        const VERTEX_AND_CONSTANT_BUFFER = 0x1;
        const INDEX_BUFFER = 0x2;
        const RENDER_TARGET = 0x4;
        const UNORDERED_ACCESS = 0x8;
        const DEPTH_WRITE = 0x10;
        const DEPTH_READ = 0x20;
        const NON_PIXEL_SHADER_RESOURCE = 0x40;
        const PIXEL_SHADER_RESOURCE = 0x80;
        const STREAM_OUT = 0x100;
        const INDIRECT_ARGUMENT = 0x200;
        const PREDICATION = 0x200;
        const COPY_DEST = 0x400;
        const COPY_SOURCE = 0x800;
        const RESOLVE_DEST = 0x1000;
        const RESOLVE_SOURCE = 0x2000;
        const VIDEO_DECODE_READ = 0x1_0000;
        const VIDEO_DECODE_WRITE = 0x2_0000;
        const VIDEO_PROCESS_READ = 0x4_0000;
        const VIDEO_PROCESS_WRITE = 0x8_0000;
        const VIDEO_ENCODE_READ = 0x20_0000;
        const RAYTRACING_ACCELERATION_STRUCTURE = 0x40_0000;
        const VIDEO_ENCODE_WRITE = 0x80_0000;
        const SHADING_RATE_SOURCE = 0x100_0000;
        const ALL_SHADER_RESOURCE = 0xc0;
        const GENERIC_READ = 0xac3;
    }
}

/// The layouts that have a state of the same meaning.
const EQUIVALENTS: [(ResourceStates, BarrierLayout); 16] = {
    use {BarrierLayout as Layout, ResourceStates as States};
    [
        (States::RENDER_TARGET, Layout::RenderTarget),
        (States::UNORDERED_ACCESS, Layout::UnorderedAccess),
        (States::DEPTH_WRITE, Layout::DepthStencilWrite),
        (States::DEPTH_READ, Layout::DepthStencilRead),
        (States::ALL_SHADER_RESOURCE, Layout::ShaderResource),
        (States::COPY_DEST, Layout::CopyDest),
        (States::COPY_SOURCE, Layout::CopySource),
        (States::RESOLVE_DEST, Layout::ResolveDest),
        (States::RESOLVE_SOURCE, Layout::ResolveSource),
        (States::VIDEO_DECODE_READ, Layout::VideoDecodeRead),
        (States::VIDEO_DECODE_WRITE, Layout::VideoDecodeWrite),
        (States::VIDEO_PROCESS_READ, Layout::VideoProcessRead),
        (States::VIDEO_PROCESS_WRITE, Layout::VideoProcessWrite),
        (States::VIDEO_ENCODE_READ, Layout::VideoEncodeRead),
        (States::VIDEO_ENCODE_WRITE, Layout::VideoEncodeWrite),
        (States::GENERIC_READ, Layout::GenericRead),
    ]
};

impl ResourceStates {
    /// No state: a first use promotes a resource out of it.
    pub const COMMON: Self = Self::empty();

    /// The ones that exclude all others.
    pub(crate) fn writes(self) -> Self {
        let video = Self::VIDEO_DECODE_WRITE | Self::VIDEO_PROCESS_WRITE | Self::VIDEO_ENCODE_WRITE;
        let targets =
            Self::RENDER_TARGET | Self::DEPTH_WRITE | Self::STREAM_OUT | Self::COPY_DEST | Self::RESOLVE_DEST;
        self & (video | targets | Self::UNORDERED_ACCESS | Self::RAYTRACING_ACCELERATION_STRUCTURE)
    }

    pub(crate) fn layout(self) -> BarrierLayout {
        let found = EQUIVALENTS.iter().find(|(states, _)| states.contains(self));
        if self.is_empty() {
            BarrierLayout::Common
        } else {
            found.map_or(BarrierLayout::DirectQueueGenericRead, |pair| pair.1)
        }
    }

    pub(crate) fn of_layout(layout: BarrierLayout) -> Self {
        EQUIVALENTS.iter().find(|pair| pair.1 == layout).map_or(Self::COMMON, |pair| pair.0)
    }

    /// Its names as Direct3D's documents write them.
    pub(crate) fn names(self) -> String {
        let names: Vec<_> = self.iter_names().map(|(name, _)| name).collect();
        if self.is_empty() {
            "COMMON".into()
        } else if names.is_empty() {
            format!("{:#x}", self.bits())
        } else {
            names.join(" | ")
        }
    }
}

/// What a new resource is ready for, in the terms of either kind of barrier.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Initial {
    Layout(BarrierLayout),
    States(ResourceStates),
}
