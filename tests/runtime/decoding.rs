use jpeg_encoder::SamplingFactor;
use lumasim::d3d12::CommandListType::VideoDecode;
use lumasim::d3d12::*;

use crate::common::*;

fn target(device: &Device, desc: ResourceDesc) -> Resource {
    device
        .create_committed_resource(
            HeapType::SYSTEM,
            HeapFlags::empty(),
            &desc,
            BarrierLayout::VideoDecodeWrite,
        )
        .unwrap()
}

#[test]
fn the_statistics_query_tells_a_cut_off_frame_from_a_whole_one() {
    let device = device(&[]);
    let bytes = jpeg(64, 48, SamplingFactor::F_2_1, 0);
    let headers = [&bytes[..], &bytes[..bytes.len() - 500]].map(|bytes| JpegHeaders::parse(bytes).unwrap());
    let (bitstream, decoder) =
        (upload(&device, &bytes), device.create_video_decoder(DecodeProfile::JPEG_422).unwrap());
    let output = target(&device, ResourceDesc::texture_2d(Format::YUY2, 64, 48).with_array_size(2));
    let queries = device.create_query_heap(QueryType::VideoDecodeStatistics, 2).unwrap();
    let results = device.create_buffer(HeapType::Readback, 64).unwrap();
    run(&device, VideoDecode, |list| {
        for (index, headers) in (0..).zip(&headers) {
            list.decode_frame(&decoder, (&output, index), headers, (&bitstream, 0))?;
            list.end_query(&queries, index)?;
        }
        list.resolve_query_data(&queries, 0, 2, &results, 0)
    })
    .unwrap();
    let damage: Vec<_> = contents(&results)
        .chunks(32)
        .map(|one| DecodeStatistics::from_bytes(one).unwrap().damaged_mcus)
        .collect();
    assert!(damage[0] == 0 && (1..24).contains(&damage[1]), "{damage:?}");
    let [whole, cut] = [0, 1].map(|slice| output.read_from_subresource(slice, None).unwrap());
    assert!(whole[..1024] == cut[..1024] && whole != cut);
    assert_eq!(device.take_messages(), []);
}

#[test]
fn bad_decode_arguments_are_refused() {
    let device = device(&[]);
    let bytes = jpeg(64, 48, SamplingFactor::F_2_2, 0);
    let (headers, bitstream) =
        (JpegHeaders::parse(&bytes).unwrap(), upload(&device, &[bytes, vec![0; 100]].concat()));
    let error = |profile, format, height, offset| {
        let (decoder, output) = (
            device.create_video_decoder(profile)?,
            target(&device, ResourceDesc::texture_2d(format, 64, height)),
        );
        device.create_command_list(VideoDecode)?.decode_frame(
            &decoder,
            (&output, 0),
            &headers,
            (&bitstream, offset),
        )
    };
    use DecodeError::{Bitstream, Output, UnknownProfile, Unsupported, WrongProfile};
    let (good, nv12) = (DecodeProfile::MJPEG_420, Format::NV12);
    assert_eq!(error(good, nv12, 48, 0), Ok(()));
    assert!(matches!(
        error(DecodeProfile::from_u128(7), nv12, 48, 0),
        Err(Error::Decode(UnknownProfile { .. }))
    ));
    assert!(matches!(error(DecodeProfile::MJPEG_444, nv12, 48, 0), Err(Error::Decode(WrongProfile { .. }))));
    assert!(matches!(error(good, Format::P010, 48, 0), Err(Error::Decode(Unsupported { .. }))));
    assert!(matches!(error(good, nv12, 46, 0), Err(Error::Decode(Output { .. }))));
    assert!(matches!(error(good, nv12, 48, 16), Err(Error::Decode(Bitstream { .. }))));
    assert!(matches!(error(good, nv12, 48, 256), Err(Error::Decode(Bitstream { .. }))));
}
