//! Colour conversion against the standards' equations in floating point.

use lumasim::d3d12::VideoProcessFilter::{Brightness, Contrast, Hue, Saturation};
use lumasim::d3d12::*;
use proptest::prelude::*;
use proptest::sample::select;

use super::{Picture, convert};
use crate::common::{pattern, seeded};
use crate::rig::{RGBA, YUV_FORMATS, gpu, plain_space};

const BGRA: Format = Format::B8G8R8A8_UNORM;
/// Each colour fills a patch this wide, so that its middle is clear of the chroma filters' reach.
const PATCH: usize = 16;

type Codes = [f64; 3];
pub type Coding = (Format, ColorSpace);

fn bits(format: Format) -> i32 {
    match format {
        Format::P010 | Format::Y210 => 10,
        Format::P016 | Format::Y216 => 16,
        _ => 8,
    }
}

/// Which of a two-row picture's elements hold the three channels of a pixel.
fn elements(format: Format, width: usize, x: usize, y: usize) -> [usize; 3] {
    let pixel = y * width + x;
    match format {
        RGBA => [0, 1, 2].map(|at| 4 * pixel + at),
        BGRA | Format::AYUV => [2, 1, 0].map(|at| 4 * pixel + at),
        Format::YUY2 | Format::Y210 | Format::Y216 => [2 * pixel, pixel / 2 * 4 + 1, pixel / 2 * 4 + 3],
        Format::NV11 => [pixel, 2 * width + pixel / 4 * 2, 2 * width + pixel / 4 * 2 + 1],
        _ => [pixel, 2 * width + x / 2 * 2, 2 * width + x / 2 * 2 + 1],
    }
}

fn patches(format: Format, colors: &[Codes]) -> Picture {
    let (width, mut words) = (colors.len() * PATCH, Vec::new());
    for (x, y) in (0..width).flat_map(|x| [(x, 0), (x, 1)]) {
        for (at, code) in elements(format, width, x, y).into_iter().zip(colors[x / PATCH]) {
            words.resize(words.len().max(at + 1).next_multiple_of(4), 0);
            words[at] = (code as u16) << (16 - bits(format));
        }
    }
    let bytes =
        words.iter().flat_map(|word| word.to_le_bytes().into_iter().skip(usize::from(bits(format) == 8)));
    Picture { format, size: (width as u32, 2), bytes: bytes.collect() }
}

/// The codes that the processor gives for each colour.
fn processed(device: &Device, from: Coding, to: Coding, levels: [i32; 4], colors: &[Codes]) -> Vec<Codes> {
    let picture = patches(from.0, colors);
    let mut arguments = VideoProcessArguments::new(picture.whole(), picture.whole());
    arguments.filter_levels = [Brightness, Contrast, Hue, Saturation].into_iter().zip(levels).collect();
    let bytes =
        convert(device, VideoProcessOutputDesc::new(to.0, to.1), picture.size, (&picture, from.1, arguments));
    let code = |at: usize| match bits(to.0) {
        8 => f64::from(bytes[at]),
        bits => f64::from(u16::from_le_bytes([bytes[2 * at], bytes[2 * at + 1]]) >> (16 - bits)),
    };
    (0..colors.len())
        .map(|index| elements(to.0, colors.len() * PATCH, index * PATCH + PATCH / 2, 1).map(code))
        .collect()
}

/// The code for zero and the codes from zero to one, as H.273 has them.
fn quantiser((format, space): Coding, channel: usize) -> (f64, f64) {
    let (unit, chroma) = (2f64.powi(bits(format) - 8), channel > 0 && space.model != ColorModel::Rgb);
    match (space.range == ColorRange::Full, chroma) {
        (true, false) => (0.0, 256.0 * unit - 1.0),
        (true, true) => (128.0 * unit, 256.0 * unit - 1.0),
        (false, false) => (16.0 * unit, 219.0 * unit),
        (false, true) => (128.0 * unit, 224.0 * unit),
    }
}

fn weights(model: ColorModel) -> (f64, f64) {
    match model {
        ColorModel::Bt601 => (0.299, 0.114),
        ColorModel::Bt2020 => (0.2627, 0.0593),
        _ => (0.2126, 0.0722),
    }
}

fn to_ycbcr([r, g, b]: Codes, model: ColorModel) -> Codes {
    let (kr, kb) = weights(model);
    let y = kr * r + (1.0 - kr - kb) * g + kb * b;
    [y, (b - y) / (1.0 - kb) / 2.0, (r - y) / (1.0 - kr) / 2.0]
}

fn to_rgb([y, cb, cr]: Codes, model: ColorModel) -> Codes {
    let (kr, kb) = weights(model);
    let (r, b) = (y + 2.0 * cr * (1.0 - kr), y + 2.0 * cb * (1.0 - kb));
    [r, (y - kr * r - kb * b) / (1.0 - kr - kb), b]
}

pub const NEUTRAL: [i32; 4] = [0, 100, 0, 100];

pub fn model(from: Coding, to: Coding, levels: [i32; 4], codes: Codes) -> Codes {
    let values =
        [0, 1, 2].map(|channel| (codes[channel] - quantiser(from, channel).0) / quantiser(from, channel).1);
    let [y, cb, cr] = if from.1.model == ColorModel::Rgb { to_ycbcr(values, from.1.model) } else { values };
    let [brightness, contrast, degrees, saturation] = levels.map(f64::from);
    let (length, angle) = (cb.hypot(cr) * contrast * saturation / 1e4, cr.atan2(cb) - degrees.to_radians());
    let rgb = to_rgb(
        [(y * contrast + brightness) / 100.0, length * angle.cos(), length * angle.sin()],
        from.1.model,
    );
    let values = if to.1.model == ColorModel::Rgb { rgb } else { to_ycbcr(rgb, to.1.model) };
    let highest = 2f64.powi(bits(to.0)) - 1.0;
    [0, 1, 2].map(|channel| {
        (values[channel] * quantiser(to, channel).1 + quantiser(to, channel).0).clamp(0.0, highest)
    })
}

/// The worst error in codes, over the corners of the code cube and some colours inside it.
fn worst_error(device: &Device, from: Coding, to: Coding, levels: [i32; 4], seed: u32) -> f64 {
    let corners = (0..8).map(|corner| [0, 1, 2].map(|bit| if corner >> bit & 1 == 1 { u16::MAX } else { 0 }));
    let noise = pattern(6 * 24, seed);
    let inside =
        noise.chunks(6).map(|bytes| [0, 2, 4].map(|at| u16::from_le_bytes([bytes[at], bytes[at + 1]])));
    let colors: Vec<_> =
        corners.chain(inside).map(|color| color.map(|word| f64::from(word >> (16 - bits(from.0))))).collect();
    let pairs = processed(device, from, to, levels, &colors).into_iter().zip(&colors);
    let errors = pairs.flat_map(|(got, &color)| {
        got.into_iter().zip(model(from, to, levels, color)).map(|(a, b)| (a - b).abs())
    });
    errors.fold(0.0, f64::max)
}

fn formats() -> Vec<Format> {
    YUV_FORMATS.into_iter().chain([RGBA, BGRA]).collect()
}

fn coding() -> impl Strategy<Value = Coding> {
    let models = select(&[ColorModel::Bt601, ColorModel::Bt709, ColorModel::Bt2020][..]);
    let ranges = select(&[ColorRange::Full, ColorRange::Studio][..]);
    let sitings = select(&[ChromaSiting::Center, ChromaSiting::Left, ChromaSiting::TopLeft][..]);
    (select(formats()), models, ranges, sitings).prop_map(|(format, model, range, siting)| {
        (format, ColorSpace::new(if format.is_yuv() { model } else { ColorModel::Rgb }, range, siting))
    })
}

/// Rounding alone costs half a code.
const TOLERANCE: f64 = 0.6;

#[test]
fn every_format_converts_to_every_other_within_a_code() {
    let device = gpu();
    for (from, to) in formats().into_iter().flat_map(|from| formats().into_iter().map(move |to| (from, to))) {
        let error = worst_error(&device, (from, plain_space(from)), (to, plain_space(to)), NEUTRAL, 1);
        assert!(error <= TOLERANCE, "{from} to {to} is {error} codes off");
    }
}

#[test]
fn every_colour_space_and_filter_level_is_within_a_code() {
    let device = gpu();
    let extreme = (select(&[-100, 100][..]), Just(200), -180..=180, Just(200)).prop_map(<[i32; 4]>::from);
    let levels = prop_oneof![
        Just(NEUTRAL),
        (-100..=100, 0..=200, -180..=180, 0..=200).prop_map(<[i32; 4]>::from),
        extreme
    ];
    proptest!(seeded(300), |(from in coding(), to in coding(), levels in levels, seed in any::<u32>())| {
        let error = worst_error(&device, from, to, levels, seed);
        prop_assert!(error <= TOLERANCE, "{error} codes off");
    });
}

/// The codes of 100% red, green and blue bars, as the three standards give them.
#[test]
fn colour_bars_have_their_published_codes() {
    let bars = [[255.0, 0.0, 0.0], [0.0, 255.0, 0.0], [0.0, 0.0, 255.0]];
    let published = [
        (Format::YUY2, 6, [[81, 90, 240], [145, 54, 34], [41, 240, 110]]),
        (Format::NV12, 8, [[63, 102, 240], [173, 42, 26], [32, 240, 118]]),
        (Format::Y210, 8, [[250, 409, 960], [691, 167, 105], [127, 960, 471]]),
        (Format::P010, 10, [[294, 387, 960], [658, 189, 100], [116, 960, 476]]),
    ];
    for (format, number, codes) in published {
        let to = (format, ColorSpace::from_number(number).unwrap());
        assert_eq!(
            processed(&gpu(), (RGBA, plain_space(RGBA)), to, NEUTRAL, &bars),
            codes.map(|bar| bar.map(f64::from))
        );
    }
}
