//! Views and samplers.

use std::mem::offset_of;

use lumasim_com::{Fault, In, Plain, Result, Union, require};

use super::{format, variant};
use crate::abi::*;
use crate::rt::{self, BufferByteOffset, BufferElements, Mips, Slices};

const DIMENSION: Fault = Fault::Invalid("the view's dimension is unknown");

fn is_raw(flags: u32) -> Result<bool> {
    require(flags <= 1, "a flag of the buffer view is unknown").map(|()| flags == 1)
}

fn elements(first: u64, count: u32, stride: u32, flags: u32) -> Result<BufferElements> {
    let part = BufferElements::new(first, count).with_stride(stride);
    Ok(if is_raw(flags)? { part.as_raw() } else { part })
}

fn bytes(offset: u64, size: u64, stride: u32, flags: u32) -> Result<BufferByteOffset> {
    let part = BufferByteOffset::new(offset, size).with_stride(stride);
    Ok(if is_raw(flags)? { part.as_raw() } else { part })
}

pub fn shader_resource(desc: SHADER_RESOURCE_VIEW_DESC) -> Result<rt::ShaderResourceViewDesc> {
    use rt::SrvDimension as To;
    let words: [u32; 6] = desc.Buffer.get();
    // The clamp is always the last word of its member.
    let mips = |last: usize| Mips::new(words[0], words[1]).with_min_lod_clamp(f32::from_bits(words[last]));
    let slices = Slices::new(words[2], words[3]);
    let dimension = match desc.ViewDimension {
        srv::BUFFER => {
            let part: BUFFER_SRV = desc.Buffer.get();
            To::Buffer(elements(part.FirstElement, part.NumElements, part.StructureByteStride, part.Flags)?)
        }
        srv::BUFFER_BYTE_OFFSET => {
            let part: BUFFER_SRV_BYTE_OFFSET = desc.Buffer.get();
            To::BufferByteOffset(bytes(part.Offset, part.Size, part.StructureByteStride, part.Flags)?)
        }
        srv::TEXTURE1D => To::Texture1D { mips: mips(2) },
        srv::TEXTURE1DARRAY => To::Texture1DArray { mips: mips(4), slices },
        srv::TEXTURE2D => To::Texture2D { mips: mips(3), plane_slice: words[2] },
        srv::TEXTURE2DARRAY => To::Texture2DArray { mips: mips(5), slices, plane_slice: words[4] },
        srv::TEXTURE2DMS => To::Texture2DMs,
        srv::TEXTURE2DMSARRAY => To::Texture2DMsArray { slices: Slices::new(words[0], words[1]) },
        srv::TEXTURE3D => To::Texture3D { mips: mips(2) },
        srv::TEXTURECUBE => To::TextureCube { mips: mips(2) },
        srv::TEXTURECUBEARRAY => {
            To::TextureCubeArray { mips: mips(4), first_face: words[2], cubes: words[3] }
        }
        srv::RAYTRACING_ACCELERATION_STRUCTURE => return Err(Fault::lacks("ray tracing")),
        _ => return Err(DIMENSION),
    };
    let channel =
        |index: u32| variant!(desc.Shader4ComponentMapping >> (3 * index) & 7, Component: R G B A Zero One);
    let mapping = rt::ComponentMapping([channel(0)?, channel(1)?, channel(2)?, channel(3)?]);
    Ok(rt::ShaderResourceViewDesc::new(format(desc.Format)?, dimension).with_component_mapping(mapping))
}

/// The byte-offset member made the union eight bytes longer. A program built on older headers does not have
/// them, so they are read only if the tag names that member.
pub fn unordered_access(whole: In<UNORDERED_ACCESS_VIEW_DESC>) -> Result<rt::UnorderedAccessViewDesc> {
    use rt::UavDimension as To;
    let desc = whole.get()?;
    let [mip_slice, first, count, plane_slice] = desc.Buffer.get();
    let (slices, mut counter) = (Slices::new(first, count), 0);
    let dimension = match desc.ViewDimension {
        uav::BUFFER => {
            let part: BUFFER_UAV = desc.Buffer.get();
            counter = part.CounterOffsetInBytes;
            To::Buffer(elements(part.FirstElement, part.NumElements, part.StructureByteStride, part.Flags)?)
        }
        uav::BUFFER_BYTE_OFFSET => {
            let part: BUFFER_UAV_BYTE_OFFSET =
                whole.at(offset_of!(UNORDERED_ACCESS_VIEW_DESC, Buffer)).get()?;
            counter = part.CounterOffsetInBytes;
            To::BufferByteOffset(bytes(part.Offset, part.Size, part.StructureByteStride, part.Flags)?)
        }
        uav::TEXTURE1D => To::Texture1D { mip_slice },
        uav::TEXTURE1DARRAY => To::Texture1DArray { mip_slice, slices },
        uav::TEXTURE2D => To::Texture2D { mip_slice, plane_slice: first },
        uav::TEXTURE2DARRAY => To::Texture2DArray { mip_slice, slices, plane_slice },
        uav::TEXTURE2DMS => To::Texture2DMs,
        uav::TEXTURE2DMSARRAY => To::Texture2DMsArray { slices: Slices::new(mip_slice, first) },
        uav::TEXTURE3D => To::Texture3D { mip_slice, slices },
        _ => return Err(DIMENSION),
    };
    Ok(rt::UnorderedAccessViewDesc::new(format(desc.Format)?, dimension).with_counter_offset(counter))
}

pub fn render_target(desc: RENDER_TARGET_VIEW_DESC) -> Result<rt::RenderTargetViewDesc> {
    use rt::RtvDimension as To;
    let [mip_slice, first, count, plane_slice] = desc.Buffer.get();
    let (slices, part): (_, BUFFER_RTV) = (Slices::new(first, count), desc.Buffer.get());
    let dimension = match desc.ViewDimension {
        rtv::BUFFER => To::Buffer { first_element: part.FirstElement, num_elements: part.NumElements },
        rtv::TEXTURE1D => To::Texture1D { mip_slice },
        rtv::TEXTURE1DARRAY => To::Texture1DArray { mip_slice, slices },
        rtv::TEXTURE2D => To::Texture2D { mip_slice, plane_slice: first },
        rtv::TEXTURE2DARRAY => To::Texture2DArray { mip_slice, slices, plane_slice },
        rtv::TEXTURE2DMS => To::Texture2DMs,
        rtv::TEXTURE2DMSARRAY => To::Texture2DMsArray { slices: Slices::new(mip_slice, first) },
        rtv::TEXTURE3D => To::Texture3D { mip_slice, slices },
        _ => return Err(DIMENSION),
    };
    Ok(rt::RenderTargetViewDesc::new(format(desc.Format)?, dimension))
}

pub fn depth_stencil(desc: DEPTH_STENCIL_VIEW_DESC) -> Result<rt::DepthStencilViewDesc> {
    use rt::DsvDimension as To;
    let [mip_slice, first, count] = desc.Texture2DArray;
    let slices = Slices::new(first, count);
    let dimension = match desc.ViewDimension {
        dsv::TEXTURE1D => To::Texture1D { mip_slice },
        dsv::TEXTURE1DARRAY => To::Texture1DArray { mip_slice, slices },
        dsv::TEXTURE2D => To::Texture2D { mip_slice },
        dsv::TEXTURE2DARRAY => To::Texture2DArray { mip_slice, slices },
        dsv::TEXTURE2DMS => To::Texture2DMs,
        dsv::TEXTURE2DMSARRAY => To::Texture2DMsArray { slices: Slices::new(mip_slice, first) },
        _ => return Err(DIMENSION),
    };
    let flags = rt::DsvFlags::from_bits_retain(desc.Flags);
    Ok(rt::DepthStencilViewDesc::new(format(desc.Format)?, dimension).with_flags(flags))
}

/// Either version: the first lacks only the flags.
pub fn sampler(desc: impl Plain) -> Result<rt::SamplerDesc> {
    rt::SamplerDesc::from_words(Union::<7>::new(desc).get())
        .ok_or(Fault::Invalid("a sampler's filter, address mode, comparison or flag is unknown"))
}
