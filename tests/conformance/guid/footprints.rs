//! `GetCopyableFootprints2`, against the answers of Microsoft's D3DX12 helper.

use lumasim::d3d12::*;

use crate::rig::*;

#[test]
fn a_footprint_is_the_same_in_every_layout_and_is_not_the_layout() {
    let (device, opaque) = (gpu(), ResourceDesc::texture_2d(Format::NV12, 1280, 720));
    let expected = device.copyable_footprints(&opaque, 0, 2, 0).unwrap();
    for guid in [PUBLIC, PRIVATE].concat() {
        assert_eq!(device.copyable_footprints(&opaque.with_layout_guid(guid), 0, 2, 0).unwrap(), expected);
    }
    let layout =
        device.row_major_texture_layout_info(&row_major(Format::NV12, 1280, 720), 0, 1).unwrap().unwrap();
    assert_eq!((layout[0].row_pitch, expected.subresources[0].footprint.row_pitch), (1280, 1536));
}

#[test]
fn subresources_start_on_512_from_the_base_offset() {
    let desc = ResourceDesc::texture_2d(RGBA, 5, 5).with_mip_levels(3);
    let answer = gpu().copyable_footprints(&desc, 0, 3, 1024).unwrap();
    let offsets: Vec<_> = answer.subresources.iter().map(|mip| mip.footprint.offset).collect();
    assert_eq!((offsets, answer.total_bytes), (vec![1024, 2560, 3072], 2052));
}

#[test]
fn an_invalid_description_has_no_footprints() {
    let answer = gpu().copyable_footprints(&row_major(Format::NV12, 640, 360), 0, 2, 0);
    assert_invalid(answer, MessageId::CREATERESOURCE_INVALIDDIMENSIONS);
}
