//! Video processing: its caps, and the encoding of a call as the engine's job.

pub(crate) mod caps;
pub(crate) mod encode;
mod matrix;
