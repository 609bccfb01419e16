//! What a sweep can vary besides the hardware.

use anyhow::{Result, anyhow};
use lumasim::camera::CameraOptions;

use crate::cli::values;

/// The column that tells several inputs apart.
pub const INPUT_KEY: &str = "input";
const MOST_STREAMS: u32 = 64;

/// What the cameras do. A field is `None` where the input decides.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Scene {
    pub fps: Option<f64>,
    pub size: Option<(u32, u32)>,
    pub streams: Option<u32>,
}

impl Scene {
    pub const KEYS: [&str; 3] = ["fps", "size", "streams"];

    /// Whether rows that differ in this key do different work, and so do not compete.
    pub fn changes_work(key: &str) -> bool {
        key == INPUT_KEY || Self::KEYS.contains(&key)
    }

    /// `key` is one of [`Self::KEYS`].
    pub fn set(&mut self, key: &str, value: &str) -> Result<()> {
        let read = match key {
            "fps" => values::frame_rate(value).map(|fps| self.fps = Some(fps)),
            "size" => values::size(value).map(|size| self.size = Some(size)),
            _ => {
                self.streams = value.parse().ok().filter(|streams| (1..=MOST_STREAMS).contains(streams));
                self.streams.map(drop).ok_or(format!("write a whole number from 1 to {MOST_STREAMS}"))
            }
        };
        read.map_err(|advice| anyhow!("`{key}` cannot be `{value}`: {advice}"))
    }

    pub fn options(self) -> CameraOptions {
        let options = CameraOptions::default().streams(self.streams.unwrap_or(1));
        let options = self.fps.map_or(options.timestamps(true), |fps| options.fps(fps));
        self.size.map_or(options, |(width, height)| options.size(width, height))
    }
}
