//! `--report`, `--timeline` and `--capture`.

mod browser;
mod capture;
mod chromium;
#[path = "../common/mod.rs"]
mod common;
mod files;
mod timeline;

use std::fs;
use std::path::PathBuf;

use jpeg_encoder::SamplingFactor;
use tempfile::TempDir;

/// A folder with `clip.mjpeg` in it, in which commands run.
struct Folder(TempDir);

impl Folder {
    fn with_clip(frames: usize, width: u16, height: u16) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        let pictures: Vec<_> =
            (0..7).map(|seed| common::jpeg(width, height, SamplingFactor::F_2_1, seed)).collect();
        let clip: Vec<u8> = pictures.iter().cycle().take(frames).flatten().copied().collect();
        fs::write(folder.path("clip.mjpeg"), clip).unwrap();
        folder
    }

    fn new() -> Self {
        Self::with_clip(5, 160, 120)
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(&self.0).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// `line` is split at spaces.
    fn lumasim(&self, line: &str) -> assert_cmd::Command {
        let mut command = common::lumasim();
        command.current_dir(&self.0).args(line.split(' '));
        command
    }

    fn run(&self, line: &str) {
        self.lumasim(line).assert().success();
    }

    /// The message of a command that ends with status 2.
    #[track_caller]
    fn refusal(&self, line: &str) -> String {
        String::from_utf8(self.lumasim(line).assert().code(2).stdout("").get_output().stderr.clone()).unwrap()
    }
}
