//! Trace files, their text form, and through their calls the whole runtime. Checksums stop most changes
//! to a file early, so an input that starts as JSON is first built into a file.

#![no_main]

use std::io;

use libfuzzer_sys::fuzz_target;
use lumasim_traces::api::Trace;

/// A trace may ask for any memory that its GPU has, and for endless shaders, so the GPU is a small one.
const SMALL_GPU: [(&str, &str); 3] =
    [("l0.bytes", "33554432"), ("l1.bytes", "33554432"), ("shader.watchdog_instructions", "20000")];

fuzz_target!(|bytes: &[u8]| {
    let mut file = Vec::new();
    if !bytes.starts_with(b"{") {
        file.extend(bytes);
    } else if lumasim_traces::build(bytes, "text", None, &mut file).is_err() {
        return;
    }
    let Ok(trace) = Trace::from_bytes(file) else { return };
    let _ = lumasim_traces::info(&trace);
    let _ = lumasim_traces::dump(&trace, io::sink(), None);
    let replay = trace.replay().threads(1).ignore_hashes();
    let _ = SMALL_GPU.iter().fold(replay, |replay, (key, value)| replay.set(key, value)).finish_leniently();
});
