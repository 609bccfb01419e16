//! Runs `lumasim camera` and collects all that it produced.

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::camera::Shot;
use crate::common::{Folder, lumasim};

pub const PATHS: [&str; 3] = ["staging", "vpblit", "direct"];
/// The size of [`frames`], and the bytes of one as NV12.
pub const WIDTH: u16 = 64;
pub const HEIGHT: u16 = 48;
pub const FRAME_BYTES: usize = WIDTH as usize * HEIGHT as usize * 3 / 2;

/// Different sound frames of one size.
pub fn frames(count: u32) -> Vec<Vec<u8>> {
    (0..count).map(|seed| Shot::new(WIDTH, HEIGHT, seed).encode()).collect()
}

pub struct Outcome {
    pub status: Option<i32>,
    pub json: Value,
    pub stderr: String,
    /// The output file, if one appeared.
    pub nv12: Option<Vec<u8>>,
}

impl Outcome {
    /// Runs on a file or folder. Nothing but the output may be left beside it.
    pub fn of_path(input: &Path, options: &[&str]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let out = folder.path().join("out.nv12");
        let output = lumasim()
            .arg("camera")
            .arg(input)
            .args(options)
            .args(["--json", "-o"])
            .arg(&out)
            .output()
            .unwrap();
        let nv12 = fs::read(out).ok();
        assert_eq!(fs::read_dir(&folder).unwrap().count(), usize::from(nv12.is_some()));
        let json = serde_json::from_slice(&output.stdout).unwrap_or_default();
        Self { status: output.status.code(), json, stderr: String::from_utf8(output.stderr).unwrap(), nv12 }
    }

    /// Runs on a file whose name says nothing of its `bytes`.
    pub fn of(bytes: &[u8], options: &[&str]) -> Self {
        let file = tempfile::NamedTempFile::new().unwrap();
        fs::write(&file, bytes).unwrap();
        Self::of_path(file.path(), options)
    }

    /// The frames of a run that succeeded and counted so many as damaged.
    #[track_caller]
    pub fn pixels(&self, damaged: u64) -> &[u8] {
        assert_eq!(
            (self.status, &self.json["damaged_frames"]),
            (Some(0), &damaged.into()),
            "{}",
            self.stderr
        );
        self.nv12.as_ref().unwrap()
    }

    /// Checks that the input was refused in one line that names the `cause`, and that no file is left.
    #[track_caller]
    pub fn assert_refused(&self, cause: &str) {
        assert_eq!((self.status, self.stderr.lines().count()), (Some(2), 1), "{}", self.stderr);
        assert!(self.stderr.contains(cause) && self.nv12.is_none(), "{}", self.stderr);
    }
}

/// The frames of an input that gives no cause for a warning.
#[track_caller]
pub fn decode(bytes: &[u8]) -> Vec<u8> {
    let outcome = Outcome::of(bytes, &["--path", "vpblit", "--strict"]);
    assert_eq!(outcome.stderr, "");
    outcome.pixels(0).to_vec()
}

/// The header and the frames of a clip's Y4M output, and what was said on standard error.
#[track_caller]
pub fn y4m(bytes: &[u8], options: &str) -> (String, Vec<Vec<u8>>, String) {
    let folder = Folder::with(&[("in", bytes)]);
    let output = folder.command(&format!("camera in --path vpblit -o out.y4m {options}")).assert().success();
    let video = folder.read("out.y4m");
    let (header, rest) = video.split_at(1 + video.iter().position(|&byte| byte == b'\n').unwrap());
    let header = String::from_utf8(header.to_vec()).unwrap();
    let side = |index: usize| header.split(' ').nth(index).unwrap()[1..].parse::<usize>().unwrap();
    let frames = rest
        .chunks(6 + side(1) * side(2) * 3 / 2)
        .map(|frame| frame.strip_prefix(b"FRAME\n").unwrap().to_vec());
    let frames = frames.collect();
    (header, frames, String::from_utf8(output.get_output().stderr.clone()).unwrap())
}
