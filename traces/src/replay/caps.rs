//! Which cap a call is missing.

use lumasim_timing::Profile;

use super::Player;
use crate::error::{Cause, Result, TraceError};
use crate::file::Trace;

/// Trying each cap in turn replays the trace so far each time, which is worth it only near the start.
const MAX_TRIAL_CALLS: u64 = 2000;

/// A key that decides what the hardware can do, with another value than in the capture.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct CapChange {
    key: &'static str,
    captured: String,
    now: String,
}

impl CapChange {
    pub(super) fn between(captured: &Profile, now: &Profile) -> Vec<Self> {
        let caps = captured.caps();
        if now.caps() == caps {
            return Vec::new();
        }
        let pairs = captured.settings().into_iter().zip(now.settings()).filter(|(a, b)| a.value != b.value);
        let changes =
            pairs.map(|(a, b)| Self { key: a.key, captured: a.value.to_string(), now: b.value.to_string() });
        let is_cap = |change: &Self| {
            let mut changed = captured.clone();
            changed.set(change.key, &change.now).is_ok() && changed.caps() != caps
        };
        changes.filter(is_cap).collect()
    }

    pub fn list(changes: &[Self]) -> String {
        let describe =
            |Self { key, captured, now }: &Self| format!("{key} is {now}, and was {captured} in the capture");
        changes.iter().map(describe).collect::<Vec<_>>().join("; ")
    }
}

/// Of the caps that have changed, keeps those that let the failed call through when they are put back.
pub(super) fn narrow(mut cause: Cause, trace: &Trace, failed: &Player) -> TraceError {
    if let Cause::MissingCap { call, changes, .. } = &mut cause
        && changes.len() > 1
        && call.number <= MAX_TRIAL_CALLS
    {
        let cures = |change: &&CapChange| gets_through(trace, failed, change, call.number).unwrap_or(false);
        let culprits: Vec<_> = changes.iter().filter(cures).cloned().collect();
        if !culprits.is_empty() {
            *changes = culprits;
        }
    }
    cause.into()
}

fn gets_through(trace: &Trace, failed: &Player, restored: &CapChange, calls: u64) -> Result<bool> {
    let (mut reader, mut player) = (trace.reader()?, Player::default());
    let (theirs, ours) = (&failed.devices.options, &mut player.devices.options);
    (ours.profile, ours.settings, ours.threads) =
        (theirs.profile.clone(), theirs.settings.clone(), theirs.threads);
    ours.settings.push((restored.key.to_owned(), restored.captured.clone()));
    while let Some(entry) = reader.next()?.filter(|entry| entry.label.number <= calls) {
        if player.play(&entry, reader.payload()?).is_err() {
            return Ok(false);
        }
    }
    Ok(true)
}
