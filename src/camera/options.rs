//! What a camera pipeline can be asked to do.

use std::fmt;

use crate::d3d12::{ColorSpace, Orientation};

/// A way from the decoder to the CPU.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum CameraPath {
    /// Decode to an opaque texture, convert that to NV12 if need be, copy it to a readback buffer, and
    /// repack it on the CPU.
    Staging,
    /// Decode to an opaque texture, from which VPBlit writes a row-major NV12 texture in system memory.
    VpBlit,
    /// The decoder writes the row-major texture itself.
    Direct,
}

impl CameraPath {
    /// Every path.
    pub const ALL: &[Self] = &[Self::Staging, Self::VpBlit, Self::Direct];

    /// Its name on the command line and in reports.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Staging => "staging",
            Self::VpBlit => "vpblit",
            Self::Direct => "direct",
        }
    }
}

impl fmt::Display for CameraPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// The source's pace, and what to do to its pictures. The default is 30 unchanged frames a second.
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct CameraOptions {
    pub(super) fps: f64,
    pub(super) size: Option<(u32, u32)>,
    pub(super) orientation: Orientation,
    pub(super) color_space: ColorSpace,
    pub(super) keep_pixels: bool,
}

impl Default for CameraOptions {
    fn default() -> Self {
        Self {
            fps: 30.0,
            size: None,
            orientation: Orientation::Default,
            color_space: ColorSpace::JPEG,
            keep_pixels: true,
        }
    }
}

impl CameraOptions {
    /// Sets how many frames arrive in a second of simulated time.
    pub const fn fps(self, fps: f64) -> Self {
        Self { fps, ..self }
    }

    /// Scales to this size, which is that after any rotation.
    pub const fn size(self, width: u32, height: u32) -> Self {
        Self { size: Some((width, height)), ..self }
    }

    /// Rotates or flips.
    pub const fn orientation(self, orientation: Orientation) -> Self {
        Self { orientation, ..self }
    }

    /// Converts from JPEG's full-range BT.601.
    pub const fn color_space(self, color_space: ColorSpace) -> Self {
        Self { color_space, ..self }
    }

    /// With `false`, frames stay in emulated memory where they can, and [`super::Frame::nv12`] may be
    /// empty. That saves the host a copy and changes no result and no capture.
    pub const fn keep_pixels(self, keep_pixels: bool) -> Self {
        Self { keep_pixels, ..self }
    }
}
