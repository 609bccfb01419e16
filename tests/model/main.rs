//! The timing model through its commands: `profile`, `sweep` and `correlate`.

mod calibration;
#[path = "../common/mod.rs"]
mod common;
mod correlate;
mod kernels;
mod profile;
mod sweep;

use common::Folder;
use jpeg_encoder::SamplingFactor;

impl Folder {
    /// One with `clip.mjpeg` in it.
    fn new() -> Self {
        let frames = (0..6).flat_map(|seed| common::jpeg(96, 64, SamplingFactor::R_4_2_2, seed));
        Self::with(&[("clip.mjpeg", &frames.collect::<Vec<_>>())])
    }

    fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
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
