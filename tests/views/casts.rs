//! Lists of castable formats.

use lumasim::d3d12::*;

use crate::rig::{Rig, Shader, at, noise, refusal};
use crate::texel_model::colour_formats;

fn make(rig: &Rig, desc: ResourceDesc, formats: &[Format]) -> Result<Resource> {
    let made =
        rig.device.resource(&desc).castable_formats(formats).committed(HeapType::SYSTEM, HeapFlags::empty());
    assert_eq!(rig.device.castable_allocation_info(&[desc], &[formats.to_vec()]).is_ok(), made.is_ok());
    made
}

#[test]
fn a_listed_format_reads_the_same_bits_and_others_are_refused() {
    let (rig, bytes) = (Rig::new(), noise(8));
    let (own, unlisted) = (Format::R8G8B8A8_UNORM, Format::R8G8B8A8_SINT);
    for model in colour_formats().into_iter().filter(|model| model.format != unlisted) {
        let made = make(&rig, ResourceDesc::texture_2d(own, 2, 1), &[model.format]);
        if model.bytes() != 4 {
            assert_eq!(refusal(made), "CAST_TARGET_TEXEL_SIZE_MISMATCH");
            continue;
        }
        let texture = made.unwrap();
        texture.write_to_subresource(0, None, &bytes).unwrap();
        let view = |format| rig.srv(&texture, ShaderResourceViewDesc::texture_2d(format, 0));
        assert_eq!([own, unlisted, model.format].map(|format| view(format).is_ok()), [true, false, true]);
        let loaded = rig.run(Shader::Textures, 2, &[at(1)])[0];
        assert!(model.agrees(loaded, model.load(Some(&bytes[4..]))), "{}", model.format);
    }
}

#[test]
fn planes_blocks_and_buffers_are_not_cast_to() {
    let (rig, image) = (Rig::new(), |format| ResourceDesc::texture_2d(format, 8, 8));
    for (desc, format, is_valid) in [
        (image(Format::R32G32_UINT), Format::BC1_UNORM, false),
        (image(Format::BC1_UNORM), Format::R32G32_UINT, true),
        (image(Format::BC1_UNORM), Format::R32G32B32A32_UINT, false),
        (image(Format::R8_UINT), Format::NV12, false),
        (image(Format::R32_UINT), Format::AYUV, false),
        (image(Format::R32_UINT), Format::UNKNOWN, false),
        (image(Format::D24_UNORM_S8_UINT), Format::X24_TYPELESS_G8_UINT, true),
        (ResourceDesc::buffer(64), Format::R32_UINT, false),
        (ResourceDesc::buffer(64), Format::UNKNOWN, true),
    ] {
        assert_eq!(make(&rig, desc, &[format]).is_ok(), is_valid, "{desc} as {format}");
    }
}

#[test]
fn a_colour_format_can_be_a_depth_target() {
    let (rig, flags) = (Rig::new(), ResourceFlags::ALLOW_DEPTH_STENCIL);
    let desc = ResourceDesc::texture_2d(Format::R32_FLOAT, 2, 2).with_flags(flags);
    let (texture, heap) =
        (make(&rig, desc, &[Format::D32_FLOAT]).unwrap(), rig.heap(DescriptorHeapType::Dsv, 1));
    let view = DepthStencilViewDesc::new(Format::D32_FLOAT, DsvDimension::Texture2D { mip_slice: 0 });
    rig.device.try_create_depth_stencil_view(Some(&texture), Some(&view), heap.cpu_handle(0)).unwrap();
    let mut list = rig.list();
    list.clear_depth_stencil_view(heap.cpu_handle(0), Some(0.5), None, &[]).unwrap();
    rig.finish(list).unwrap();
    assert_eq!(texture.read_from_subresource(0, None).unwrap(), 0.5f32.to_le_bytes().repeat(4));
}
