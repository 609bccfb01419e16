//! The timing model through its commands: `profile`, `sweep` and `correlate`.

mod calibration;
#[path = "../common/mod.rs"]
mod common;
mod correlate;
mod profile;
mod sweep;

use assert_cmd::Command;
use jpeg_encoder::SamplingFactor;
use tempfile::TempDir;

/// A folder with `clip.mjpeg` in it, in which commands run.
struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        let frames = (0..6).flat_map(|seed| common::jpeg(96, 64, SamplingFactor::R_4_2_2, seed));
        folder.write("clip.mjpeg", frames.collect::<Vec<_>>());
        folder
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::write(self.0.path().join(name), bytes).unwrap();
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    /// The program, with arguments that have no spaces in them.
    fn command(&self, args: &str) -> Command {
        let mut command = common::lumasim();
        command.current_dir(self.0.path()).args(args.split_whitespace());
        command
    }

    fn stdout(&self, args: &str) -> String {
        String::from_utf8(self.command(args).assert().success().get_output().stdout.clone()).unwrap()
    }

    fn json(&self, args: &str) -> serde_json::Value {
        common::json(&mut self.command(args))
    }

    #[track_caller]
    fn assert_refused(&self, args: &str, cause: &str) {
        let output = self.command(args).assert().code(2).get_output().clone();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(message.contains(cause) && output.stdout.is_empty(), "{args}: {message}");
    }
}
