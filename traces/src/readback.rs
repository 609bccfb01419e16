//! What a program read back from the GPU, and how two frames differ.

use std::fmt;

use lumasim_media::{Matrix, Nv12Frame, Range};
use lumasim_runtime::d3d12::{ColorModel, ColorRange, ColorSpace, FrameRegion};

use crate::hash::Hash;
use crate::nv12_view::nv12_view;

/// One read of memory by the CPU. It prints as one line with its size and hash.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Readback {
    /// A picture that `Mapping::read_frame` took. One of another format is shown as NV12.
    Frame(Frame),
    /// The bytes of any other read.
    Bytes(Vec<u8>),
}

/// An NV12 picture. It prints as one line with its size and hash, which suits `insta::assert_snapshot!`.
#[derive(Clone, PartialEq, Eq)]
pub struct Frame {
    picture: Nv12Frame,
    color_space: ColorSpace,
}

/// A picture as the writers and the report take it.
pub fn picture(width: u32, height: u32, nv12: Vec<u8>, color_space: ColorSpace) -> Nv12Frame {
    let matrix = match color_space.model {
        ColorModel::Bt709 => Matrix::Bt709,
        ColorModel::Bt2020 => Matrix::Bt2020,
        _ => Matrix::Bt601,
    };
    let range = if color_space.range == ColorRange::Studio { Range::Studio } else { Range::Full };
    Nv12Frame::new(width, height, nv12).with_color(matrix, range)
}

impl Frame {
    /// A frame of these bytes. `None` if a side is zero, or they are not laid out as [`Self::nv12`] says.
    pub fn new(width: u32, height: u32, nv12: Vec<u8>, color_space: ColorSpace) -> Option<Self> {
        let luma_bytes = u64::from(width) * u64::from(height);
        let fits = (1..nv12.len() as u64).contains(&luma_bytes)
            && nv12.len() == Nv12Frame::byte_count(width, height);
        fits.then(|| Self { picture: picture(width, height, nv12, color_space), color_space })
    }

    /// From the bytes that `read_frame` gave.
    pub(crate) fn of_region(region: &FrameRegion, packed: Vec<u8>) -> Option<Self> {
        let (nv12, color_space) = nv12_view(region, packed)?;
        Self::new(region.width, region.height, nv12, color_space)
    }

    /// The width in pixels.
    pub fn width(&self) -> u32 {
        self.picture.size().0
    }

    /// The height in pixels.
    pub fn height(&self) -> u32 {
        self.picture.size().1
    }

    /// `width` by `height` luma bytes, then `⌈height/2⌉` rows of `⌈width/2⌉` UV pairs.
    pub fn nv12(&self) -> &[u8] {
        self.picture.data()
    }

    /// What the values mean.
    pub fn color_space(&self) -> ColorSpace {
        self.color_space
    }

    /// The frame in RGB, as a PNG file for people to look at.
    pub fn to_png(&self) -> Vec<u8> {
        self.picture.to_png()
    }

    /// The frame as the writers take it.
    #[doc(hidden)]
    pub fn picture(&self) -> &Nv12Frame {
        &self.picture
    }

    /// How `self` differs from `expected`, if any sample is off by more than `tolerance`.
    pub(crate) fn difference(&self, expected: &Self, tolerance: u8) -> Option<Difference> {
        let (actual, expected) = (&self.picture, &expected.picture);
        if actual.size() != expected.size() {
            return Some(Difference::Size { actual: actual.size(), expected: expected.size() });
        }
        if actual.data() == expected.data() {
            return None;
        }
        let errors = || actual.data().iter().zip(expected.data()).map(|(a, b)| a.abs_diff(*b));
        let first = errors().position(|error| error > tolerance)?;
        let squares: u64 = errors().map(|error| u64::from(error).pow(2)).sum();
        let (plane, x, y) = self.locate(first);
        Some(Difference::Samples {
            plane,
            x,
            y,
            actual: actual.data()[first],
            expected: expected.data()[first],
            count: errors().filter(|&error| error > tolerance).count(),
            largest: errors().max()?,
            psnr: 10.0 * (255.0 * 255.0 * actual.data().len() as f64 / squares as f64).log10(),
        })
    }

    /// The plane of a byte, and the first pixel that it belongs to.
    fn locate(&self, index: usize) -> (char, usize, usize) {
        let (width, pitch) = (self.width() as usize, self.width().next_multiple_of(2) as usize);
        match index.checked_sub(self.picture.planes().0.len()) {
            None => ('Y', index % width, index / width),
            Some(index) => (['U', 'V'][index % 2], index % pitch / 2 * 2, index / pitch * 2),
        }
    }
}

impl Readback {
    /// The frame, if it is one.
    pub fn frame(&self) -> Option<&Frame> {
        if let Self::Frame(frame) = self { Some(frame) } else { None }
    }

    pub(crate) fn into_bytes(self) -> Vec<u8> {
        match self {
            Self::Frame(frame) => frame.picture.into_data(),
            Self::Bytes(bytes) => bytes,
        }
    }
}

impl fmt::Display for Frame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}x{} {}, xxh128 {}", self.width(), self.height(), self.color_space, Hash::of(self.nv12()))
    }
}

impl fmt::Debug for Frame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Frame({self})")
    }
}

impl fmt::Display for Readback {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Frame(frame) => frame.fmt(f),
            Self::Bytes(bytes) => write!(f, "{} bytes, xxh128 {}", bytes.len(), Hash::of(bytes)),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Difference {
    Size {
        actual: (u32, u32),
        expected: (u32, u32),
    },
    /// The first sample that is off, then all of them. The PSNR is that of all planes together.
    Samples {
        plane: char,
        x: usize,
        y: usize,
        actual: u8,
        expected: u8,
        count: usize,
        largest: u8,
        psnr: f64,
    },
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Size { actual: (w, h), expected: (width, height) } => {
                write!(f, "it is {w}x{h}, not {width}x{height}")
            }
            Self::Samples { plane, x, y, actual, expected, count, largest, psnr } => write!(
                f,
                "plane {plane}, first at pixel ({x}, {y}), is {actual}, not {expected}; \
                 {count} sample(s) off by up to {largest}; PSNR {psnr:.2} dB"
            ),
        }
    }
}
