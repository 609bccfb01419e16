//! Heaps, resources and copies.

use lumasim_com::{Fault, Guid, HResult, Plain, Result, require};

use super::{format, node_mask, variant};
use crate::abi::*;
use crate::rt::{self, HeapType};

pub fn heap_type(properties: HEAP_PROPERTIES) -> Result<HeapType> {
    let HEAP_PROPERTIES { Type, CPUPageProperty: pages, MemoryPoolPreference: pool, .. } = properties;
    node_mask(properties.CreationNodeMask | properties.VisibleNodeMask)?;
    require(
        Type == heap_type::CUSTOM || (pages, pool) == (0, 0),
        "only a custom heap names its pages and pool",
    )?;
    Ok(match Type {
        heap_type::DEFAULT => HeapType::Default,
        heap_type::UPLOAD => HeapType::Upload,
        heap_type::READBACK => HeapType::Readback,
        heap_type::CUSTOM => HeapType::Custom(
            variant!(pages, CpuPageProperty: NotAvailable WriteCombine WriteBack)?,
            variant!(pool, MemoryPool: L0 L1)?,
        ),
        heap_type::GPU_UPLOAD => {
            // Direct3D's code for a heap type that the caps deny.
            lumasim_session::unsupported("D3D12_HEAP_TYPE_GPU_UPLOAD");
            return Err(HResult::E_INVALIDARG.into());
        }
        _ => return Err(Fault::Invalid("the heap type is unknown")),
    })
}

pub fn heap_properties(heap_type: HeapType) -> HEAP_PROPERTIES {
    let (kind, pages, pool) = match heap_type {
        HeapType::Upload => (heap_type::UPLOAD, 0, 0),
        HeapType::Readback => (heap_type::READBACK, 0, 0),
        HeapType::Custom(pages, pool) => (heap_type::CUSTOM, pages as u32, pool as u32),
        _ => (heap_type::DEFAULT, 0, 0),
    };
    HEAP_PROPERTIES {
        Type: kind,
        CPUPageProperty: pages,
        MemoryPoolPreference: pool,
        CreationNodeMask: 1,
        VisibleNodeMask: 1,
    }
}

pub fn heap_desc(desc: HEAP_DESC) -> Result<rt::HeapDesc> {
    let flags = rt::HeapFlags::from_bits_retain(desc.Flags);
    Ok(rt::HeapDesc::new(desc.SizeInBytes, heap_type(desc.Properties)?)
        .with_flags(flags)
        .with_alignment(desc.Alignment))
}

/// A version of the resource description. Each is the start of the next.
pub trait DescVersion: Plain {
    fn latest(self) -> RESOURCE_DESC2;
    fn from_latest(desc: RESOURCE_DESC2) -> Self;

    fn of(desc: &rt::ResourceDesc) -> Self {
        let region = desc.sampler_feedback_mip_region;
        Self::from_latest(RESOURCE_DESC2 {
            Dimension: desc.dimension as u32,
            Alignment: desc.alignment,
            Width: desc.width,
            Height: desc.height,
            DepthOrArraySize: desc.depth_or_array_size,
            MipLevels: desc.mip_levels,
            Format: desc.format as u32,
            SampleDesc: DXGI_SAMPLE_DESC { Count: desc.sample_count, Quality: 0 },
            Layout: desc.layout as u32,
            Flags: desc.flags.bits(),
            SamplerFeedbackMipRegion: MIP_REGION {
                Width: region.width,
                Height: region.height,
                Depth: region.depth,
            },
            LayoutGuid: Guid::new(desc.layout_guid.to_u128()),
        })
    }

    fn convert(self) -> Result<rt::ResourceDesc> {
        /// `D3D12_CENTER_MULTISAMPLE_PATTERN`. It and the standard pattern after it only matter to draws.
        const FIRST_PATTERN: u32 = u32::MAX - 1;
        let c = self.latest();
        let DXGI_SAMPLE_DESC { Count: samples, Quality: quality } = c.SampleDesc;
        require(
            quality == 0 || (samples > 1 && quality >= FIRST_PATTERN),
            "there is one level of sample quality",
        )?;
        let MIP_REGION { Width: width, Height: height, Depth: depth } = c.SamplerFeedbackMipRegion;
        let mut desc = rt::ResourceDesc::buffer(c.Width);
        desc.dimension = variant!(c.Dimension, Dimension: Buffer Texture1D Texture2D Texture3D)?;
        desc.layout = variant!(c.Layout, TextureLayout: Unknown RowMajor UndefinedSwizzle64Kb StandardSwizzle64Kb Guid)?;
        (desc.alignment, desc.height, desc.format) = (c.Alignment, c.Height, format(c.Format)?);
        (desc.depth_or_array_size, desc.mip_levels, desc.sample_count) =
            (c.DepthOrArraySize, c.MipLevels, samples);
        desc.flags = rt::ResourceFlags::from_bits_retain(c.Flags);
        desc.sampler_feedback_mip_region = rt::MipRegion { width, height, depth };
        desc.layout_guid = rt::LayoutGuid::from_u128(c.LayoutGuid.digits());
        Ok(desc)
    }
}

macro_rules! versions {
    ($($name:ident: $($more:ident)*;)*) => {$(
        versions!(@one $name: Dimension Alignment Width Height DepthOrArraySize MipLevels Format SampleDesc Layout Flags $($more)*);
    )*};
    (@one $name:ident: $($field:ident)*) => {
        impl DescVersion for $name {
            #[allow(clippy::needless_update, reason = "the latest version has all fields")]
            fn latest(self) -> RESOURCE_DESC2 {
                RESOURCE_DESC2 { $($field: self.$field,)* ..Plain::ZERO }
            }

            fn from_latest(desc: RESOURCE_DESC2) -> Self {
                Self { $($field: desc.$field),* }
            }
        }
    };
}

versions! {
    RESOURCE_DESC: ;
    RESOURCE_DESC1: SamplerFeedbackMipRegion;
    RESOURCE_DESC2: SamplerFeedbackMipRegion LayoutGuid;
}

pub fn layout_support(support1: u32, support2: u32) -> rt::LayoutSupport {
    rt::LayoutSupport::new(
        rt::FormatSupport1::from_bits_retain(support1),
        rt::FormatSupport2::from_bits_retain(support2),
    )
}

pub fn texel_box(BOX { left, top, front, right, bottom, back }: BOX) -> rt::TexelBox {
    rt::TexelBox { left, top, front, right, bottom, back }
}

pub fn placed_footprint(footprint: rt::Footprint) -> PLACED_SUBRESOURCE_FOOTPRINT {
    let rt::Footprint { offset, format, width, height, depth, row_pitch } = footprint;
    let shape = SUBRESOURCE_FOOTPRINT {
        Format: format as u32,
        Width: width,
        Height: height,
        Depth: depth,
        RowPitch: row_pitch,
    };
    PLACED_SUBRESOURCE_FOOTPRINT { Offset: offset, Footprint: shape }
}

pub fn copy_location(location: &TEXTURE_COPY_LOCATION) -> Result<rt::CopyLocation<'_>> {
    let resource = &location.pResource.get()?.raw;
    match location.Type {
        copy_type::SUBRESOURCE_INDEX => {
            Ok(rt::CopyLocation::Subresource(resource, location.PlacedFootprint.get()))
        }
        copy_type::PLACED_FOOTPRINT => {
            let PLACED_SUBRESOURCE_FOOTPRINT { Offset: offset, Footprint: shape } =
                location.PlacedFootprint.get();
            let SUBRESOURCE_FOOTPRINT {
                Width: width, Height: height, Depth: depth, RowPitch: row_pitch, ..
            } = shape;
            let footprint =
                rt::Footprint { offset, format: format(shape.Format)?, width, height, depth, row_pitch };
            Ok(rt::CopyLocation::Footprint(resource, footprint))
        }
        _ => Err(Fault::Invalid("the type of a copy location is unknown")),
    }
}
