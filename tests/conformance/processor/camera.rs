//! `lumasim camera` with `--size`, `--rotate`, `--range` and `--matrix`.

use std::fs;

use jpeg_encoder::SamplingFactor;
use lumasim::d3d12::*;

use super::color::{NEUTRAL, model};
use super::{Picture, convert};
use crate::common::{jpeg, lumasim};
use crate::rig::gpu;

const SIZE: (u32, u32) = (72, 40);

/// The file that the program writes for a 4:2:0 picture of this size.
fn camera_sized((width, height): (u32, u32), arguments: &str, name: &str) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("in.jpg"), jpeg(width as u16, height as u16, SamplingFactor::R_4_2_0, 1))
        .unwrap();
    lumasim()
        .current_dir(&folder)
        .args(["camera", "in.jpg", "-o", name])
        .args(arguments.split_whitespace())
        .assert()
        .success();
    fs::read(folder.path().join(name)).unwrap()
}

fn camera(arguments: &str) -> Vec<u8> {
    camera_sized(SIZE, arguments, "out.nv12")
}

/// A plane of `unit`-byte texels, turned clockwise.
fn turn(plane: &[u8], width: usize, unit: usize) -> Vec<u8> {
    (0..width)
        .flat_map(|x| plane.chunks(width * unit).rev().flat_map(move |row| &row[x * unit..][..unit]))
        .copied()
        .collect()
}

#[test]
fn rotate_turns_both_planes_clockwise() {
    let (mut expected, mut width, mut height) = (camera(""), SIZE.0 as usize, SIZE.1 as usize);
    for degrees in [90, 180, 270] {
        let (luma, chroma) = expected.split_at(width * height);
        (expected, width, height) =
            ([turn(luma, width, 1), turn(chroma, width / 2, 2)].concat(), height, width);
        assert!(camera(&format!("--rotate {degrees}")) == expected, "{degrees}");
    }
}

#[test]
fn size_is_that_after_rotation_and_uses_the_polyphase_scaler() {
    let picture = Picture { format: Format::NV12, size: SIZE, bytes: camera("") };
    let arguments = VideoProcessArguments::new(picture.whole(), Rect::of_size(30, 100))
        .with_orientation(Orientation::Clockwise90);
    let output = VideoProcessOutputDesc::new(Format::NV12, ColorSpace::JPEG);
    let expected = convert(
        &gpu(),
        output,
        (30, 100),
        (&picture, ColorSpace::JPEG, arguments.with_scaler(Scaler::Polyphase)),
    );
    for path in ["staging", "vpblit"] {
        assert!(camera(&format!("--size 30x100 --rotate 90 --path {path}")) == expected, "{path}");
    }
}

#[test]
fn odd_sizes_come_out_whole() {
    assert_eq!(camera_sized((33, 17), "--rotate 90", "out.nv12").len(), 17 * 33 + 18 * 17);
    assert_eq!(camera("--size 21x7").len(), 21 * 7 + 22 * 4);
}

#[test]
fn a_size_out_of_reach_is_bad_usage() {
    for size in ["0x10", "2x2", "20000x100"] {
        lumasim().args(["camera", "--frames", "1", "--size", size]).assert().code(2);
    }
}

#[test]
fn range_and_matrix_follow_the_model() {
    use ColorModel::*;
    let (plain, pixels) = (camera(""), (SIZE.0 * SIZE.1) as usize);
    let cases = [
        ("--range studio", Bt601, ColorRange::Studio),
        ("--matrix 2020", Bt2020, ColorRange::Full),
        ("--range studio --matrix 709", Bt709, ColorRange::Studio),
    ];
    for (arguments, matrix, range) in cases {
        let (converted, to) = (camera(arguments), ColorSpace::new(matrix, range, ChromaSiting::Center));
        for (x, y) in (0..pixels).map(|at| (at % SIZE.0 as usize, at / SIZE.0 as usize)) {
            // Luma takes its chroma from the four closest samples, with weights of 9, 3, 3 and 1.
            let near = |at: usize, side: u32| {
                [(at / 2, 0.75), ((at / 2 + at % 2 * 2).clamp(1, side as usize / 2) - 1, 0.25)]
            };
            let place = |x: usize, y: usize| pixels + y * SIZE.0 as usize + 2 * x;
            let taps = near(x, SIZE.0).map(|(x, a)| near(y, SIZE.1).map(|(y, b)| (place(x, y), a * b)));
            let chroma = |channel: usize| {
                taps.as_flattened().iter().map(|(at, weight)| f64::from(plain[at + channel]) * weight).sum()
            };
            let expect = |codes| model((Format::NV12, ColorSpace::JPEG), (Format::NV12, to), NEUTRAL, codes);
            let (luma, own) = (y * SIZE.0 as usize + x, place(x / 2, y / 2));
            let [_, cb, cr] = expect([0, plain[own], plain[own + 1]].map(f64::from));
            let wanted =
                [(luma, expect([plain[luma].into(), chroma(0), chroma(1)])[0]), (own, cb), (own + 1, cr)];
            assert!(
                wanted.iter().all(|&(at, code)| (f64::from(converted[at]) - code).abs() <= 0.6),
                "{arguments} at {x},{y}"
            );
        }
    }
}

#[test]
fn y4m_is_tagged_with_size_siting_and_range() {
    for (arguments, tags) in [
        ("", ["W72", "H40", "C420jpeg", "XCOLORRANGE=FULL"]),
        ("--range studio --rotate 270", ["W40", "H72", "C420jpeg", "XCOLORRANGE=LIMITED"]),
    ] {
        let file = camera_sized(SIZE, arguments, "out.y4m");
        let header = String::from_utf8_lossy(file.split(|&byte| byte == b'\n').next().unwrap());
        assert!(tags.iter().all(|tag| header.split(' ').any(|word| word == *tag)), "{header}");
    }
}

#[test]
fn the_direct_path_copes_with_a_decoder_that_needs_eight_rows() {
    assert!(camera("--profile fpga --path direct") == camera("--path staging"));
}
