//! A layout works for what its support bits claim, and is refused for what they do not.

use jpeg_encoder::SamplingFactor;
use lumasim::d3d12::FormatSupport1 as Bits;
use lumasim::d3d12::*;

use crate::common::{device, jpeg, run, upload};
use crate::rig::*;

fn bits(device: &Device, desc: &ResourceDesc) -> Bits {
    device.check_guid_texture_layout(Some(desc)).unwrap().support.unwrap().support1
}

fn in_each_guid(format: Format) -> [ResourceDesc; 4] {
    [PUBLIC[0], PUBLIC[1], PRIVATE[0], PRIVATE[1]]
        .map(|guid| row_major(format, 48, 48).with_layout_guid(guid))
}

/// Checks a use against a bit, and returns what it gave if it was allowed.
#[track_caller]
fn as_claimed<T: std::fmt::Debug>(
    device: &Device,
    desc: &ResourceDesc,
    bit: Bits,
    result: Result<T>,
) -> Option<T> {
    if bits(device, desc).contains(bit) {
        return Some(result.unwrap());
    }
    assert_invalid(result, MessageId::GUID_TEXTURE_LAYOUT_UNSUPPORTED);
    None
}

#[test]
fn the_bits_have_the_documented_values() {
    let one = [
        Bits::TEXTURE2D,
        Bits::SHADER_LOAD,
        Bits::MIP,
        Bits::RENDER_TARGET,
        Bits::DISPLAY,
        Bits::DECODER_OUTPUT,
    ];
    assert_eq!(one.map(|bit| bit.bits()), [0x20, 0x100, 0x1000, 0x4000, 0x8_0000, 0x800_0000]);
    let video = [Bits::VIDEO_PROCESSOR_OUTPUT, Bits::VIDEO_PROCESSOR_INPUT, Bits::VIDEO_ENCODER];
    assert_eq!(video.map(|bit| bit.bits()), [0x1000_0000, 0x2000_0000, 0x4000_0000]);
    let two = [FormatSupport2::UAV_TYPED_LOAD, FormatSupport2::UAV_TYPED_STORE, FormatSupport2::DISPLAYABLE];
    assert_eq!(two.map(|bit| bit.bits()), [0x40, 0x80, 0x1_0000]);
}

#[test]
fn no_layout_claims_hardware_that_the_gpu_lacks() {
    let (device, absent) =
        (gpu(), Bits::VIDEO_ENCODER | Bits::DISPLAY | Bits::DEPTH_STENCIL | Bits::TEXTURE3D);
    for desc in [Format::NV12, Format::YUY2, RGBA].into_iter().flat_map(in_each_guid) {
        assert_eq!(bits(&device, &desc) & absent, Bits::empty());
    }
}

#[test]
fn the_two_public_guids_have_the_same_capabilities() {
    let device = gpu();
    for [four, eight, ..] in YUV_FORMATS.into_iter().chain([RGBA]).map(in_each_guid) {
        assert_eq!(bits(&device, &four), bits(&device, &eight));
    }
}

#[test]
fn unordered_access_to_a_layout_without_it_is_unsupported() {
    let desc = row_major(RGBA, 64, 64).with_flags(ResourceFlags::ALLOW_UNORDERED_ACCESS);
    assert_refused(&gpu(), &desc, MessageId::GUID_TEXTURE_LAYOUT_UNSUPPORTED);
}

#[test]
fn the_video_processor_reads_and_writes_every_guid() {
    let device = gpu();
    for desc in
        [Format::NV12, Format::YUY2, Format::P016, Format::NV11, RGBA].into_iter().flat_map(in_each_guid)
    {
        assert!(bits(&device, &desc).contains(Bits::VIDEO_PROCESSOR_INPUT | Bits::VIDEO_PROCESSOR_OUTPUT));
        let opaque = ResourceDesc::texture_2d(desc.format, 48, 48);
        let ((first, bytes), middle, last) =
            (noisy(&device, &opaque, 5), create(&device, &desc).unwrap(), create(&device, &opaque).unwrap());
        blit(&device, &middle, &first);
        blit(&device, &last, &middle);
        assert!(texels(&middle) == bytes && texels(&last) == bytes, "{desc}");
    }
    assert_quiet(&device);
}

fn decode(device: &Device, desc: &ResourceDesc) -> Result<Resource> {
    let bytes = jpeg(48, 48, SamplingFactor::R_4_2_0, 1);
    let (headers, bitstream, output) =
        (JpegHeaders::parse(&bytes).unwrap(), upload(device, &bytes), create(device, desc)?);
    let (decoder, mut list) = (
        device.create_video_decoder(headers.profile())?,
        device.create_command_list(CommandListType::VideoDecode)?,
    );
    let layouts = [(&output, BarrierLayout::VideoDecodeWrite)];
    in_layouts(&mut list, &layouts, |list| {
        list.decode_frame(&decoder, (&output, 0), &headers, (&bitstream, 0))
    })?;
    list.close()?;
    let queue = device.create_command_queue(CommandListType::VideoDecode)?;
    queue.execute(&[&list])?;
    queue.wait_idle().map(|()| output)
}

#[test]
fn the_decoder_writes_exactly_the_guids_that_claim_it() {
    let expected = texels(&decode(&gpu(), &ResourceDesc::texture_2d(Format::NV12, 48, 48)).unwrap());
    for (rows, claims) in
        [("4", [true; 4]), ("8", [false, true, true, true]), ("0", [false, false, true, true])]
    {
        let device = device(&[("decoder.row_major_rows", rows)]);
        let outputs = in_each_guid(Format::NV12)
            .map(|desc| as_claimed(&device, &desc, Bits::DECODER_OUTPUT, decode(&device, &desc)));
        assert_eq!(outputs.each_ref().map(Option::is_some), claims);
        assert!(outputs.iter().flatten().all(|output| texels(output) == expected));
    }
}

#[test]
fn the_video_processor_reaches_four_rows_where_the_decoder_cannot() {
    let device = built_in("fpga");
    let [four, eight, ..] = in_each_guid(Format::NV12);
    let (decoded, output) = (decode(&device, &eight).unwrap(), create(&device, &four).unwrap());
    blit(&device, &output, &decoded);
    assert!(texels(&output) == texels(&decoded));
}
