//! Orientation, scaling, siting and blending, on pictures small enough to work out on paper.

use lumasim::d3d12::*;

use super::{Picture, convert, draw};
use crate::rig::{RGBA, create, gpu, noisy, record_blit, texels};

const RGB: ColorSpace = ColorSpace::RGB_FULL_G22_NONE_P709;

fn rgba(size: (u32, u32), pixels: &[[u8; 4]]) -> Picture {
    Picture { format: RGBA, size, bytes: pixels.concat() }
}

fn grey(size: (u32, u32), values: &[u8]) -> Picture {
    rgba(size, &values.iter().map(|&value| [value, value, value, 255]).collect::<Vec<_>>())
}

fn row(left: u32, right: u32) -> Rect {
    Rect { left, top: 0, right, bottom: 1 }
}

fn reds(
    picture: &Picture,
    size: (u32, u32),
    adjust: impl FnOnce(VideoProcessArguments) -> VideoProcessArguments,
) -> Vec<u8> {
    let arguments = adjust(VideoProcessArguments::new(picture.whole(), Rect::of_size(size.0, size.1)));
    convert(&gpu(), VideoProcessOutputDesc::new(RGBA, RGB), size, (picture, RGB, arguments))
        .into_iter()
        .step_by(4)
        .collect()
}

#[test]
fn the_eight_orientations_turn_clockwise_and_then_flip() {
    use Orientation::*;
    let cases = [
        (Default, (3, 2), b"abcdef"),
        (FlipHorizontal, (3, 2), b"cbafed"),
        (Clockwise90, (2, 3), b"daebfc"),
        (Clockwise90FlipHorizontal, (2, 3), b"adbecf"),
        (Clockwise180, (3, 2), b"fedcba"),
        (FlipVertical, (3, 2), b"defabc"),
        (Clockwise270, (2, 3), b"cfbead"),
        (Clockwise270FlipHorizontal, (2, 3), b"fcebda"),
    ];
    for (number, (orientation, size, expected)) in cases.into_iter().enumerate() {
        assert_eq!((orientation as usize, orientation.transposes()), (number, size == (2, 3)));
        assert_eq!(
            reds(&grey((3, 2), b"abcdef"), size, |arguments| arguments.with_orientation(orientation)),
            expected
        );
    }
}

#[test]
fn each_scaler_has_its_own_response_to_a_step() {
    let step =
        |scaler| reds(&grey((4, 1), &[60, 60, 180, 180]), (8, 1), |arguments| arguments.with_scaler(scaler));
    assert_eq!(step(Scaler::Nearest), [60, 60, 60, 60, 180, 180, 180, 180]);
    assert_eq!(step(Scaler::Bilinear), [60, 60, 60, 90, 150, 180, 180, 180]);
    // Lanczos's weights at a quarter of a sample are 0.007, -0.068, 0.271, 0.893, -0.133 and 0.030.
    assert_eq!(step(Scaler::Polyphase), [64, 53, 48, 85, 155, 192, 187, 176]);
}

#[test]
fn chroma_siting_moves_the_samples() {
    let pixels = [0, 40, 80, 120].into_iter().chain([100, 140, 180, 220]).flat_map(|cb| [128, cb, 50, 255]);
    let picture = Picture { format: Format::AYUV, size: (4, 2), bytes: pixels.collect() };
    // Beyond the edge the first column or row repeats.
    for (siting, expected) in [
        (ChromaSiting::Center, [70, 150]),
        (ChromaSiting::Left, [60, 130]),
        (ChromaSiting::TopLeft, [35, 105]),
    ] {
        let output = VideoProcessOutputDesc::new(
            Format::NV12,
            ColorSpace::new(ColorModel::Bt601, ColorRange::Full, siting),
        );
        let arguments = VideoProcessArguments::new(picture.whole(), picture.whole());
        let bytes = convert(&gpu(), output, (4, 2), (&picture, ColorSpace::JPEG, arguments));
        assert_eq!([bytes[8], bytes[10]], expected, "{siting:?}");
    }
}

#[test]
fn layers_blend_over_the_background_inside_the_target() {
    let (device, red, green) =
        (gpu(), rgba((1, 1), &[[200, 0, 0, 0]]), rgba((2, 1), &[[0, 200, 0, 255], [0, 200, 0, 51]]));
    let layers = [
        (&red, RGB, VideoProcessArguments::new(row(0, 1), row(0, 3))),
        (&green, RGB, VideoProcessArguments::new(row(0, 2), row(2, 4)).with_alpha_blending(0.5)),
    ];
    let colours = [[9, 9, 9], [200, 0, 0], [100, 100, 0], [0, 20, 90], [0, 0, 100], [9, 9, 9]];
    let fills = [
        (AlphaFillMode::Opaque, [9, 255, 255, 255, 255, 9]),
        (AlphaFillMode::Background, [9, 102, 102, 102, 102, 9]),
        (AlphaFillMode::Destination, [9; 6]),
        (AlphaFillMode::SourceStream(1), [9, 102, 255, 51, 102, 9]),
    ];
    for (mode, alphas) in fills {
        let output =
            VideoProcessOutputDesc::new(RGBA, RGB).with_background_color([0.0, 0.0, 100.0 / 255.0, 0.4]);
        let canvas = rgba((6, 1), &[[9; 4]; 6]).upload(&device);
        let expected: Vec<_> =
            colours.into_iter().zip(alphas).flat_map(|([r, g, b], a)| [r, g, b, a]).collect();
        assert_eq!(
            draw(&device, output.with_alpha_fill_mode(mode), (&canvas, Some(row(1, 5))), &layers),
            expected,
            "{mode:?}"
        );
    }
}

#[test]
fn the_default_background_is_black_in_any_coding() {
    let cases = [
        (Format::YUY2, ColorSpace::JPEG, vec![0, 128, 0, 128]),
        (Format::YUY2, ColorSpace::YCBCR_STUDIO_G22_LEFT_P709, vec![16, 128, 16, 128]),
        (Format::Y210, ColorSpace::YCBCR_STUDIO_G22_LEFT_P2020, vec![0, 16, 0, 128, 0, 16, 0, 128]),
        (Format::Y216, ColorSpace::JPEG, vec![0, 0, 0, 128, 0, 0, 0, 128]),
        (RGBA, ColorSpace::RGB_STUDIO_G22_NONE_P709, vec![16, 16, 16, 255, 16, 16, 16, 255]),
    ];
    for (format, space, black) in cases {
        let layer = (&grey((1, 1), &[255]), RGB, VideoProcessArguments::new(row(0, 1), row(2, 4)));
        assert!(
            convert(&gpu(), VideoProcessOutputDesc::new(format, space), (4, 1), layer).starts_with(&black),
            "{format}"
        );
    }
}

#[test]
fn subresources_choose_array_slices_of_one_texture() {
    let device = gpu();
    let (array, before) =
        noisy(&device, &ResourceDesc::texture_2d(Format::NV12, 16, 16).with_array_size(3), 8);
    let (output, input) = (
        VideoProcessOutputDesc::new(Format::NV12, ColorSpace::JPEG),
        VideoProcessInputDesc::new(Format::NV12, ColorSpace::JPEG),
    );
    let processor = device.create_video_processor(&VideoProcessorDesc::new(output, [input])).unwrap();
    let input = VideoProcessInput::new(
        &array,
        VideoProcessArguments::new(Rect::of_size(16, 16), Rect::of_size(16, 16)),
    );
    crate::common::run(&device, CommandListType::VideoProcess, |list| {
        #[allow(deprecated, reason = "the withdrawn layout still works")]
        list.barrier(&[Barrier::texture(&array, BarrierLayout::Common, BarrierLayout::VideoQueueCommon)])?;
        list.process_frames(
            &processor,
            VideoProcessOutput::new(&array).with_subresource(1),
            &[input.with_subresource(2)],
        )
    })
    .unwrap();
    let mut expected = before;
    expected.copy_within(512..768, 256);
    expected.copy_within(1024.., 896);
    assert!(texels(&array) == expected);
}

#[test]
fn more_work_costs_more_cycles() {
    let cycles = |format, width| {
        let device = gpu();
        let texture = |format, width| create(&device, &ResourceDesc::texture_2d(format, width, 128)).unwrap();
        let (output, input) = (texture(format, width), texture(Format::NV12, 256));
        crate::common::run(&device, CommandListType::VideoProcess, |list| {
            record_blit(&device, list, &output, &input)
        })
        .unwrap();
        device.report().unwrap().engines.vpblit.busy_cycles
    };
    let (repack, enlarged) = (cycles(Format::NV12, 256), cycles(Format::NV12, 1024));
    assert!(repack > 0 && enlarged > 2 * repack && cycles(RGBA, 1024) > enlarged);
}
