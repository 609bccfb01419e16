//! Ctrl-C.

use std::sync::atomic::{AtomicBool, Ordering};

static REQUESTED: AtomicBool = AtomicBool::new(false);

/// The error that unwinds a command, so that its unfinished files are removed.
#[derive(Debug, thiserror::Error)]
#[error("interrupted")]
pub struct Interrupted;

/// From now on the first Ctrl-C only makes [`check`] fail. A second one ends the program at once.
pub fn catch() {
    // Without a handler Ctrl-C keeps its usual meaning, and the temporary files are all that is left over.
    let _ = ctrlc::set_handler(|| {
        if REQUESTED.swap(true, Ordering::Relaxed) {
            lumasim_media::AtomicFile::discard_all();
            std::process::exit(super::exit::INTERRUPTED.into());
        }
    });
}

pub fn check() -> Result<(), Interrupted> {
    if REQUESTED.load(Ordering::Relaxed) { Err(Interrupted) } else { Ok(()) }
}
