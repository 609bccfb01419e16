use lumasim::d3d12::CommandListType::Copy;
use lumasim::d3d12::*;
use proptest::prelude::*;

use crate::common::*;

fn texture(device: &Device, heap_type: HeapType, desc: ResourceDesc) -> Resource {
    device.create_committed_resource(heap_type, HeapFlags::empty(), &desc, BarrierLayout::Common).unwrap()
}

#[test]
fn bytes_go_through_local_memory_and_back() {
    for scatter in ["false", "true"] {
        let device = device(&[("mmu.scatter_pages", scatter)]);
        let data = pattern(3_000_001, 1);
        let source = upload(&device, &data);
        let [local, readback] = [HeapType::Default, HeapType::Readback]
            .map(|heap| device.create_buffer(heap, 3_000_001).unwrap());
        run(&device, Copy, |list| {
            list.copy_resource(&local, &source)?;
            list.barrier(&[Barrier::buffer(&local)])?;
            list.copy_buffer_region(&readback, 1, &local, 7, 2_999_990)
        })
        .unwrap();
        assert!(contents(&readback) == [&[0], &data[7..2_999_997], &[0; 10]].concat());
        assert_eq!(device.take_messages(), []);
    }
}

#[test]
fn every_mip_slice_and_plane_survives_a_trip_through_footprints() {
    let device = device(&[]);
    for desc in [
        ResourceDesc::texture_2d(Format::R8G8B8A8_UNORM, 70, 33).with_mip_levels(0).with_array_size(3),
        ResourceDesc::texture_3d(Format::R16_UINT, 20, 9, 5).with_mip_levels(3),
        ResourceDesc::texture_1d(Format::R32G32B32_FLOAT, 100).with_array_size(2),
        ResourceDesc::texture_2d(Format::NV12, 322, 50).with_array_size(2),
        ResourceDesc::texture_2d(Format::D24_UNORM_S8_UINT, 31, 17),
    ] {
        let texture = texture(&device, HeapType::Default, desc);
        let layout = device.copyable_footprints(&desc, 0, texture.desc().subresource_count(), 0).unwrap();
        let data = pattern(layout.total_bytes as usize, 2);
        let (source, readback) =
            (upload(&device, &data), device.create_buffer(HeapType::Readback, layout.total_bytes).unwrap());
        let places = || {
            (0..)
                .zip(&layout.subresources)
                .map(|(index, sub)| (CopyLocation::Subresource(&texture, index), sub.footprint))
        };
        run(&device, Copy, |list| {
            places().try_for_each(|(image, rows)| {
                list.copy_texture_region(image, [0; 3], CopyLocation::Footprint(&source, rows), None)
            })?;
            list.barrier(&[Barrier::global()])?;
            places().try_for_each(|(image, rows)| {
                list.copy_texture_region(CopyLocation::Footprint(&readback, rows), [0; 3], image, None)
            })
        })
        .unwrap();

        let mut expected = vec![0; data.len()];
        for sub in &layout.subresources {
            for row in 0..sub.footprint.depth * sub.num_rows {
                let start = (sub.footprint.offset + u64::from(row * sub.footprint.row_pitch)) as usize;
                let bytes = start..start + sub.row_size_in_bytes as usize;
                expected[bytes.clone()].copy_from_slice(&data[bytes]);
            }
        }
        assert!(contents(&readback) == expected, "{desc}");
    }
    assert_eq!(device.take_messages(), []);
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn a_box_lands_where_a_plain_model_puts_it(
        (left, top, x, y) in (0..100u32, 0..30u32, 0..100u32, 0..30u32),
        (width, height) in (1..=100u32, 1..=30u32),
    ) {
        let device = device(&[]);
        let desc = ResourceDesc::texture_2d(Format::R16_UINT, 200, 60);
        let [source, target] = [desc, desc.with_layout(TextureLayout::StandardSwizzle64Kb)].map(|desc| texture(&device, HeapType::SYSTEM, desc));
        let (from, mut expected) = (pattern(24_000, 3), pattern(24_000, 4));
        source.write_to_subresource(0, None, &from).unwrap();
        target.write_to_subresource(0, None, &expected).unwrap();
        let region = TexelBox::flat(left, top, left + width, top + height);
        run(&device, Copy, |list| {
            list.copy_texture_region(CopyLocation::Subresource(&target, 0), [x, y, 0], CopyLocation::Subresource(&source, 0), Some(region))
        }).unwrap();

        for (row, column) in (0..height).flat_map(|row| (0..2 * width).map(move |column| (row, column))) {
            expected[((y + row) * 400 + 2 * x + column) as usize] = from[((top + row) * 400 + 2 * left + column) as usize];
        }
        prop_assert!(target.read_from_subresource(0, None).unwrap() == expected);
    }
}

#[test]
fn bad_copies_are_refused_with_their_rule_and_spoil_the_list() {
    let device = device(&[]);
    let (source, buffer) =
        (upload(&device, &[0; 4096]), device.create_buffer(HeapType::Default, 4096).unwrap());
    let [yuy2, rgba] = [Format::YUY2, Format::R8G8B8A8_UNORM]
        .map(|format| texture(&device, HeapType::Default, ResourceDesc::texture_2d(format, 8, 8)));
    let (pairs, colours) = (CopyLocation::Subresource(&yuy2, 0), CopyLocation::Subresource(&rgba, 0));
    let rows = device.copyable_footprints(&yuy2.desc(), 0, 1, 0).unwrap().subresources[0].footprint;
    let from = |footprint| CopyLocation::Footprint(&source, footprint);
    let refused = |id: &str, body: &dyn Fn(&mut CommandList) -> Result<()>| {
        let mut list = device.create_command_list(Copy).unwrap();
        let error = body(&mut list).unwrap_err();
        assert_eq!((error.hresult(), error.message_id().name()), (HResult::E_INVALIDARG, id), "{error}");
        assert_eq!(list.close().unwrap_err().message_id(), MessageId::EXECUTECOMMANDLISTS_FAILEDCOMMANDLIST);
        list.reset().and_then(|()| list.close()).unwrap();
    };
    refused("COPYBUFFERREGION_DSTRANGEOUTOFBOUNDS", &|list| {
        list.copy_buffer_region(&buffer, 1, &source, 0, 4096)
    });
    refused("COPYBUFFERREGION_SRCRANGEOUTOFBOUNDS", &|list| {
        list.copy_buffer_region(&buffer, 0, &source, u64::MAX, 2)
    });
    refused("COPY_ON_SAME_SUBRESOURCE", &|list| list.copy_buffer_region(&buffer, 0, &buffer, 8, 9));
    refused("COPYRESOURCE_INVALIDDSTRESOURCE", &|list| list.copy_resource(&source, &buffer));
    refused("COPYRESOURCE_INVALIDDSTRESOURCE", &|list| list.copy_resource(&yuy2, &rgba));
    refused("COPYTEXTUREREGION_FORMATMISMATCH", &|list| {
        list.copy_texture_region(pairs, [0; 3], colours, None)
    });
    refused("COPYTEXTUREREGION_DSTREGIONOUTOFBOUNDS", &|list| {
        list.copy_texture_region(pairs, [2, 0, 0], from(rows), None)
    });
    refused("COPYTEXTUREREGION_SRCREGIONOUTOFBOUNDS", &|list| {
        list.copy_texture_region(pairs, [0; 3], from(rows), Some(TexelBox::flat(1, 0, 3, 1)))
    });
    refused("COPYTEXTUREREGION_INVALIDSRCPLACEMENT", &|list| {
        list.copy_texture_region(pairs, [0; 3], from(Footprint { row_pitch: 100, ..rows }), None)
    });
    refused("COPYTEXTUREREGION_INVALIDSRCPLACEMENT", &|list| {
        list.copy_texture_region(pairs, [0; 3], from(Footprint { offset: 2560, ..rows }), None)
    });
    refused("COPYTEXTUREREGION_INVALIDDSTSUBRESOURCE", &|list| {
        list.copy_texture_region(CopyLocation::Subresource(&yuy2, 1), [0; 3], from(rows), None)
    });
}
