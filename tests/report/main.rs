//! `--report`, `--timeline` and `--capture`.

mod browser;
mod capture;
mod chromium;
#[path = "../common/mod.rs"]
mod common;
mod files;
mod timeline;

use std::fs;

use common::Folder;
use jpeg_encoder::SamplingFactor;

impl Folder {
    /// One with `clip.mjpeg` in it.
    fn with_clip(frames: usize, width: u16, height: u16) -> Self {
        let pictures: Vec<_> =
            (0..7).map(|seed| common::jpeg(width, height, SamplingFactor::F_2_1, seed)).collect();
        let clip: Vec<u8> = pictures.iter().cycle().take(frames).flatten().copied().collect();
        Self::with(&[("clip.mjpeg", &clip)])
    }

    fn new() -> Self {
        Self::with_clip(5, 160, 120)
    }

    fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(&self.0).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    fn run(&self, line: &str) {
        self.command(line).assert().success();
    }

    /// The message of a command that ends with status 2.
    #[track_caller]
    fn refusal(&self, line: &str) -> String {
        String::from_utf8(self.command(line).assert().code(2).stdout("").get_output().stderr.clone()).unwrap()
    }
}
