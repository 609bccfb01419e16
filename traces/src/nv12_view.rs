//! A frame of any format as NV12, which is what files, snapshots and reports show. A capture's hashes are
//! those of the frame's own bytes.

use lumasim_runtime::d3d12::{ColorSpace, Format, FrameRegion};

/// Where the top byte of each of a channel's samples lies.
#[derive(Clone, Copy)]
struct Channel<'a> {
    bytes: &'a [u8],
    row_bytes: usize,
    step: usize,
    shifts: (u32, u32),
}

impl Channel<'_> {
    fn at(&self, x: usize, y: usize) -> u8 {
        self.bytes[(y >> self.shifts.1) * self.row_bytes + (x >> self.shifts.0) * self.step]
    }
}

/// Y, Cb and Cr, or R, G and B.
fn channels<'a>(region: &FrameRegion, mut packed: &'a [u8]) -> Option<[Channel<'a>; 3]> {
    use Format::*;
    const NEUTRAL: Channel = Channel { bytes: &[128], row_bytes: 0, step: 0, shifts: (0, 0) };
    let mut planes = Vec::new();
    for shape in region.format.planes() {
        let row_bytes = shape.row_bytes(region.width) as usize;
        let bytes = packed.split_off(..row_bytes * shape.rows(region.height) as usize)?;
        planes.push(Channel {
            bytes,
            row_bytes,
            step: shape.unit_bytes as usize,
            shifts: (shape.shift_x, shape.shift_y),
        });
    }
    let from =
        |plane: usize, offset: usize| Channel { bytes: &planes[plane].bytes[offset..], ..planes[plane] };
    let paired = |[y, cb, cr]: [usize; 3]| {
        [Channel { step: planes[0].step / 2, shifts: (0, 0), ..from(0, y) }, from(0, cb), from(0, cr)]
    };
    Some(match region.format {
        NV11 => [from(0, 0), from(1, 0), from(1, 1)],
        P010 | P016 => [from(0, 1), from(1, 1), from(1, 3)],
        I420 | I422 | I444 => [from(0, 0), from(1, 0), from(2, 0)],
        Y800 => [from(0, 0), NEUTRAL, NEUTRAL],
        YUY2 => paired([0, 1, 3]),
        UYVY => paired([1, 0, 2]),
        Y210 | Y216 => paired([1, 3, 7]),
        AYUV | XYUV | B8G8R8A8_UNORM | B8G8R8X8_UNORM => [2, 1, 0].map(|offset| from(0, offset)),
        R8G8B8A8_UNORM | RGBX => [0, 1, 2].map(|offset| from(0, offset)),
        _ => return None,
    })
}

/// As in JPEG.
fn to_ycbcr(rgb: [u8; 3]) -> [u8; 3] {
    let [r, g, b] = rgb.map(f32::from);
    let y = 0.299 * r + 0.587 * g + 0.114 * b;
    [y, 128.0 + (b - y) / 1.772, 128.0 + (r - y) / 1.402].map(|value| (value + 0.5) as u8)
}

/// From the bytes that `read_frame` gives. It keeps each sample's top 8 bits, and the mean chroma of 2 by 2
/// pixels.
pub(crate) fn nv12_view(region: &FrameRegion, packed: Vec<u8>) -> Option<(Vec<u8>, ColorSpace)> {
    if region.format == Format::NV12 {
        return Some((packed, region.color_space));
    }
    let (channels, is_yuv) = (channels(region, &packed)?, region.format.is_yuv());
    let (width, height) = (region.width as usize, region.height as usize);
    let pixel = |x: usize, y: usize| {
        let samples = channels.map(|channel| channel.at(x.min(width - 1), y.min(height - 1)));
        if is_yuv { samples } else { to_ycbcr(samples) }
    };
    let mut nv12 = Vec::with_capacity(2 * width * height);
    (0..height).for_each(|y| nv12.extend((0..width).map(|x| pixel(x, y)[0])));
    for (x, y) in (0..height).step_by(2).flat_map(|y| (0..width).step_by(2).map(move |x| (x, y))) {
        let square = [pixel(x, y), pixel(x + 1, y), pixel(x, y + 1), pixel(x + 1, y + 1)];
        nv12.extend(
            [1, 2].map(|at| ((square.iter().map(|pixel| u16::from(pixel[at])).sum::<u16>() + 2) / 4) as u8),
        );
    }
    let as_jpeg = ColorSpace::new(ColorSpace::JPEG.model, region.color_space.range, ColorSpace::JPEG.siting);
    Some((nv12, if is_yuv { region.color_space } else { as_jpeg }))
}

#[cfg(test)]
mod tests {
    use lumasim_runtime::d3d12::PlaneRegion;

    use super::*;

    #[test]
    fn each_kind_of_format_shows_the_same_pair_of_pixels() {
        let view = |format, bytes: &[u8]| {
            let planes = [PlaneRegion { offset: 0, row_pitch: 0 }; 3];
            nv12_view(&FrameRegion::of_format(format, 2, 1, &planes, ColorSpace::JPEG), bytes.into())
                .map(|view| view.0)
        };
        for (format, bytes) in [
            (Format::I420, &[10, 20, 30, 40][..]),
            (Format::I444, &[10, 20, 29, 31, 39, 40]),
            (Format::YUY2, &[10, 30, 20, 40]),
            (Format::UYVY, &[30, 10, 40, 20]),
            (Format::XYUV, &[40, 30, 10, 0, 40, 30, 20, 0]),
            (Format::P010, &[0, 10, 0, 20, 0, 30, 0, 40]),
            (Format::Y210, &[0, 10, 0, 30, 0, 20, 0, 40]),
        ] {
            assert_eq!(view(format, bytes).unwrap(), [10, 20, 30, 40], "{format}");
            assert_eq!(view(format, &bytes[1..]), None);
        }
        assert_eq!(view(Format::Y800, &[10, 20]).unwrap(), [10, 20, 128, 128]);
        assert_eq!(view(Format::B8G8R8X8_UNORM, &[0, 0, 255, 0].repeat(2)).unwrap(), [76, 76, 85, 255]);
        assert_eq!(view(Format::RGBX, &[255, 0, 0, 0].repeat(2)).unwrap(), [76, 76, 85, 255]);
    }
}
