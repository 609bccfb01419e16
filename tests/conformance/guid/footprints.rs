//! `GetCopyableFootprints2`, against the answers of Microsoft's D3DX12 helper.

use lumasim::d3d12::*;

use crate::rig::*;

#[test]
fn footprints_are_the_known_ones() {
    use Format::{NV11, NV12, P010, YUY2};
    // The pitch; plane 1's offset, row bytes and rows; the total.
    let known = [
        (NV12, 1920, 1080, 2048, Some((2211840, 1920, 540)), 3317632),
        (NV12, 1280, 720, 1536, Some((1105920, 1280, 360)), 1658624),
        (NV12, 4, 4, 512, Some((2048, 4, 2)), 2564),
        (P010, 640, 480, 1536, Some((737280, 1280, 240)), 1105664),
        (NV11, 640, 480, 1024, Some((491520, 320, 480)), 982656),
        (YUY2, 1280, 720, 2560, None, 1843200),
        (YUY2, 4, 4, 256, None, 776),
    ];
    let device = gpu();
    for (format, width, height, pitch, chroma, total) in known {
        let desc = ResourceDesc::texture_2d(format, width, height);
        let answer = device.copyable_footprints(&desc, 0, format.plane_count(), 0).unwrap();
        assert!(answer.subresources.iter().all(|plane| plane.footprint.row_pitch == pitch), "{desc}");
        let second = answer
            .subresources
            .get(1)
            .map(|plane| (plane.footprint.offset, plane.row_size_in_bytes, plane.num_rows));
        assert_eq!((second, answer.total_bytes), (chroma, total), "{desc}");
    }
}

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
