//! What comes before the first cluster.

use super::ids::*;
use crate::input::{Track, big_endian, codec};
use crate::{FieldOrder, FrameRate, PixelAspect, Range, Warning};

pub(super) struct Headers {
    tick_nanoseconds: u64,
    duration_ticks: f64,
    pub entries: Vec<TrackEntry>,
}

#[derive(Default)]
pub(super) struct TrackEntry {
    pub number: u64,
    is_video: bool,
    codec_id: Vec<u8>,
    codec_private: Vec<u8>,
    /// Whether frames are compressed or encrypted, other than by leaving out `stripped_header`.
    pub encoded: bool,
    pub stripped_header: Vec<u8>,
    video: Video,
    pub track: Track,
}

/// The values of a `Video` element that mean something only together.
#[derive(Default)]
struct Video {
    pixels: (u64, u64),
    /// Left, top, right and bottom.
    crop: [u64; 4],
    shown: (Option<u64>, Option<u64>),
    shown_unit: u64,
    is_progressive: bool,
    is_spherical: bool,
    /// Yaw, pitch and roll, in degrees.
    pose: [f64; 3],
}

impl Headers {
    pub fn new() -> Self {
        Self { tick_nanoseconds: 1_000_000, duration_ticks: 0.0, entries: Vec::new() }
    }

    pub fn add(&mut self, id: u32, value: &[u8]) {
        match (id, self.entries.last_mut()) {
            (TIMESTAMP_SCALE, _) => self.tick_nanoseconds = big_endian(value),
            (DURATION, _) => self.duration_ticks = float(value),
            (_, Some(entry)) => entry.add(id, value),
            _ => {}
        }
    }

    /// The first Motion JPEG track, or else the first video track.
    pub fn into_video(self) -> Option<TrackEntry> {
        let videos = self.entries.into_iter().filter(|entry| entry.is_video).map(|mut entry| {
            let wrapped =
                codec::bitmap_info(&entry.codec_private).filter(|_| entry.codec_id.starts_with(b"V_MS/"));
            entry.track.foreign_codec =
                wrapped.map_or_else(|| codec::foreign(&entry.codec_id), |info| info.0);
            entry
        });
        let mut entry = videos.min_by_key(|entry| entry.track.foreign_codec.is_some())?;
        entry.track.tick = self.tick_nanoseconds as f64 / 1e9;
        entry.track.duration = Some(self.duration_ticks * entry.track.tick);
        entry.video.describe(&mut entry.track);
        Some(entry)
    }
}

impl TrackEntry {
    fn add(&mut self, id: u32, value: &[u8]) {
        let (number, Self { track, video, .. }) = (big_endian(value), &mut *self);
        match id {
            DEFAULT_DURATION => track.frame_rate = FrameRate::from_fps(1e9 / number as f64),
            FIELD_ORDER => track.look.field_order = FieldOrder::from_code(number),
            MATRIX_COEFFICIENTS => track.set_matrix(number),
            RANGE => track.look.range = (number == 1).then_some(Range::Studio),
            FLAG_INTERLACED => video.is_progressive = number == 2,
            PIXEL_WIDTH => video.pixels.0 = number,
            PIXEL_HEIGHT => video.pixels.1 = number,
            CROP_LEFT => video.crop[0] = number,
            CROP_TOP => video.crop[1] = number,
            CROP_RIGHT => video.crop[2] = number,
            CROP_BOTTOM => video.crop[3] = number,
            DISPLAY_WIDTH => video.shown.0 = Some(number),
            DISPLAY_HEIGHT => video.shown.1 = Some(number),
            DISPLAY_UNIT => video.shown_unit = number,
            PROJECTION_TYPE => video.is_spherical = number != 0,
            POSE_YAW => video.pose[0] = float(value),
            POSE_PITCH => video.pose[1] = float(value),
            POSE_ROLL => video.pose[2] = float(value),
            TRACK_NUMBER => self.number = number,
            TRACK_TYPE => self.is_video = number == 1,
            CODEC_ID => self.codec_id = value.to_vec(),
            CODEC_PRIVATE => self.codec_private = value.to_vec(),
            COMPRESSION_ALGORITHM => self.encoded = number != 3,
            COMPRESSION_SETTINGS => self.stripped_header = value.to_vec(),
            _ => {}
        }
    }
}

impl Video {
    fn describe(&self, track: &mut Track) {
        const UNKNOWN_UNIT: u64 = 4;
        track.height = self.pixels.1.try_into().ok().filter(|&height| height > 0);
        track.look.field_order.take_if(|_| self.is_progressive);
        let [x, y, right, bottom] = self.crop;
        let width = self.pixels.0.saturating_sub(x).saturating_sub(right);
        let height = self.pixels.1.saturating_sub(y).saturating_sub(bottom);
        if self.crop != [0; 4] {
            track.warnings.push(Warning::Cropped { x, y, width, height });
        }
        if self.shown != (None, None) && self.shown_unit != UNKNOWN_UNIT {
            let shown = (self.shown.0.unwrap_or(width), self.shown.1.unwrap_or(height));
            track.look.pixel_aspect = PixelAspect::of_picture((width, height), shown);
        }
        // Half a turn of yaw or pitch mirrors the picture. The roll follows, counter-clockwise.
        let [(_, across), (_, down), (sin, cos)] = self.pose.map(|degrees| degrees.to_radians().sin_cos());
        if self.is_spherical || (across * down).abs() < 0.9999 {
            track.warnings.push(Warning::Askew);
        } else {
            track.transform([across * cos, -across * sin, down * sin, down * cos]);
        }
    }
}

fn float(value: &[u8]) -> f64 {
    let bits = big_endian(value);
    if value.len() == 4 { f32::from_bits(bits as u32).into() } else { f64::from_bits(bits) }
}
