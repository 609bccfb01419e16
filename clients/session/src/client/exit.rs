//! The end of a process that has not released its devices.
#![allow(unsafe_code, reason = "it registers with the C library")]

use std::ffi::c_int;
use std::sync::mpsc;
use std::time::Duration;
use std::{panic, thread};

use lumasim_traces::api::Trace;

use super::process::Process;
use super::{device, lock};

/// How long an exit is held up for work that the program did not wait for. There must be a limit, as a
/// program may exit from a signal handler, in the middle of a call on a device.
const PATIENCE: Duration = Duration::from_secs(10);

// SAFETY: this is the C library's declaration, and any function may be registered.
unsafe extern "C" {
    safe fn atexit(callback: extern "C" fn()) -> c_int;
}

pub(super) fn register() {
    // If there is no room for it, the exit is like a crash, which is provided for.
    atexit(on_exit);
}

extern "C" fn on_exit() {
    let _ = panic::catch_unwind(|| {
        Process::existing().inspect(|process| if cfg!(windows) { seal(process) } else { finish(process) });
    });
}

/// Windows has killed the other threads by now, wherever they were, so only the file can be touched.
fn seal(process: &Process) {
    if let Ok(capture) = process.capture.try_lock()
        && let Some((path, _)) = &*capture
        && !process.link.is_under_run
        && process.capture_is_sound()
    {
        // A replay will find the trace cut off.
        let _ = Trace::seal(path);
    }
}

fn finish(process: &'static Process) {
    let (done, finished) = mpsc::channel::<()>();
    let finishing = move || {
        let _done = done;
        let devices = lock(&process.devices).clone();
        devices.iter().for_each(|(&number, device)| device::settle(process, number, device));
        process.flush_capture();
        // `run` ends the trace itself, and so also gets the calls of the destructors that run after this.
        let capture = lock(&process.capture).take_if(|_| !process.link.is_under_run);
        if let Some(Err(error)) = capture.map(|(_, capture)| capture.finish()) {
            process.capture_has_failed(&error);
        }
    };
    if thread::Builder::new().spawn(finishing).is_ok() {
        let _ = finished.recv_timeout(PATIENCE);
    }
}
