//! Files in and out: a [`Source`] gives the coded frames of a camera clip in any container, and a
//! [`FrameWriter`] stores decoded ones. Nothing here decodes a picture.

mod frame_rate;
mod input;
mod nv12;
mod output;
mod warning;

pub use frame_rate::FrameRate;
pub use input::{CodedFrame, InputError, Problem, Source};
pub use nv12::{Matrix, Nv12Frame, Range, RgbImage};
pub use output::{AtomicFile, FrameWriter, OutputError, refuse_overwrite};
pub use warning::Warning;
