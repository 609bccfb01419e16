//! What a camera pipeline can be asked to do.

use std::fmt;
use std::num::NonZeroU8;

use crate::d3d12::{ChromaSiting, ColorModel, ColorRange, ColorSpace, Orientation, Rect};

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
    pub(super) timestamps: bool,
    pub(super) streams: u32,
    /// `None` for as many as suit the picture.
    pub(super) frames_in_flight: Option<NonZeroU8>,
    pub(super) crop: Option<Rect>,
    pub(super) size: Option<(u32, u32)>,
    /// `None` for what each frame asks for.
    pub(super) orientation: Option<Orientation>,
    pub(super) input_range: Option<ColorRange>,
    /// The output's colours, each part `None` for the input's.
    matrix: Option<ColorModel>,
    range: Option<ColorRange>,
    siting: Option<ChromaSiting>,
    pub(super) keep_pixels: bool,
}

impl Default for CameraOptions {
    fn default() -> Self {
        Self {
            fps: 30.0,
            timestamps: false,
            streams: 1,
            frames_in_flight: None,
            crop: None,
            size: None,
            orientation: Some(Orientation::Default),
            input_range: None,
            matrix: None,
            range: None,
            siting: None,
            keep_pixels: true,
        }
    }
}

impl CameraOptions {
    /// Sets how many frames arrive in a second of simulated time.
    pub const fn fps(self, fps: f64) -> Self {
        Self { fps, ..self }
    }

    /// With `true`, a frame that has a [time](super::CodedFrame::time) arrives then, whatever [`Self::fps`].
    pub const fn timestamps(self, timestamps: bool) -> Self {
        Self { timestamps, ..self }
    }

    /// Runs so many cameras, up to 64, each with its own queues, threads and textures. All send each frame
    /// at the same moment. The first one's frames are put out, and the report counts those of all.
    pub const fn streams(self, streams: u32) -> Self {
        Self { streams, ..self }
    }

    /// Gives each camera buffers for so many frames, in place of two to four. The host decodes as many at
    /// once, so more use more of its cores. The buffers are part of what is simulated, so figures move too.
    pub const fn frames_in_flight(self, frames: NonZeroU8) -> Self {
        Self { frames_in_flight: Some(frames), ..self }
    }

    /// Takes only this part of the picture, before any rotation or scaling.
    pub const fn crop(self, crop: Rect) -> Self {
        Self { crop: Some(crop), ..self }
    }

    /// Scales to this size, which is that after any rotation.
    pub const fn size(self, width: u32, height: u32) -> Self {
        Self { size: Some((width, height)), ..self }
    }

    /// Rotates or flips.
    pub const fn orientation(self, orientation: Orientation) -> Self {
        Self { orientation: Some(orientation), ..self }
    }

    /// Rotates or flips each frame as it [asks](super::CodedFrame::orientation).
    pub const fn auto_orientation(self) -> Self {
        Self { orientation: None, ..self }
    }

    /// Takes the input's samples to be in this range, whatever the file says.
    pub const fn input_range(self, range: ColorRange) -> Self {
        Self { input_range: Some(range), ..self }
    }

    /// Converts to this colour space. By default frames keep that of the first, which is JPEG's full-range
    /// BT.601 unless the file says otherwise.
    pub const fn color_space(self, color_space: ColorSpace) -> Self {
        Self { siting: Some(color_space.siting), ..self.matrix(color_space.model).range(color_space.range) }
    }

    /// Converts to this matrix.
    pub const fn matrix(self, matrix: ColorModel) -> Self {
        Self { matrix: Some(matrix), ..self }
    }

    /// Converts to this range.
    pub const fn range(self, range: ColorRange) -> Self {
        Self { range: Some(range), ..self }
    }

    pub(super) fn output_color_space(&self, input: ColorSpace) -> ColorSpace {
        let (matrix, range) = (self.matrix.unwrap_or(input.model), self.range.unwrap_or(input.range));
        ColorSpace::new(matrix, range, self.siting.unwrap_or(input.siting))
    }

    /// With `false`, frames stay in emulated memory where they can, and [`super::Frame::nv12`] may be
    /// empty. That saves the host a copy and changes no result and no capture.
    pub const fn keep_pixels(self, keep_pixels: bool) -> Self {
        Self { keep_pixels, ..self }
    }
}
