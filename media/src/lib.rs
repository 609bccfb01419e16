//! Files in and out: a [`Source`] gives the coded frames of a camera clip in any container, and a
//! [`FrameWriter`] stores decoded ones. Nothing here decodes a picture.

mod frame_rate;
mod input;
mod look;
mod nv12;
mod output;
mod warning;

pub use frame_rate::FrameRate;
pub use input::{Arrival, CodedFrame, InputError, Label, Problem, Source};
pub use look::{FieldOrder, Look, PixelAspect, Turn};
pub use nv12::{Matrix, Nv12Frame, Range, RgbImage};
pub use output::{AtomicFile, FrameWriter, OutputError, Showing, refuse_overwrite};
pub use warning::Warning;
