//! The processor's caps, and what it refuses.

use lumasim::d3d12::*;

use crate::rig::*;

const NV12: VideoProcessInputDesc = VideoProcessInputDesc::new(Format::NV12, ColorSpace::JPEG);

fn output() -> VideoProcessOutputDesc {
    VideoProcessOutputDesc::new(Format::NV12, ColorSpace::JPEG)
}

fn caps(device: &Device) -> VideoProcessSupport {
    let query = VideoProcessQuery::new(NV12, (200, 100), Format::NV12, ColorSpace::JPEG);
    device.check_video_process_support(&query).unwrap().unwrap()
}

/// A device, its processor from NV12 to NV12, and two 200x100 textures.
struct Bench {
    device: Device,
    processor: VideoProcessor,
    from: Resource,
    to: Resource,
}

impl Bench {
    fn new() -> Self {
        let device = gpu();
        let processor = device.create_video_processor(&VideoProcessorDesc::new(output(), [NV12])).unwrap();
        let [from, to] =
            [(); 2].map(|()| create(&device, &ResourceDesc::texture_2d(Format::NV12, 200, 100)).unwrap());
        Self { device, processor, from, to }
    }

    /// Records a call and, if that is allowed, runs it.
    fn call(&self, output: VideoProcessOutput<'_>, inputs: &[VideoProcessInput<'_>]) -> Result<()> {
        let mut list = self.device.create_command_list(CommandListType::VideoProcess)?;
        list.process_frames(&self.processor, output, inputs)?;
        list.close()?;
        let queue = self.device.create_command_queue(CommandListType::VideoProcess)?;
        queue.execute(&[&list])?;
        queue.wait_idle()
    }

    fn with(&self, arguments: VideoProcessArguments) -> Result<()> {
        self.call(VideoProcessOutput::new(&self.to), &[VideoProcessInput::new(&self.from, arguments)])
    }
}

fn to_size(width: u32, height: u32) -> VideoProcessArguments {
    VideoProcessArguments::new(Rect::of_size(200, 100), Rect::of_size(width, height))
}

#[track_caller]
fn assert_bad_call(result: Result<()>) {
    assert_invalid(result, MessageId::VIDEO_PROCESS_FRAMES_INVALID_ARGUMENT);
}

#[test]
fn the_caps_and_creation_agree_on_eleven_formats() {
    let (device, mut supported) = (gpu(), Vec::new());
    for (&format, space) in
        Format::ALL.iter().flat_map(|format| [(format, ColorSpace::JPEG), (format, plain_space(RGBA))])
    {
        let ends = [
            (VideoProcessInputDesc::new(format, space), output()),
            (NV12, VideoProcessOutputDesc::new(format, space)),
        ];
        let [reads, writes] = ends.map(|(input, output)| {
            let query = VideoProcessQuery::new(input, (64, 64), output.format, output.color_space);
            let claimed = device.check_video_process_support(&query).unwrap().is_some();
            assert_eq!(
                device.create_video_processor(&VideoProcessorDesc::new(output, [input])).is_ok(),
                claimed
            );
            claimed
        });
        assert_eq!(reads, writes);
        supported.extend(reads.then_some(format));
    }
    assert!(
        supported.len() == 11 && YUV_FORMATS.iter().all(|format| supported.contains(format)),
        "{supported:?}"
    );
}

#[test]
fn the_caps_claim_no_keying_stereo_or_hdr() {
    assert_eq!(caps(&gpu()).features.bits(), 0x1 | 0x8 | 0x10 | 0x20);
    assert_eq!([1, 4, 12, 13, 14, 16, 18, 19].map(ColorSpace::from_number), [None; 8]);
}

#[test]
fn a_processor_has_up_to_the_claimed_number_of_inputs() {
    let device = gpu();
    let most = device.max_video_process_inputs() as usize;
    let make = |count| device.create_video_processor(&VideoProcessorDesc::new(output(), vec![NV12; count]));
    assert_invalid(make(0), MessageId::CREATE_VIDEO_PROCESSOR_CAPS_FAILURE);
    assert_invalid(make(most + 1), MessageId::CREATE_VIDEO_PROCESSOR_CAPS_FAILURE);

    let mut bench = Bench::new();
    bench.processor =
        bench.device.create_video_processor(&VideoProcessorDesc::new(output(), vec![NV12; most])).unwrap();
    let call = |count| {
        bench.call(
            VideoProcessOutput::new(&bench.to),
            &vec![VideoProcessInput::new(&bench.from, to_size(200, 100)); count],
        )
    };
    assert_eq!([call(0), call(1), call(most)], [Ok(()), Ok(()), Ok(())]);
    assert_bad_call(call(most + 1));
}

#[test]
fn the_background_and_the_alpha_stream_are_checked() {
    let outputs = [f32::NAN, -0.1, 1.1].map(|part| output().with_background_color([0.0, part, 0.0, 1.0]));
    for output in outputs.into_iter().chain([output().with_alpha_fill_mode(AlphaFillMode::SourceStream(1))]) {
        let made = gpu().create_video_processor(&VideoProcessorDesc::new(output, [NV12]));
        assert_invalid(made, MessageId::VIDEO_PROCESS_SUPPORT_INVALID_INPUT);
    }
}

#[test]
fn scaling_stops_exactly_at_the_claimed_size() {
    let bench = Bench::new();
    let (width, height) = caps(&bench.device).min_output_size;
    let turned = |width, height| to_size(width, height).with_orientation(Orientation::Clockwise90);
    bench.with(to_size(width, height)).unwrap();
    bench.with(turned(height, width)).unwrap();
    for too_small in [to_size(width - 1, height), to_size(width, height - 1), turned(width, height)] {
        assert_bad_call(bench.with(too_small));
    }
}

#[test]
fn filter_levels_stop_exactly_at_the_claimed_range() {
    use VideoProcessFilter::*;
    let bench = Bench::new();
    for filter in [Brightness, Contrast, Hue, Saturation, LumaOffset] {
        let (range, at) = (caps(&bench.device).filter_range(filter), |level| {
            bench.with(to_size(200, 100).with_filter_level(filter, level))
        });
        assert_eq!([at(range.minimum), at(range.maximum)], [Ok(()), Ok(())]);
        assert_bad_call(at(range.minimum - 1));
        assert_bad_call(at(range.maximum + 1));
    }
}

#[test]
fn a_field_takes_four_rows() {
    let bench = Bench::new();
    let of_rows = |rows| {
        let rectangle = Rect::of_size(8, rows);
        bench.with(VideoProcessArguments::new(rectangle, rectangle).with_field(VideoField::Bottom))
    };
    assert_eq!(of_rows(4), Ok(()));
    assert_bad_call(of_rows(3));
}

#[test]
fn alpha_is_from_0_to_1() {
    let bench = Bench::new();
    [f32::NAN, -0.01, 1.01]
        .into_iter()
        .for_each(|alpha| assert_bad_call(bench.with(to_size(200, 100).with_alpha_blending(alpha))));
}

#[test]
fn rectangles_are_not_empty_and_lie_in_their_images() {
    let (bench, fine) = (Bench::new(), Rect::of_size(200, 100));
    for bad in [
        Rect::of_size(201, 100),
        Rect::of_size(200, 101),
        Rect::of_size(0, 100),
        Rect { left: 50, right: 40, ..fine },
    ] {
        assert_bad_call(bench.with(VideoProcessArguments::new(bad, fine)));
        assert_bad_call(bench.with(VideoProcessArguments::new(fine, bad)));
        assert_bad_call(bench.call(VideoProcessOutput::new(&bench.to).with_target_rectangle(bad), &[]));
    }
}

#[test]
fn images_have_the_format_of_their_stream_and_are_named_by_their_first_plane() {
    let bench = Bench::new();
    for desc in [ResourceDesc::buffer(1 << 16), ResourceDesc::texture_2d(Format::YUY2, 200, 100)] {
        let wrong = create(&bench.device, &desc).unwrap();
        assert_bad_call(bench.call(VideoProcessOutput::new(&wrong), &[]));
        assert_bad_call(
            bench.call(VideoProcessOutput::new(&bench.to), &[VideoProcessInput::new(&wrong, to_size(8, 8))]),
        );
    }
    [1, 2].into_iter().for_each(|index| {
        assert_bad_call(bench.call(VideoProcessOutput::new(&bench.to).with_subresource(index), &[]))
    });
}

#[test]
fn an_image_is_not_processed_in_place() {
    let bench = Bench::new();
    assert_bad_call(
        bench.call(
            VideoProcessOutput::new(&bench.from),
            &[VideoProcessInput::new(&bench.from, to_size(8, 8))],
        ),
    );
}

#[test]
fn only_a_video_process_list_of_the_same_device_records_it() {
    let bench = Bench::new();
    let record = |device: &Device, kind| {
        device.create_command_list(kind)?.process_frames(
            &bench.processor,
            VideoProcessOutput::new(&bench.to),
            &[],
        )
    };
    assert_invalid(
        record(&bench.device, CommandListType::Direct),
        MessageId::LUMASIM_WRONG_COMMAND_LIST_TYPE,
    );
    assert_eq!(record(&gpu(), CommandListType::VideoProcess), Err(DeviceError::ForeignObject.into()));
}
