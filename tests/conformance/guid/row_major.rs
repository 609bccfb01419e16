//! The two public GUIDs: their restrictions, formats and alignments.

use lumasim::d3d12::*;

use crate::rig::*;

fn assert_both_refuse(desc: ResourceDesc, id: MessageId) {
    let device = gpu();
    PUBLIC.into_iter().for_each(|guid| assert_refused(&device, &desc.with_layout_guid(guid), id));
    create(&device, &desc.with_layout_guid(LayoutGuid::NULL).with_layout(TextureLayout::Unknown)).unwrap();
}

/// Offset, pitch, rows and size of each plane.
fn planes(device: &Device, desc: &ResourceDesc) -> Result<Vec<[u64; 4]>> {
    let infos = device.row_major_texture_layout_info(desc, 0, desc.format.plane_count())?.unwrap();
    Ok(infos
        .iter()
        .map(|info| [info.offset, info.row_pitch.into(), info.height_in_rows.into(), info.size_in_bytes])
        .collect())
}

#[test]
fn it_is_two_dimensional() {
    assert_both_refuse(ResourceDesc::texture_1d(RGBA, 64), MessageId::CREATERESOURCE_INVALIDDIMENSIONALITY);
    assert_both_refuse(
        ResourceDesc::texture_3d(RGBA, 64, 64, 1),
        MessageId::CREATERESOURCE_INVALIDDIMENSIONALITY,
    );
}

#[test]
fn it_has_one_mip_level() {
    assert_both_refuse(
        row_major(RGBA, 64, 64).with_mip_levels(2),
        MessageId::CREATERESOURCE_INVALIDMIPLEVELS,
    );
    assert_both_refuse(
        row_major(RGBA, 64, 64).with_mip_levels(0),
        MessageId::CREATERESOURCE_INVALIDMIPLEVELS,
    );
}

#[test]
fn it_has_one_array_slice() {
    assert_both_refuse(
        row_major(RGBA, 64, 64).with_array_size(2),
        MessageId::CREATERESOURCE_INVALIDDIMENSIONS,
    );
}

#[test]
fn it_is_not_multisampled() {
    let desc = row_major(RGBA, 64, 64).with_sample_count(4).with_flags(ResourceFlags::ALLOW_RENDER_TARGET);
    assert_both_refuse(desc, MessageId::CREATERESOURCE_INVALIDSAMPLEDESC);
}

#[test]
fn it_is_no_depth_stencil() {
    let desc = row_major(Format::D32_FLOAT, 64, 64).with_flags(ResourceFlags::ALLOW_DEPTH_STENCIL);
    assert_both_refuse(desc, MessageId::CREATERESOURCE_INVALIDMISCFLAGS);
}

#[test]
fn it_is_aligned_to_64_kib() {
    let (device, mut small) = (gpu(), row_major(RGBA, 4, 8));
    let info = device.resource_allocation_info(&[small, full_hd(), small]).unwrap();
    assert_eq!(
        (info.alignment, info.size_in_bytes, info.offsets),
        (65536, 53 << 16, vec![0, 1 << 16, 52 << 16])
    );
    let heap = device.create_heap(&HeapDesc::new(1 << 17, HeapType::Default)).unwrap();
    let place = |offset| device.create_placed_resource(&heap, offset, &small, BarrierLayout::Common);
    assert_invalid(place(4096), MessageId::CREATERESOURCE_INVALIDALIGNMENT);
    place(65536).unwrap();
    small.alignment = 4096;
    assert_both_refuse(small, MessageId::CREATERESOURCE_INVALIDALIGNMENT);
}

#[test]
fn it_has_the_eight_yuv_formats_and_plain_row_major_has_none() {
    let device = gpu();
    for format in YUV_FORMATS {
        PUBLIC.into_iter().for_each(|guid| {
            drop(create(&device, &row_major(format, 64, 64).with_layout_guid(guid)).unwrap())
        });
        let plain = ResourceDesc::texture_2d(format, 64, 64).with_layout(TextureLayout::RowMajor);
        assert_refused(&device, &plain, MessageId::CREATERESOURCE_INVALIDLAYOUT);
    }
}

#[test]
fn its_other_formats_are_those_of_plain_row_major() {
    let (device, mut valid) = (gpu(), 0);
    for &format in Format::ALL.iter().filter(|format| !format.is_yuv()) {
        let plain = ResourceDesc::texture_2d(format, 64, 64).with_layout(TextureLayout::RowMajor);
        let expected = create(&device, &plain).is_ok();
        assert_eq!(
            PUBLIC.map(|guid| create(&device, &plain.with_layout_guid(guid)).is_ok()),
            [expected; 2],
            "{format}"
        );
        valid += u32::from(expected);
    }
    assert!(valid > 60);
}

#[test]
fn the_pitch_is_rounded_up_to_256_and_not_validated() {
    for (width, pitch) in [(1, 256), (64, 256), (65, 512), (1000, 4096)] {
        assert_eq!(planes(&gpu(), &row_major(RGBA, width, 4)).unwrap(), [[0, pitch, 4, pitch * 4]]);
    }
}

#[test]
fn each_plane_has_a_multiple_of_four_rows() {
    assert_refused(&gpu(), &row_major(RGBA, 64, 6), MessageId::CREATERESOURCE_INVALIDDIMENSIONS);
    // Luma passes, with 1084 rows that make whole pages. Chroma has 542.
    assert_refused(&gpu(), &row_major(Format::NV12, 1920, 1084), MessageId::CREATERESOURCE_INVALIDDIMENSIONS);
    assert_eq!(
        planes(&gpu(), &full_hd()).unwrap(),
        [[0, 2048, 1080, 2211840], [2211840, 2048, 540, 1105920]]
    );
}

#[test]
fn with_eight_rows_1080_fails_and_1088_works() {
    let eight = |height| row_major(Format::NV12, 1920, height).with_layout_guid(LayoutGuid::ROW_MAJOR_8);
    assert_refused(&gpu(), &eight(1080), MessageId::CREATERESOURCE_INVALIDDIMENSIONS);
    assert_eq!(
        planes(&gpu(), &eight(1088)).unwrap(),
        [[0, 2048, 1088, 2228224], [2228224, 2048, 544, 1114112]]
    );
}

#[test]
fn a_plane_before_another_is_a_multiple_of_4096_bytes() {
    let device = gpu();
    for (width, height, padded) in [(160, 120, 128), (640, 360, 368)] {
        let desc = row_major(Format::NV12, width, height);
        assert_refused(&device, &desc, MessageId::CREATERESOURCE_INVALIDDIMENSIONS);
        assert_eq!(pad_to_layout(&desc), row_major(Format::NV12, width, padded));
    }
}

#[test]
fn the_last_plane_may_have_any_size() {
    assert_eq!(planes(&gpu(), &row_major(Format::NV12, 256, 16)).unwrap()[1], [4096, 256, 8, 2048]);
    assert_eq!(planes(&gpu(), &row_major(Format::YUY2, 2, 4)).unwrap(), [[0, 256, 4, 1024]]);
}

#[test]
fn nv12_has_even_sides_and_one_mip_in_any_layout() {
    let opaque = |width, height| ResourceDesc::texture_2d(Format::NV12, width, height);
    assert_refused(&gpu(), &opaque(63, 64), MessageId::CREATERESOURCE_INVALIDDIMENSIONS);
    assert_refused(&gpu(), &opaque(64, 63), MessageId::CREATERESOURCE_INVALIDDIMENSIONS);
    assert_refused(&gpu(), &opaque(64, 64).with_mip_levels(2), MessageId::CREATERESOURCE_INVALIDMIPLEVELS);
}

#[test]
fn validity_and_plane_offsets_follow_the_documented_formulas() {
    let device = Device::builder().threads(1).build().unwrap();
    // The bytes of a pixel in the first plane, and the rows of it for each of the second's.
    let shapes =
        [(4, None), (2, None), (4, None), (4, None), (1, Some(2)), (2, Some(2)), (2, Some(2)), (1, Some(1))];
    for (format, (pixel_bytes, chroma_step)) in YUV_FORMATS.into_iter().zip(shapes) {
        for (guid, alignment) in PUBLIC.into_iter().zip([4, 8]) {
            for (width, height) in
                [4, 160, 260, 640, 1920].into_iter().flat_map(|w| (1..=48).map(move |h| (w, h)))
            {
                let pitch = u64::from(width * pixel_bytes).next_multiple_of(256);
                let (rows, size) = (u64::from(height), pitch * u64::from(height));
                let valid = rows % alignment == 0
                    && chroma_step.is_none_or(|step| rows % (alignment * step) == 0 && size % 4096 == 0);
                let chroma = chroma_step.map(|step| [size, pitch, rows / step, size / step]);
                let expected = valid.then(|| [[0, pitch, rows, size]].into_iter().chain(chroma).collect());
                let desc = row_major(format, width, height).with_layout_guid(guid);
                assert_eq!(planes(&device, &desc).ok(), expected, "{desc} in {guid}");
            }
        }
    }
}

#[test]
fn planes_are_contiguous_in_one_allocation() {
    let device = gpu();
    for format in [Format::NV12, Format::P010, Format::P016, Format::NV11] {
        for desc in PUBLIC.map(|guid| row_major(format, 100, 32).with_layout_guid(guid)) {
            let ((texture, bytes), planes) = (noisy(&device, &desc, 2), planes(&device, &desc).unwrap());
            let (first, mut found) = (texture.map(0).unwrap(), Vec::new());
            for (index, &[offset, pitch, rows, _]) in (0..).zip(&planes) {
                assert_eq!(texture.map(index).unwrap().offset(), offset);
                let row_bytes = texture.read_from_subresource(index, None).unwrap().len() as u64 / rows;
                found.extend((0..rows).flat_map(|row| first.read(offset + row * pitch, row_bytes).unwrap()));
            }
            assert!(found == bytes, "{desc}");
        }
    }
}
