//! VA-API's pixel formats.

use lumasim_runtime::d3d12::Format;

use crate::sys::ImageFormat;
use crate::sys::rt_format::*;

#[derive(Clone, Copy, Debug)]
pub struct PixelFormat {
    pub fourcc: u32,
    pub format: Format,
    /// Its chroma sampling and depth.
    pub rt_format: u32,
}

const fn pixels(fourcc: &[u8; 4], format: Format, rt_format: u32) -> PixelFormat {
    PixelFormat { fourcc: u32::from_le_bytes(*fourcc), format, rt_format }
}

/// The first of each sampling is the one that a surface gets if the program names none.
pub const PIXEL_FORMATS: [PixelFormat; 18] = [
    pixels(b"NV12", Format::NV12, YUV420),
    pixels(b"I420", Format::I420, YUV420),
    pixels(b"YV12", Format::I420, YUV420),
    pixels(b"YUY2", Format::YUY2, YUV422),
    pixels(b"UYVY", Format::UYVY, YUV422),
    pixels(b"422H", Format::I422, YUV422),
    pixels(b"444P", Format::I444, YUV444),
    pixels(b"AYUV", Format::AYUV, YUV444),
    pixels(b"XYUV", Format::XYUV, YUV444),
    pixels(b"Y800", Format::Y800, YUV400),
    pixels(b"P010", Format::P010, YUV420_10),
    pixels(b"P016", Format::P016, YUV420_12),
    pixels(b"Y210", Format::Y210, YUV422_10),
    pixels(b"Y216", Format::Y216, YUV422_12),
    pixels(b"BGRA", Format::B8G8R8A8_UNORM, RGB32),
    pixels(b"BGRX", Format::B8G8R8X8_UNORM, RGB32),
    pixels(b"RGBA", Format::R8G8B8A8_UNORM, RGB32),
    pixels(b"RGBX", Format::RGBX, RGB32),
];

/// A code as its four letters.
pub fn name(fourcc: u32) -> String {
    fourcc.to_le_bytes().escape_ascii().to_string()
}

impl PixelFormat {
    pub fn of_fourcc(fourcc: u32) -> Option<Self> {
        PIXEL_FORMATS.into_iter().find(|known| known.fourcc == fourcc)
    }

    pub fn of_rt_format(rt_format: u32) -> Option<Self> {
        PIXEL_FORMATS.into_iter().find(|known| known.rt_format == rt_format)
    }

    /// Whether an image lists Cr's plane before Cb's.
    pub fn swaps_chroma(self) -> bool {
        self.fourcc.to_le_bytes() == *b"YV12"
    }

    pub fn describe(self) -> ImageFormat {
        const LSB_FIRST: u32 = 1;
        let masks: [u32; 4] = match self.format {
            Format::B8G8R8A8_UNORM => [0xff_0000, 0xff00, 0xff, 0xff00_0000],
            Format::B8G8R8X8_UNORM => [0xff_0000, 0xff00, 0xff, 0],
            Format::R8G8B8A8_UNORM => [0xff, 0xff00, 0xff_0000, 0xff00_0000],
            Format::RGBX => [0xff, 0xff00, 0xff_0000, 0],
            _ => [0; 4],
        };
        let bits = self
            .format
            .planes()
            .iter()
            .map(|plane| (8 * plane.unit_bytes) >> (plane.shift_x + plane.shift_y));
        ImageFormat {
            fourcc: self.fourcc,
            byte_order: LSB_FIRST,
            bits_per_pixel: bits.sum(),
            depth: masks.iter().map(|mask| mask.count_ones()).sum(),
            masks,
            reserved: [0; 4],
        }
    }
}
