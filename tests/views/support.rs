//! What the device says of each format, against what it then does and against Direct3D's tables.

use FormatSupport1 as Bits;
use lumasim::d3d12::*;

use crate::rig::{Rig, UAV};

#[test]
fn each_claim_holds_and_each_view_that_works_is_claimed() {
    let (rig, target) = (Rig::new(), ResourceFlags::ALLOW_RENDER_TARGET);
    let (device, buffer) = (&rig.device, rig.buffer(&[0; 48]));
    let [rtv, dsv] = [DescriptorHeapType::Rtv, DescriptorHeapType::Dsv].map(|kind| rig.heap(kind, 1));
    let make = |desc| device.resource(&desc).committed(HeapType::Default, HeapFlags::empty());
    // A feedback map needs more of its description than these have.
    for &format in Format::ALL[1..].iter().filter(|format| !format.name().contains("FEEDBACK")) {
        let (claimed, image) =
            (device.format_support(format).unwrap().support1, ResourceDesc::texture_2d(format, 8, 8));
        let shapes = [
            (Bits::TEXTURE1D, ResourceDesc::texture_1d(format, 8)),
            (Bits::TEXTURE2D, image),
            (Bits::TEXTURE3D, ResourceDesc::texture_3d(format, 8, 8, 2)),
            (Bits::MIP, image.with_mip_levels(3)),
        ];
        shapes
            .into_iter()
            .for_each(|(bit, desc)| assert!(!claimed.contains(bit) || make(desc).is_ok(), "{desc}"));
        if format.is_yuv() {
            continue;
        }
        let slot = rig.views.cpu_handle(0);
        let views = [
            (Bits::BUFFER, rig.srv(&buffer, ShaderResourceViewDesc::typed(format, 0, 48))),
            (
                Bits::SHADER_LOAD,
                make(image).and_then(|it| device.try_create_shader_resource_view(Some(&it), None, slot)),
            ),
            (
                Bits::TYPED_UNORDERED_ACCESS_VIEW,
                make(image.with_flags(UAV))
                    .and_then(|it| device.try_create_unordered_access_view(Some(&it), None, None, slot)),
            ),
            (
                Bits::RENDER_TARGET,
                make(image.with_flags(target))
                    .and_then(|it| device.try_create_render_target_view(Some(&it), None, rtv.cpu_handle(0))),
            ),
            (
                Bits::DEPTH_STENCIL,
                make(image.with_flags(ResourceFlags::ALLOW_DEPTH_STENCIL))
                    .and_then(|it| device.try_create_depth_stencil_view(Some(&it), None, dsv.cpu_handle(0))),
            ),
        ];
        for (bit, view) in views {
            // A default view of the stencil's format names the wrong plane.
            assert!(
                claimed.contains(bit) == view.is_ok() || format.name().starts_with('X'),
                "{format} {bit:?}: {view:?}"
            );
        }
        let levels = device.multisample_quality_levels(format, 4).unwrap();
        assert!(levels == 1 || !claimed.contains(Bits::MULTISAMPLE_RENDERTARGET), "{format}");
    }
}

#[test]
fn some_rows_of_direct3ds_tables() {
    let device = Rig::new().device;
    let support = |format| device.format_support(format).unwrap();
    assert_eq!(support(Format::UNKNOWN), Bits::BUFFER.into());
    assert_eq!(support(Format::R8G8B8A8_TYPELESS).support1.bits(), 0x10_10f0);
    assert_eq!(support(Format::BC7_UNORM_SRGB).support1.bits(), 0x90_13e0);
    assert_eq!(
        [Format::R32_UINT, Format::R32_FLOAT, Format::R16_UINT].map(|it| support(it).support2.bits()),
        [0xff, 0xc8, 0xc0]
    );
    assert!(!support(Format::R32_UINT).support1.intersects(Bits::SHADER_SAMPLE | Bits::MULTISAMPLE_RESOLVE));
    assert!(support(Format::NV12).support1.contains(Bits::DECODER_OUTPUT | Bits::VIDEO_PROCESSOR_INPUT));

    let levels =
        |format| [1, 2, 3, 4, 8, 16].map(|count| device.multisample_quality_levels(format, count).unwrap());
    assert_eq!([Format::R8G8B8A8_UNORM, Format::D32_FLOAT_S8X24_UINT].map(levels), [[1, 1, 0, 1, 1, 0]; 2]);
    assert_eq!([Format::UNKNOWN, Format::BC1_UNORM, Format::NV12].map(levels), [[1, 0, 0, 0, 0, 0]; 3]);
}
