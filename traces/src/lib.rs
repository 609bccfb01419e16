//! Command traces: capturing a program's calls to a file, replaying them, and checking what they read back
//! against a snapshot. `docs/traces.md` describes the file.

pub mod calls;
mod capture;
mod diff;
mod entry;
mod error;
mod file;
mod hash;
mod info;
mod nv12_view;
mod readback;
mod replay;
mod snapshot;
mod summary;
mod text;
mod trim;

/// The part of this crate that `lumasim` makes public as `lumasim::trace`.
pub mod api {
    pub use crate::capture::Capture;
    pub use crate::error::{TraceError, TraceErrorKind};
    pub use crate::file::Trace;
    pub use crate::readback::{Frame, Readback};
    pub use crate::replay::{DeviceSummary, Replay, Summary};
    pub use crate::snapshot::Snapshot;
}

pub use diff::{Diff, diff};
pub use file::is_trace;
pub use info::{Info, Origin, info};
pub use readback::picture;
pub use replay::Step;
pub use text::{build, dump};
pub use trim::{Trimmed, trim};
