//! `DECODE_SUPPORT1` and `ENCODER_SUPPORT3`.

use lumasim::d3d12::VideoDecodeValidationFlags as Why;
use lumasim::d3d12::*;

use crate::common::device;
use crate::rig::*;

fn query(height: u32, layout: LayoutGuid) -> VideoDecodeQuery {
    VideoDecodeQuery::new(DecodeProfile::MJPEG_420, Format::NV12, 1920, height).with_layout(layout)
}

/// `LayoutGUIDFlags` and `ValidationFlags`.
fn ask(device: &Device, query: VideoDecodeQuery) -> (bool, Why) {
    let answer = device.check_video_decode_support(&query).unwrap();
    assert_eq!(answer.supported(), answer.validation_flags.is_empty());
    (answer.layout_supported, answer.validation_flags)
}

/// For each validation flag, by rising value, a change that calls for it.
const MISTAKES: [fn(&mut VideoDecodeQuery); 8] = [
    |query| query.profile = DecodeProfile::from_u128(0x1b81be68_a0c7_11d3_b984_00c04f2e73c5),
    |query| query.encrypted = true,
    |query| query.field_based = true,
    |query| query.width = 16386,
    |query| query.decode_format = Format::Y210,
    |query| query.frame_rate = Rational { numerator: 100_000, denominator: 1 },
    |query| query.bit_rate = u32::MAX,
    |query| query.decode_target_texture_layout = STRANGER,
];

#[test]
fn the_decode_profiles_have_the_known_guids() {
    use DecodeProfile as P;
    let known = [
        (P::MJPEG_420, "725cb506-0c29-43c4-9440-8e9397903a04"),
        (P::MJPEG_422, "5b77b9cd-1a35-4c30-9fd8-ef4b60c035dd"),
        (P::MJPEG_444, "d95161f9-0d44-47e6-bcf5-1bfbfb268f97"),
        (P::JPEG_420, "cf782c83-bef5-4a2c-87cb-6019e7b175ac"),
        (P::JPEG_422, "f04df417-eee2-4067-a778-f35c15ab9721"),
        (P::JPEG_444, "4cd00e17-89ba-48ef-b9f9-edcb82713f65"),
    ];
    for (profile, guid) in known {
        assert_eq!(profile, P::from_u128(u128::from_str_radix(&guid.replace('-', ""), 16).unwrap()));
        gpu().create_video_decoder(profile).unwrap();
    }
}

#[test]
fn each_validation_flag_names_its_own_cause() {
    let (device, mut all) = (gpu(), query(1080, LayoutGuid::ROW_MAJOR));
    assert_eq!(ask(&device, all), (true, Why::empty()));
    for (bit, mistake) in MISTAKES.into_iter().enumerate() {
        let mut one = query(1080, LayoutGuid::ROW_MAJOR);
        mistake(&mut one);
        mistake(&mut all);
        assert_eq!(ask(&device, one).1.bits(), 1 << bit);
    }
    assert_eq!(ask(&device, all), (false, Why::all()));
}

#[test]
fn the_layout_flag_does_not_mean_that_the_whole_is_supported() {
    let mut encrypted = query(1080, LayoutGuid::ROW_MAJOR);
    encrypted.encrypted = true;
    assert_eq!(ask(&gpu(), encrypted), (true, Why::ENCRYPTION_NOT_SUPPORTED));
    assert_eq!(ask(&gpu(), query(1084, LayoutGuid::ROW_MAJOR)), (true, Why::RESOLUTION_NOT_SUPPORTED));
}

#[test]
fn the_null_guid_asks_about_the_unknown_layout_which_is_always_supported() {
    for setting in
        [("decoder.row_major_rows", "0"), ("driver.ddi_version", "117"), ("driver.video_ddi_version", "118")]
    {
        assert_eq!(ask(&device(&[setting]), query(1080, LayoutGuid::NULL)), (false, Why::empty()));
    }
}

#[test]
fn a_decoder_that_needs_eight_rows_takes_1088_and_not_1080() {
    let device = built_in("fpga");
    assert_eq!(
        ask(&device, query(1080, LayoutGuid::ROW_MAJOR)),
        (false, Why::DECODE_TARGET_TEXTURE_LAYOUT_NOT_SUPPORTED)
    );
    assert_eq!(ask(&device, query(1080, LayoutGuid::ROW_MAJOR_8)), (true, Why::RESOLUTION_NOT_SUPPORTED));
    assert_eq!(ask(&device, query(1088, LayoutGuid::ROW_MAJOR_8)), (true, Why::empty()));
}

#[test]
fn decoding_to_a_guid_needs_video_ddi_0119() {
    let old = device(&[("driver.video_ddi_version", "118")]);
    assert_eq!(
        ask(&old, query(1080, LayoutGuid::ROW_MAJOR)),
        (false, Why::DECODE_TARGET_TEXTURE_LAYOUT_NOT_SUPPORTED)
    );
    let support = old.check_guid_texture_layout(Some(&full_hd())).unwrap().support.unwrap().support1;
    assert!(support.contains(FormatSupport1::VIDEO_PROCESSOR_OUTPUT));
    assert!(!support.contains(FormatSupport1::DECODER_OUTPUT), "the two queries disagree");
}

#[test]
fn the_encoder_query_denies_every_codec_and_flags_a_layout_only_if_one_is_named() {
    for codec in [VideoEncoderCodec::H264, VideoEncoderCodec::Hevc, VideoEncoderCodec::Av1] {
        let (null, some) = (LayoutGuid::NULL, LayoutGuid::ROW_MAJOR);
        for (source, reconstructed, flags) in
            [(null, null, 0x1), (some, null, 0x2_0001), (null, some, 0x2_0001)]
        {
            let mut query = VideoEncoderQuery::new(codec, Format::NV12);
            (query.source_texture_layout, query.recon_pic_output_layout) = (source, reconstructed);
            let answer = gpu().check_video_encoder_support(&query).unwrap();
            assert_eq!(
                (answer.supported(), answer.layout_supported, answer.validation_flags.bits()),
                (false, false, flags)
            );
        }
    }
}
