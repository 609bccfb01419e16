//! Captures the sample traces and stores their snapshots: `cargo run --example make_traces [-- FOLDER]`.

mod programs;

use std::path::{Path, PathBuf};

use lumasim::trace::{Capture, Snapshot, Trace};

fn main() -> anyhow::Result<()> {
    let samples = Path::new(env!("CARGO_MANIFEST_DIR")).join("traces/samples");
    let folder = std::env::args_os().nth(1).map_or(samples, PathBuf::from);
    std::fs::create_dir_all(&folder)?;
    for (name, program) in programs::ALL {
        let path = folder.join(name).with_extension("trace");
        let capture = Capture::create(&path)?;
        program(&capture)?;
        capture.finish()?;

        let summary = Snapshot::update(folder.join(name))?.check(Trace::open(&path)?.replay())?;
        println!("{}: {} calls, {} frames", path.display(), summary.calls, summary.frames);
    }
    Ok(())
}
