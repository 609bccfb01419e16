//! Making resources with a layout GUID.

use lumasim::d3d12::*;

use crate::common::{device, profile};
use crate::rig::*;

#[test]
fn names_have_the_documented_values() {
    let guids =
        [LayoutGuid::NULL, LayoutGuid::ROW_MAJOR, LayoutGuid::ROW_MAJOR_8].map(|guid| guid.to_string());
    let expected = [
        "00000000-0000-0000-0000-000000000000",
        "451b3cc7-91ce-49fa-ba67-0dca719ccbb8",
        "c5d8a1f3-2e7b-4a9c-834d-7f1b6e2c9a05",
    ];
    assert_eq!(guids, expected);
    use TextureLayout::*;
    assert_eq!(
        [Unknown, RowMajor, UndefinedSwizzle64Kb, StandardSwizzle64Kb, Guid].map(|layout| layout as u32),
        [0, 1, 2, 3, 4]
    );
    assert_eq!([GuidLayoutTier::NotSupported as u32, GuidLayoutTier::Tier1 as u32], [0, 1]);
}

#[test]
fn a_fresh_description_has_the_null_guid() {
    assert_eq!(ResourceDesc::texture_2d(RGBA, 4, 4).layout_guid, LayoutGuid::NULL);
    assert_eq!(LayoutGuid::default(), LayoutGuid::NULL);
}

#[test]
fn the_null_guid_is_invalid() {
    assert_refused(
        &gpu(),
        &full_hd().with_layout_guid(LayoutGuid::NULL),
        MessageId::CREATERESOURCE_INVALIDLAYOUT,
    );
}

#[test]
fn an_unknown_guid_is_unsupported_and_the_debug_layer_says_so() {
    let device = gpu();
    assert_refused(
        &device,
        &full_hd().with_layout_guid(STRANGER),
        MessageId::GUID_TEXTURE_LAYOUT_UNSUPPORTED,
    );
    let ids: Vec<_> = device.take_messages().iter().map(|message| message.id).collect();
    assert_eq!(ids, [MessageId::GUID_TEXTURE_LAYOUT_UNSUPPORTED; 3]);
}

#[test]
fn without_the_debug_layer_there_is_a_failure_and_no_message() {
    let device = Device::builder().threads(1).build().unwrap();
    assert_invalid(
        create(&device, &full_hd().with_layout_guid(STRANGER)),
        MessageId::GUID_TEXTURE_LAYOUT_UNSUPPORTED,
    );
    assert_quiet(&device);
}

#[test]
fn another_layout_needs_the_null_guid() {
    use TextureLayout::*;
    let device = gpu();
    for layout in [Unknown, RowMajor, UndefinedSwizzle64Kb, StandardSwizzle64Kb] {
        assert_refused(
            &device,
            &row_major(RGBA, 64, 64).with_layout(layout),
            MessageId::CREATERESOURCE_INVALIDLAYOUT,
        );
        create(&device, &ResourceDesc::texture_2d(RGBA, 64, 64).with_layout(layout)).unwrap();
    }
}

#[test]
fn a_buffer_has_no_guid_layout() {
    let desc = ResourceDesc::buffer(256).with_layout_guid(LayoutGuid::ROW_MAJOR);
    assert_refused(&gpu(), &desc, MessageId::CREATERESOURCE_INVALIDLAYOUT);
}

#[test]
fn get_desc2_returns_the_guid_or_null() {
    let device = gpu();
    for guid in [PUBLIC, PRIVATE].concat() {
        let desc = row_major(Format::NV12, 64, 64).with_layout_guid(guid);
        assert_eq!(create(&device, &desc).unwrap().desc(), desc.with_alignment(65536));
    }
    for desc in [ResourceDesc::texture_2d(Format::NV12, 64, 64), ResourceDesc::buffer(64)] {
        assert_eq!(create(&device, &desc).unwrap().desc().layout_guid, LayoutGuid::NULL);
    }
}

#[test]
fn a_reserved_resource_refuses_every_guid() {
    let device = gpu();
    let reserve = |desc| device.create_reserved_resource(&desc, BarrierLayout::Common);
    for guid in [PUBLIC, PRIVATE].concat() {
        assert_invalid(
            reserve(row_major(RGBA, 256, 256).with_layout_guid(guid)),
            MessageId::CREATERESOURCE_INVALIDLAYOUT,
        );
    }
    reserve(ResourceDesc::texture_2d(RGBA, 256, 256).with_layout(TextureLayout::UndefinedSwizzle64Kb))
        .unwrap();
}

#[test]
fn the_cross_adapter_flag_refuses_every_guid() {
    let (device, heap_flags) = (gpu(), HeapFlags::SHARED | HeapFlags::SHARED_CROSS_ADAPTER);
    let commit = |desc: ResourceDesc| {
        let desc = desc.with_flags(ResourceFlags::ALLOW_CROSS_ADAPTER);
        device.create_committed_resource(HeapType::Default, heap_flags, &desc, BarrierLayout::Common)
    };
    for guid in [PUBLIC, PRIVATE].concat() {
        assert_invalid(
            commit(row_major(RGBA, 64, 64).with_layout_guid(guid)),
            MessageId::CREATERESOURCE_INVALIDMISCFLAGS,
        );
    }
    commit(ResourceDesc::texture_2d(RGBA, 64, 64).with_layout(TextureLayout::RowMajor)).unwrap();
}

#[test]
fn a_private_guid_is_not_always_valid() {
    let desc = full_hd().with_layout_guid(PRIVATE[1]);
    create(&gpu(), &desc).unwrap();
    assert_refused(
        &device(&[("layouts.private_count", "1")]),
        &desc,
        MessageId::GUID_TEXTURE_LAYOUT_UNSUPPORTED,
    );
}

#[test]
fn a_private_guid_cannot_be_a_public_one() {
    for guid in [LayoutGuid::NULL, LayoutGuid::ROW_MAJOR, LayoutGuid::ROW_MAJOR_8, PRIVATE[1]] {
        let mut profile = profile(&[]);
        let refused = profile.set("layouts.first_guid", &guid.to_string()).is_err()
            || Device::builder().profile(profile).build().is_err();
        assert!(refused, "{guid} was taken as the first private layout");
    }
}

#[test]
fn a_private_layout_is_reached_by_subresource_and_not_mapped() {
    let device = gpu();
    for guid in PRIVATE {
        let (texture, bytes) = noisy(&device, &row_major(Format::R8_UINT, 300, 70).with_layout_guid(guid), 1);
        let part = texture.read_from_subresource(0, Some(TexelBox::flat(250, 15, 270, 17))).unwrap();
        assert_eq!(part, [&bytes[15 * 300 + 250..][..20], &bytes[16 * 300 + 250..][..20]].concat());
        assert_invalid(texture.map(0), MessageId::MAP_INVALIDDATAPOINTER);
    }
}

#[test]
fn subresource_access_needs_a_heap_that_the_cpu_can_reach() {
    let desc = row_major(Format::R8_UINT, 4, 4).with_layout_guid(PRIVATE[0]);
    let texture = gpu()
        .create_committed_resource(HeapType::Default, HeapFlags::empty(), &desc, BarrierLayout::Common)
        .unwrap();
    assert_invalid(texture.read_from_subresource(0, None), MessageId::MAP_INVALIDHEAP);
    assert_invalid(texture.write_to_subresource(0, None, &[0; 16]), MessageId::MAP_INVALIDHEAP);
}

#[test]
fn the_feature_needs_ddi_0118() {
    create(&device(&[("driver.ddi_version", "118")]), &full_hd()).unwrap();
    for version in ["111", "117"] {
        let device = device(&[("driver.ddi_version", version)]);
        assert_refused(&device, &full_hd(), MessageId::GUID_TEXTURE_LAYOUT_UNSUPPORTED);
        let answer = device.check_guid_texture_layout(Some(&full_hd())).unwrap();
        assert_eq!((answer.tier, answer.support), (GuidLayoutTier::NotSupported, None));
        assert_eq!(device.texture_layout_count(None), Ok(0));
        create(&device, &ResourceDesc::texture_2d(Format::NV12, 1920, 1080)).unwrap();
    }
}
