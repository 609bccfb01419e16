//! Ctrl-C, and the signals that mean the same: SIGTERM and SIGHUP.

use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering};

static REQUESTED: AtomicBool = AtomicBool::new(false);

/// The error that unwinds a command, so that its unfinished files are removed.
#[derive(Debug, thiserror::Error)]
#[error("interrupted")]
pub struct Interrupted;

/// From now on the first Ctrl-C only makes [`check`] fail. A second one ends the program at once.
pub fn catch() {
    static STARTED: Once = Once::new();
    // Without a handler a signal keeps its usual meaning, and the temporary files are all that is left over.
    STARTED.call_once(|| {
        let _ = ctrlc::set_handler(request);
        #[cfg(unix)]
        let _ = unix::catch_termination();
    });
}

fn request() {
    if REQUESTED.swap(true, Ordering::Relaxed) {
        lumasim_media::AtomicFile::discard_all();
        std::process::exit(super::exit::INTERRUPTED.into());
    }
}

#[cfg(unix)]
mod unix {
    use std::time::{Duration, Instant};
    use std::{fs, io, thread};

    use signal_hook::consts::{SIGHUP, SIGTERM};
    use signal_hook::iterator::Signals;

    /// `timeout` and a closing terminal signal both the program and its group. That is one request.
    const ECHO: Duration = Duration::from_secs(2);

    pub fn catch_termination() -> io::Result<()> {
        let mut signals = Signals::new([SIGTERM, SIGHUP].into_iter().filter(|&signal| !is_ignored(signal)))?;
        let listen = move || {
            let mut first = None;
            for _ in signals.forever() {
                if first.is_none_or(|first: Instant| first.elapsed() > ECHO) {
                    first = Some(Instant::now());
                    super::request();
                }
            }
        };
        thread::Builder::new().name("signals".into()).spawn(listen).map(drop)
    }

    /// Whether the program was told to ignore a signal, as by `nohup`. Only Linux says so without `unsafe`.
    fn is_ignored(signal: i32) -> bool {
        let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
        let mask = status
            .lines()
            .find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
        mask.is_some_and(|mask| mask >> (signal - 1) & 1 == 1)
    }
}

pub fn check() -> Result<(), Interrupted> {
    if REQUESTED.load(Ordering::Relaxed) { Err(Interrupted) } else { Ok(()) }
}
