//! The processor in floating point, a sample at a time, with its own idea of each format.

use std::f64::consts::PI;

use lumasim_isa::blit::{AlphaFill, BlitInput, BlitJob, ColorMatrix, OPAQUE, Scaler, Siting};
use lumasim_isa::{Format, Rect, Surface};

/// A surface's planes without padding.
pub struct Image<'a> {
    pub surface: &'a Surface,
    pub bytes: &'a [u8],
}

fn has_alpha(format: Format) -> bool {
    matches!(format, Format::AYUV | Format::R8G8B8A8_UNORM | Format::B8G8R8A8_UNORM)
}

/// Whether the fourth channel is no alpha.
pub fn has_filler(format: Format) -> bool {
    matches!(format, Format::XYUV | Format::RGBX | Format::B8G8R8X8_UNORM)
}

pub fn channels(format: Format) -> usize {
    if format == Format::Y800 { 1 } else { 3 + usize::from(has_alpha(format) || has_filler(format)) }
}

/// The pixels across and down for each of a channel's samples.
pub fn spacing(format: Format, channel: usize) -> [u32; 2] {
    match format {
        _ if channel == 0 || channels(format) == 4 => [1, 1],
        Format::I444 | Format::Y800 => [1, 1],
        Format::NV11 => [4, 1],
        Format::YUY2 | Format::Y210 | Format::Y216 | Format::UYVY | Format::I422 => [2, 1],
        _ => [2, 2],
    }
}

/// What one code is worth in 16 bits.
pub fn step(format: Format) -> f64 {
    match format {
        Format::P016 | Format::Y216 => 1.0,
        Format::P010 | Format::Y210 => 64.0,
        _ => 256.0,
    }
}

impl Image<'_> {
    /// What memory holds for a sample, as 16 bits.
    pub fn stored(&self, channel: usize, [x, y]: [u32; 2]) -> f64 {
        let Surface { format, width, height, .. } = *self.surface;
        let (w, h, x, y) = (width as usize, height as usize, x as usize, y as usize);
        let element = match (format, channel) {
            (Format::R8G8B8A8_UNORM | Format::RGBX, _) => 4 * (y * w + x) + channel,
            (Format::B8G8R8A8_UNORM | Format::B8G8R8X8_UNORM | Format::AYUV | Format::XYUV, _) => {
                4 * (y * w + x) + [2, 1, 0, 3][channel]
            }
            (Format::YUY2 | Format::Y210 | Format::Y216, 0) => 2 * (y * w + x),
            (Format::YUY2 | Format::Y210 | Format::Y216, _) => 2 * y * w + 4 * x + 2 * channel - 1,
            (Format::UYVY, 0) => 2 * (y * w + x) + 1,
            (Format::UYVY, _) => 2 * y * w + 4 * x + 2 * (channel - 1),
            (_, 0) => y * w + x,
            (Format::I420 | Format::I422 | Format::I444, _) => {
                let [across, down] = spacing(format, channel).map(|spacing| spacing as usize);
                w * h + ((channel - 1) * h / down + y) * w / across + x
            }
            (Format::NV11, _) => w * h + y * w / 2 + 2 * x + channel - 1,
            _ => w * h + y * w + 2 * x + channel - 1,
        };
        match step(format) {
            256.0 => f64::from(self.bytes[element]) * 256.0,
            _ => u16::from_le_bytes([self.bytes[2 * element], self.bytes[2 * element + 1]]).into(),
        }
    }

    fn sample(&self, channel: usize, at: [u32; 2]) -> f64 {
        if channel >= channels(self.surface.format) {
            return 32768.0;
        }
        let step = step(self.surface.format);
        (self.stored(channel, at) / step).floor() * step
    }
}

fn sides(rect: Rect) -> [(f64, f64); 2] {
    [(rect.left.into(), rect.width().into()), (rect.top.into(), rect.height().into())]
}

pub fn covers(rect: Rect, [x, y]: [u32; 2], [across, down]: [u32; 2]) -> bool {
    (rect.left / across..rect.right.div_ceil(across)).contains(&x)
        && (rect.top / down..rect.bottom.div_ceil(down)).contains(&y)
}

/// Where sample 0 lies along an axis, in pixels from the edge.
fn site(siting: Siting, axis: usize, spacing: f64) -> f64 {
    if [siting.left, siting.top][axis] { 0.5 } else { spacing / 2.0 }
}

fn weight(scaler: Option<Scaler>, distance: f64, width: f64) -> f64 {
    let sinc = |x: f64| if x == 0.0 { 1.0 } else { (PI * x).sin() / (PI * x) };
    let x = distance.abs() / width;
    match scaler {
        None => ((distance + 0.5).min(width / 2.0) - (distance - 0.5).max(-width / 2.0)).max(0.0),
        Some(Scaler::Nearest) => f64::from(distance > -0.5 + 1e-9 && distance <= 0.5 + 1e-9),
        Some(Scaler::Bilinear) => (1.0 - x).max(0.0),
        Some(Scaler::Polyphase) if x < 3.0 => sinc(x) * sinc(x / 3.0),
        Some(Scaler::Polyphase) => 0.0,
    }
}

/// One output sample, and the grid that it is on.
#[derive(Clone, Copy)]
struct Spot {
    at: [u32; 2],
    spacing: [u32; 2],
    siting: Siting,
}

/// The source samples and weights for `spot` along one of the output's axes.
fn filter(input: &BlitInput, channel: usize, spot: Spot, axis: usize) -> Vec<(u32, f64)> {
    let source_axis = axis ^ usize::from(input.turn.transpose);
    let ((from, from_len), (to, to_len)) = (sides(input.source)[source_axis], sides(input.destination)[axis]);
    let from_spacing = f64::from(spacing(input.surface.format, channel)[source_axis]);
    let to_spacing = f64::from(spot.spacing[axis]);
    let fraction =
        (f64::from(spot.at[axis]) * to_spacing + site(spot.siting, axis, to_spacing) - to) / to_len;
    let fraction = if [input.turn.mirror_x, input.turn.mirror_y][axis] { 1.0 - fraction } else { fraction };
    let scaler = (from_len != to_len).then_some(input.scaler);
    // Sample `n` of a field is row `stride * n + parity` of its plane.
    let field = input.field.filter(|_| source_axis == 1);
    let (stride, parity) = field.map_or((1.0, 0.0), |parity| (2.0, f64::from(parity as u8)));
    let mut step = from_len / to_len * to_spacing / from_spacing / stride;
    if scaler == Some(Scaler::Nearest) {
        step = (step * 65536.0 + 1e-6).round() / 65536.0;
    }
    let origin = ((from - site(input.siting, source_axis, from_spacing)) / from_spacing - parity) / stride;
    let (centre, width) = (origin + fraction * to_len / to_spacing * step, step.max(1.0));
    let (first, last) = ((from / from_spacing).floor(), ((from + from_len) / from_spacing).ceil() - 1.0);
    let (first, last) = (((first - parity) / stride).ceil(), ((last - parity) / stride).floor());
    let reach = ((centre - 3.0 * width) as i32 - 1..=(centre + 3.0 * width) as i32 + 1).map(f64::from);
    let taps = reach
        .map(|at| ((at.clamp(first, last) * stride + parity) as u32, weight(scaler, at - centre, width)));
    taps.filter(|tap| tap.1 != 0.0).collect()
}

fn clamp(value: f64) -> f64 {
    value.clamp(0.0, 65535.0)
}

fn resample(input: &BlitInput, image: &Image, channel: usize, spot: Spot) -> f64 {
    let apply = |taps: &[(u32, f64)], value: &dyn Fn(u32) -> f64| {
        clamp(
            taps.iter().map(|&(at, w)| value(at) * w).sum::<f64>()
                / taps.iter().map(|tap| tap.1).sum::<f64>(),
        )
    };
    let [across, down] = [0, 1].map(|axis| filter(input, channel, spot, axis));
    let sample = |x, y| image.sample(channel, if input.turn.transpose { [y, x] } else { [x, y] });
    apply(&across, &|x| apply(&down, &|y| sample(x, y)))
}

/// What a sample in the target should be, before it is rounded to the output's depth.
pub fn expected(job: &BlitJob, images: &[Image], channel: usize, at: [u32; 2]) -> f64 {
    let spot = Spot { at, spacing: spacing(job.output.format, channel), siting: job.siting };
    if channel == 3 && has_filler(job.output.format) {
        return 65535.0;
    }
    let mut value = f64::from(job.background[channel]);
    for (index, (input, image)) in job.inputs.iter().zip(images).enumerate() {
        let Rect { left, top, right, bottom } = input.destination;
        let target = job.target;
        let meets = left < target.right && target.left < right && top < target.bottom && target.top < bottom;
        if !meets || !covers(input.destination, at, spot.spacing) {
            continue;
        }
        let alpha = if has_alpha(input.surface.format) { resample(input, image, 3, spot) } else { 65535.0 };
        if channel == 3 {
            value = if job.alpha_fill == AlphaFill::Input(index as u8) { alpha } else { value };
            continue;
        }
        let convert = |sample: &dyn Fn(usize) -> f64| {
            let terms = input.matrix.gains[channel].iter().enumerate().map(|(source, &gain)| {
                (sample(source) - 32768.0) * f64::from(gain) / f64::from(ColorMatrix::UNIT_GAIN)
            });
            let offset = f64::from(input.matrix.offsets[channel]) / f64::from(ColorMatrix::UNIT_OFFSET);
            clamp(terms.sum::<f64>() + offset + 32768.0)
        };
        let over = convert(&|source| resample(input, image, source, spot));
        let Some(weight) = input.blend.map(|weight| f64::from(weight) / f64::from(OPAQUE)) else {
            value = over;
            continue;
        };
        let coverage = weight * (alpha / 65280.0).min(1.0);
        value = match input.premultiplied.filter(|_| has_alpha(input.surface.format)) {
            Some(black) => {
                let black = convert(&|source| black[source].into());
                clamp(black + (value - black) * (1.0 - coverage) + (over - black) * weight)
            }
            None => value + (over - value) * coverage,
        };
    }
    value
}
