//! From a container's timestamps to the times at which frames arrive.

use std::time::Duration;

use super::{Track, cadence};
use crate::{FrameRate, Warning};

/// The frames whose timestamps give the rate.
pub(super) const TIMED_FRAMES: usize = 120;
/// A longer gap, in seconds and in frames alike, is a broken clock and not a pause.
const LONGEST_GAP: (f64, f64) = (60.0, 100.0);
/// So is a gap of this many frames, however short.
const MOST_FRAMES_IN_GAP: f64 = 20_000.0;

/// When a frame arrives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Arrival {
    /// Its time after the clip's first frame.
    pub time: Duration,
    /// The clip's rate, by the timestamps that have been read so far.
    pub rate: FrameRate,
}

/// All times are in seconds.
pub(super) struct Timeline {
    tick: f64,
    stated: Option<FrameRate>,
    first_stamps: Vec<f64>,
    measured: Option<FrameRate>,
    /// The timestamp of time zero.
    origin: f64,
    /// The last frame's timestamp and time.
    last: Option<(f64, f64)>,
    placed: u64,
    /// Where the last packet ends, if it was empty.
    empty_until: Option<f64>,
    told_of_gap: bool,
    told_of_break: bool,
}

impl Timeline {
    pub fn new(track: &Track) -> Self {
        Self {
            tick: track.tick,
            stated: track.frame_rate,
            first_stamps: Vec::new(),
            measured: None,
            origin: 0.0,
            last: None,
            placed: 0,
            empty_until: None,
            told_of_gap: false,
            told_of_break: false,
        }
    }

    /// What the timestamps show, or else what the header states.
    pub fn rate(&self) -> Option<FrameRate> {
        self.measured.or(self.stated)
    }

    /// Takes a frame's timestamp as soon as it is read, which may be well before it is placed.
    pub fn observe(&mut self, stamp: f64) {
        self.empty_until = None;
        if self.first_stamps.len() < TIMED_FRAMES {
            self.first_stamps.push(stamp);
            self.measured = cadence::measure(&self.first_stamps, self.tick, self.stated);
        }
    }

    /// Takes the timestamp of a packet that stands for a dropped frame.
    pub fn observe_empty(&mut self, stamp: f64) {
        self.empty_until = Some(stamp + self.tick);
    }

    /// When the clip ends, if frames were dropped after its last one.
    pub fn end(&self) -> Option<Duration> {
        let (end, (last, _)) = self.empty_until.zip(self.last)?;
        Duration::try_from_secs_f64(end - self.origin).ok().filter(|_| !self.is_break(end - last))
    }

    /// The arrival of the next frame.
    pub fn place(&mut self, stamp: f64, warnings: &mut Vec<Warning>) -> Arrival {
        self.placed += 1;
        let (frame, period) = (self.placed, self.period());
        match self.last {
            None => self.origin = stamp,
            Some((before, time)) if self.is_break(stamp - before) => {
                self.origin = stamp - time - period;
                if !std::mem::replace(&mut self.told_of_break, true) {
                    warnings.push(Warning::ClockBreaks { frame });
                }
            }
            Some((_, time)) => {
                if stamp - self.origin - time > 1.75 * period
                    && !std::mem::replace(&mut self.told_of_gap, true)
                {
                    warnings.push(Warning::Dropped { frame });
                }
            }
        }
        let time = self.unrounded(stamp - self.origin).max(self.last.map_or(0.0, |(_, time)| time));
        self.last = Some((stamp, time));
        let rate = self.rate().unwrap_or(FrameRate::DEFAULT);
        Arrival { time: Duration::try_from_secs_f64(time).unwrap_or(Duration::MAX), rate }
    }

    fn period(&self) -> f64 {
        1.0 / self.rate().unwrap_or(FrameRate::DEFAULT).fps()
    }

    fn is_break(&self, gap: f64) -> bool {
        let frames = gap / self.period();
        let stands_still = gap == 0.0 && self.measured.is_none();
        gap < 0.0
            || stands_still
            || gap > LONGEST_GAP.0 && frames > LONGEST_GAP.1
            || frames > MOST_FRAMES_IN_GAP
    }

    /// The time on the stated rate's beat that `time` was rounded from, if there is one.
    fn unrounded(&self, time: f64) -> f64 {
        let Some(fps) = self.stated.map(FrameRate::fps) else { return time };
        let beat = (time * fps).round() / fps;
        if (beat - time).abs() <= self.tick.min(0.25 / fps) { beat } else { time }
    }
}
