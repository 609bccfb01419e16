//! The options that check frames against a snapshot, or store one.

use std::path::PathBuf;

use lumasim::trace::{Snapshot, TraceError};

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Checks")]
pub struct SnapshotArgs {
    /// Compare all that is read back with the references in this folder
    #[arg(long, value_name = "DIR")]
    snapshot: Option<PathBuf>,
    /// Store the references instead
    #[arg(long, requires = "snapshot")]
    pub update: bool,
    /// Let a frame's samples be this far from the reference's, whatever its recorded hash
    #[arg(long, value_name = "N", default_value_t = 0, requires = "snapshot", conflicts_with = "update")]
    pub tolerance: u8,
}

/// What became of a snapshot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SnapshotState {
    Matches,
    Differs,
    Updated,
    NotUpdated,
}

impl SnapshotState {
    pub fn name(self) -> &'static str {
        match self {
            Self::Matches => "matches",
            Self::Differs => "differs",
            Self::Updated => "updated",
            Self::NotUpdated => "not updated",
        }
    }
}

impl SnapshotArgs {
    pub fn start(&self) -> Result<Option<Snapshot>, TraceError> {
        let start = |folder| {
            if self.update { Snapshot::update(folder) } else { Snapshot::compare(folder, self.tolerance) }
        };
        self.snapshot.as_ref().map(start).transpose()
    }

    /// Gives the verdict, with the check that failed if one did. Frames that are not `sound` are not stored.
    pub fn finish(
        &self,
        snapshot: Snapshot,
        sound: bool,
    ) -> Result<(SnapshotState, Option<TraceError>), TraceError> {
        if self.update && !sound {
            return Ok((SnapshotState::NotUpdated, None));
        }
        match (snapshot.finish(), self.update) {
            (Ok(()), true) => Ok((SnapshotState::Updated, None)),
            (Ok(()), false) => Ok((SnapshotState::Matches, None)),
            (Err(error), _) if !error.is_failed_check() => Err(error),
            (Err(error), true) => Ok((SnapshotState::NotUpdated, Some(error))),
            (Err(error), false) => Ok((SnapshotState::Differs, Some(error))),
        }
    }
}
