//! What can go wrong with a trace.

use std::error::Error;
use std::sync::Arc;
use std::{fmt, io};

use lumasim_media::OutputError;
use lumasim_runtime::d3d12;
use lumasim_timing::ProfileError;

use crate::entry::{CallLabel, Failure};
use crate::file::VERSION;
use crate::hash::Hash;
use crate::replay::CapChange;
use crate::snapshot::Mismatches;

pub(crate) type Result<T, E = TraceError> = std::result::Result<T, E>;

/// Why a capture, a replay or a snapshot check failed.
///
/// If the runtime refused a call, its error is the [`source`](Error::source).
#[derive(Clone)]
pub struct TraceError(Arc<Cause>);

/// The broad class of a [`TraceError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TraceErrorKind {
    /// A file could not be read or written.
    Io,
    /// The input is no trace, is damaged, or asks for the impossible.
    Invalid,
    /// A later release wrote the trace.
    Newer,
    /// The trace ends early. What it has was replayed.
    CutOff,
    /// A call gave another result, or read other bytes, than in the capture.
    Diverged,
    /// The profile lacks something that the captured program used.
    MissingCap,
    /// The snapshot is missing, or differs from what was read back.
    Snapshot,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum Cause {
    #[error("cannot {action} {name}: {source}")]
    Io { action: &'static str, name: String, source: io::Error },
    #[error(transparent)]
    Output(OutputError),
    #[error("{name} is not a lumasim trace{hint}")]
    NotATrace { name: String, hint: &'static str },
    #[error(
        "{name} has trace format version {version}, and this lumasim reads up to {VERSION}: use a newer one"
    )]
    NewerVersion { name: String, version: u32 },
    #[error("{name}: call {number} is unknown to this lumasim, so a newer one wrote it: {problem}")]
    NewerCall { name: String, number: u64, problem: String },
    #[error("{name} is damaged at byte {offset}: {problem}")]
    Damaged { name: String, offset: u64, problem: &'static str },
    #[error("{name} is cut off after {calls} calls: its capture did not finish")]
    CutOff { name: String, calls: u64 },
    #[error("a {what} of {bytes} bytes is too large for a trace: the limit is {limit}")]
    TooLarge { what: &'static str, bytes: u64, limit: u32 },
    #[error("{name}, line {line}: {problem}")]
    Line { name: String, line: u64, problem: String },
    #[error("{0}")]
    Request(String),
    #[error(transparent)]
    Profile(#[from] ProfileError),

    #[error("{call} cannot be replayed: {problem}")]
    Unplayable { call: CallLabel, problem: String },
    #[error("{call} {} in the capture, but now fails with {}: {source}", outcome(recorded.as_ref()), source.hresult())]
    Failed { call: CallLabel, recorded: Option<Failure>, source: d3d12::Error },
    #[error("{call} {} in the capture, but now succeeds", outcome(Some(recorded)))]
    Succeeded { call: CallLabel, recorded: Failure },
    #[error("{call} needs a cap that profile {profile} lacks ({}): {source}", CapChange::list(changes))]
    MissingCap { call: CallLabel, profile: String, changes: Vec<CapChange>, source: d3d12::Error },
    #[error("{what} differs from the capture: {call} reads hash {actual}, not {recorded}{}", more(*later))]
    Hash { call: CallLabel, what: String, recorded: Hash, actual: Hash, later: u64 },

    #[error("there is no snapshot in {folder}: store one with --update")]
    NoSnapshot { folder: String },
    #[error("nothing was read back, so there is nothing for the snapshot in {folder} to hold")]
    EmptySnapshot { folder: String },
    #[error(transparent)]
    Mismatches(Mismatches),
}

fn outcome(failure: Option<&Failure>) -> String {
    failure.map_or("succeeded".into(), |failure| format!("failed with {}", failure.hresult))
}

fn more(later: u64) -> String {
    if later == 0 { String::new() } else { format!(" ({} reads differ in all)", later + 1) }
}

impl TraceError {
    /// Its class.
    pub fn kind(&self) -> TraceErrorKind {
        use {Cause as C, TraceErrorKind as Kind};
        match *self.0 {
            C::Io { .. } | C::Output(_) => Kind::Io,
            C::NotATrace { .. } | C::Damaged { .. } | C::TooLarge { .. } | C::Line { .. } => Kind::Invalid,
            C::Request(_) | C::Profile(_) | C::Unplayable { .. } => Kind::Invalid,
            C::NewerVersion { .. } | C::NewerCall { .. } => Kind::Newer,
            C::CutOff { .. } => Kind::CutOff,
            C::Failed { .. } | C::Succeeded { .. } | C::Hash { .. } => Kind::Diverged,
            C::MissingCap { .. } => Kind::MissingCap,
            C::NoSnapshot { .. } | C::EmptySnapshot { .. } | C::Mismatches(_) => Kind::Snapshot,
        }
    }

    /// Whether the trace was fit to use and a check failed, for which the program's exit status is 1.
    #[doc(hidden)]
    pub fn is_failed_check(&self) -> bool {
        !matches!(self.kind(), TraceErrorKind::Io | TraceErrorKind::Invalid | TraceErrorKind::Newer)
    }
}

/// For `map_err`: an I/O error in trying to `action` the file `name`.
pub(crate) fn cannot(action: &'static str, name: impl fmt::Display) -> impl Fn(io::Error) -> TraceError {
    move |source| Cause::Io { action, name: name.to_string(), source }.into()
}

impl From<Cause> for TraceError {
    fn from(cause: Cause) -> Self {
        Self(Arc::new(cause))
    }
}

impl fmt::Display for TraceError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// It has the message, since that is what `unwrap` shows of a failed snapshot test.
impl fmt::Debug for TraceError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {self}", self.kind())
    }
}

impl Error for TraceError {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        self.0.source()
    }
}
