//! What each of the document's code samples does, in its order, with this API.

use lumasim::d3d12::*;

use super::sharing::{CROSS_ADAPTER, hand_over, place};
use crate::common::device;
use crate::rig::*;

/// The samples' description before a GUID is chosen, and their filter.
fn undecided() -> (ResourceDesc, TextureLayoutFilter) {
    let desc = ResourceDesc::texture_2d(Format::NV12, 1920, 1080).with_layout(TextureLayout::Guid);
    (desc, TextureLayoutFilter::new(desc, FormatSupport1::VIDEO_PROCESSOR_OUTPUT))
}

#[test]
fn choosing_a_layout_and_falling_back() -> Result<()> {
    let choose = |device: &Device| {
        let (desc, filter) = undecided();
        let best = device.texture_layouts(Some(&filter))?.first().copied().unwrap_or(LayoutGuid::NULL);
        create(device, &desc.with_layout_guid(best))
            .or_else(|_| create(device, &desc.with_layout(TextureLayout::Unknown)))
    };
    assert_eq!(choose(&gpu())?.desc().layout_guid, PRIVATE[0]);
    assert_eq!(choose(&device(&[("driver.ddi_version", "117")]))?.desc().layout, TextureLayout::Unknown);
    assert_eq!(
        create(&gpu(), &undecided().0.with_layout_guid(LayoutGuid::ROW_MAJOR))?.desc(),
        full_hd().with_alignment(65536)
    );
    Ok(())
}

#[test]
fn negotiating_a_layout_between_adapters() -> Result<()> {
    let (a, b) = (built_in("integrated"), device(&[("layouts.private_count", "0")]));
    let (desc, filter) = undecided();
    let known_to_b = b.texture_layouts(Some(&filter))?;
    let common = a.texture_layouts(Some(&filter))?.into_iter().find(|guid| known_to_b.contains(guid));
    assert_eq!(common, Some(LayoutGuid::ROW_MAJOR));

    let desc = desc.with_layout_guid(LayoutGuid::ROW_MAJOR);
    let size = a.resource_allocation_info(&[desc])?.size_in_bytes;
    let heap = a.create_heap(&HeapDesc::new(size, HeapType::Default).with_flags(CROSS_ADAPTER))?;
    let opened = b.open_shared_heap(&heap.create_shared_handle()?)?;
    assert!(hand_over((&a, &place(&a, &heap, 0, &desc)), (&b, &place(&b, &opened, 0, &desc))));
    Ok(())
}

#[test]
fn placing_a_texture_on_existing_memory() -> Result<()> {
    let (device, memory) = (gpu(), SharedMemory::new(1 << 16)?);
    memory.write(256 + 3, &[7, 8])?;
    let texture = place(
        &device,
        &device.open_existing_heap_from_address(&memory)?,
        0,
        &row_major(Format::NV12, 64, 16),
    );
    assert_eq!(texture.read_from_subresource(0, Some(TexelBox::flat(2, 1, 6, 2)))?, [0, 7, 8, 0]);
    Ok(())
}

#[test]
fn checking_feature_support() -> Result<()> {
    let check =
        |device: Device, guid| device.check_guid_texture_layout(Some(&full_hd().with_layout_guid(guid)));
    assert_eq!(
        check(device(&[("driver.ddi_version", "117")]), LayoutGuid::ROW_MAJOR)?.tier,
        GuidLayoutTier::NotSupported
    );
    assert_eq!(check(gpu(), STRANGER)?.support, None);
    let support = check(gpu(), LayoutGuid::ROW_MAJOR)?.support;
    assert!(support.is_some_and(|support| support.support1.contains(FormatSupport1::TEXTURE2D)));
    Ok(())
}

#[test]
fn checking_decode_and_encode_support() -> Result<()> {
    let decode = VideoDecodeQuery::new(DecodeProfile::MJPEG_420, Format::NV12, 1920, 1080)
        .with_layout(LayoutGuid::ROW_MAJOR);
    assert!(gpu().check_video_decode_support(&decode)?.supported());
    let reasons = built_in("fpga").check_video_decode_support(&decode)?.validation_flags;
    assert_eq!(reasons, VideoDecodeValidationFlags::DECODE_TARGET_TEXTURE_LAYOUT_NOT_SUPPORTED);

    let mut encode = VideoEncoderQuery::new(VideoEncoderCodec::H264, Format::NV12);
    encode.source_texture_layout = LayoutGuid::ROW_MAJOR;
    let reasons = gpu().check_video_encoder_support(&encode)?.validation_flags;
    assert!(reasons.contains(VideoEncoderValidationFlags::LAYOUT_GUID_NOT_SUPPORTED));
    Ok(())
}

#[test]
fn mapping_contiguous_planes() -> Result<()> {
    let device = gpu();
    let planes = device.row_major_texture_layout_info(&full_hd(), 0, 2)?.expect("the layout is row-major");
    let distance = planes[1].offset - planes[0].offset;
    assert_eq!(distance, u64::from(planes[0].row_pitch * planes[0].height_in_rows));

    let texture = create(&device, &full_hd())?;
    let (luma, chroma) = (texture.map(0)?, texture.map(1)?);
    assert_eq!(luma.offset() + distance, chroma.offset());
    chroma.write(0, &[1, 2])?;
    assert_eq!(luma.read(distance, 2)?, [1, 2]);
    Ok(())
}

/// The runtime's query is those two caps of the DDI, passed through.
#[test]
fn asking_the_driver_for_its_tier_and_support_bits() -> Result<()> {
    let ask = |rows| device(&[("decoder.row_major_rows", rows)]).check_guid_texture_layout(Some(&full_hd()));
    let [able, unable] = [ask("4")?, ask("0")?];
    assert_eq!([able.tier, unable.tier], [GuidLayoutTier::Tier1; 2]);
    let [able, unable] = [able, unable].map(|answer| answer.support.unwrap_or_default().support1);
    assert_eq!(able - unable, FormatSupport1::DECODER_OUTPUT);
    Ok(())
}
