//! `GetTextureLayoutCount`, `GetTextureLayouts`, `GetRowMajorTextureLayoutInfo` and the feature query.

use lumasim::d3d12::*;

use crate::common::device;
use crate::rig::*;

fn layouts(device: &Device, desc: ResourceDesc, required: impl Into<LayoutSupport>) -> Vec<LayoutGuid> {
    let filter = TextureLayoutFilter::new(desc, required);
    let layouts = device.texture_layouts(Some(&filter)).unwrap();
    assert_eq!(device.texture_layout_count(Some(&filter)), Ok(layouts.len()));
    layouts
}

#[test]
fn no_filter_gives_every_layout() {
    let device = gpu();
    assert_eq!(device.texture_layouts(None).unwrap(), [PRIVATE, PUBLIC].concat());
    assert_eq!(device.texture_layout_count(None), Ok(4));
    assert_eq!(
        crate::common::device(&[("layouts.private_count", "0")]).texture_layouts(None).unwrap(),
        PUBLIC
    );
}

#[test]
fn a_filter_whose_layout_is_not_guid_matches_nothing() {
    use TextureLayout::*;
    for layout in [Unknown, RowMajor, UndefinedSwizzle64Kb, StandardSwizzle64Kb] {
        assert_eq!(
            layouts(
                &gpu(),
                ResourceDesc::texture_2d(RGBA, 64, 64).with_layout(layout),
                FormatSupport1::empty()
            ),
            []
        );
    }
}

#[test]
fn a_filter_keeps_exactly_the_layouts_with_its_support_bits() {
    let device = device(&[("decoder.row_major_rows", "8")]);
    let ones = FormatSupport1::all().iter().map(LayoutSupport::from);
    let twos = FormatSupport2::all().iter().map(|bit| LayoutSupport::new(FormatSupport1::empty(), bit));
    for required in ones.chain(twos) {
        for desc in [Format::NV12, Format::R32_UINT].map(|format| row_major(format, 64, 64)) {
            let mut expected = device.texture_layouts(None).unwrap();
            let support =
                |guid| device.check_guid_texture_layout(Some(&desc.with_layout_guid(guid))).unwrap().support;
            expected.retain(|&guid| support(guid).is_some_and(|support| support.contains(required)));
            assert_eq!(layouts(&device, desc, required), expected, "{desc} with {required}");
        }
    }
}

#[test]
fn the_documented_filter_for_unordered_access_leaves_the_private_layouts() {
    let one = FormatSupport1::TYPED_UNORDERED_ACCESS_VIEW | FormatSupport1::SHADER_LOAD;
    let required = LayoutSupport::new(one, FormatSupport2::UAV_TYPED_LOAD | FormatSupport2::UAV_TYPED_STORE);
    assert_eq!(layouts(&gpu(), row_major(RGBA, 64, 64), required), PRIVATE);
}

#[test]
fn a_filter_leaves_out_layouts_in_which_the_texture_cannot_be_made() {
    let (device, any) = (gpu(), FormatSupport1::empty());
    assert_eq!(layouts(&device, full_hd(), any), [PRIVATE[0], PRIVATE[1], LayoutGuid::ROW_MAJOR]);
    assert_eq!(layouts(&device, row_major(Format::NV12, 640, 360), any), PRIVATE);
    assert_eq!(layouts(&device, row_major(RGBA, 64, 64).with_mip_levels(2), any), PRIVATE);
    assert_eq!(layouts(&device, row_major(Format::NV12, 63, 64), any), []);
}

#[test]
fn the_same_filter_gives_the_same_order_whatever_its_guid() {
    let (device, desc) = (gpu(), row_major(Format::NV12, 1920, 1088));
    for guid in [LayoutGuid::NULL, LayoutGuid::NULL, STRANGER, LayoutGuid::ROW_MAJOR_8] {
        assert_eq!(
            layouts(&device, desc.with_layout_guid(guid), FormatSupport1::TEXTURE2D),
            [PRIVATE, PUBLIC].concat()
        );
    }
}

#[test]
fn the_feature_query_without_a_description_gives_only_the_tier() {
    let answer = gpu().check_guid_texture_layout(None).unwrap();
    assert_eq!((answer.tier, answer.support), (GuidLayoutTier::Tier1, None));
}

#[test]
fn the_feature_query_denies_a_null_or_unknown_guid() {
    for guid in [LayoutGuid::NULL, STRANGER] {
        let answer = gpu().check_guid_texture_layout(Some(&full_hd().with_layout_guid(guid))).unwrap();
        assert_eq!((answer.tier, answer.support), (GuidLayoutTier::Tier1, None));
    }
}

#[test]
fn layout_info_takes_a_range_of_subresources() {
    let device = gpu();
    let info = |first, count| device.row_major_texture_layout_info(&full_hd(), first, count);
    let both = info(0, 2).unwrap().unwrap();
    assert_eq!(info(1, 1).unwrap().unwrap(), both[1..]);
    assert_eq!(info(0, 1).unwrap().unwrap(), both[..1]);
    for (first, count) in [(0, 3), (2, 1), (1, u32::MAX)] {
        assert_eq!(info(first, count).unwrap_err().hresult(), HResult::E_INVALIDARG);
    }
}

#[test]
fn layout_info_needs_a_valid_description_with_a_guid_and_one_mip() {
    let private = row_major(RGBA, 64, 64).with_layout_guid(PRIVATE[0]);
    let plain = ResourceDesc::texture_2d(RGBA, 64, 64);
    let guids = [LayoutGuid::NULL, STRANGER].map(|guid| private.with_layout_guid(guid));
    let others = [
        row_major(Format::NV12, 640, 360),
        private.with_mip_levels(2),
        plain,
        plain.with_layout(TextureLayout::RowMajor),
    ];
    for desc in guids.iter().chain(&others) {
        assert_eq!(
            gpu().row_major_texture_layout_info(desc, 0, 1).unwrap_err().hresult(),
            HResult::E_INVALIDARG
        );
    }
}

#[test]
fn layout_info_of_a_layout_that_is_not_row_major_is_empty() {
    for guid in PRIVATE {
        assert_eq!(gpu().row_major_texture_layout_info(&full_hd().with_layout_guid(guid), 0, 2), Ok(None));
    }
}
