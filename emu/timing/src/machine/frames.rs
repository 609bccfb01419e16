//! Each frame's latency and what it was spent on, summed in bounded memory.

use std::collections::BTreeMap;

use super::Activity;
use crate::Time;

/// Frames that are begun and never ended are forgotten beyond this many.
const MAX_OPEN: usize = 1 << 16;
/// Latencies that agree in this many leading bits share a histogram bucket.
const BUCKET_BITS: u32 = 12;

/// What a stretch of time has been spent on so far.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Account {
    start: Time,
    /// The time up to which `parts` accounts for it.
    accounted: Time,
    /// The jobs that are running for it, and since when there has been one.
    jobs: (u32, Time),
    pub parts: [Time; Activity::COUNT],
}

impl Account {
    fn new(start: Time) -> Self {
        Self { start, accounted: start, ..Self::default() }
    }

    pub(super) fn start_job(&mut self, now: Time) {
        self.jobs = (self.jobs.0 + 1, if self.jobs.0 == 0 { now } else { self.jobs.1 });
    }

    /// Time during which two things were done goes to a job, as the rest hides behind that, and otherwise
    /// to the one that ended first.
    pub(super) fn book(&mut self, activity: Activity, start: Time, mut end: Time) {
        match activity {
            Activity::Job(_) => self.jobs.0 = self.jobs.0.saturating_sub(1),
            _ if self.jobs.0 > 0 => end = self.jobs.1,
            _ => {}
        }
        self.parts[activity.index()] += end - start.max(self.accounted);
        self.accounted = self.accounted.max(end);
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Frames {
    open: BTreeMap<u64, Account>,
    /// The count and the longest latency of each bucket.
    histogram: BTreeMap<u64, (u64, Time)>,
    pub count: u64,
    pub late: u64,
    pub latency_ps: f64,
    pub parts_ps: [f64; Activity::COUNT],
    pub first_end: Time,
    pub last_end: Time,
    /// The frames that came at times of their own, from the first one's to the end of the last one's period.
    arrivals: Option<(u64, Time, Time)>,
}

impl Frames {
    pub(super) fn begin(&mut self, frame: u64, start: Time) {
        if self.open.len() == MAX_OPEN {
            self.open.pop_first();
        }
        self.open.insert(frame, Account::new(start));
    }

    pub(super) fn arrive(&mut self, at: Time, period: Time) {
        let (count, first, last) = self.arrivals.unwrap_or((0, at, at));
        self.arrivals = Some((count + 1, first.min(at), last.max(at + period)));
    }

    /// The frames a second that the sources offer.
    pub fn source_fps(&self) -> Option<f64> {
        let (count, first, last) = self.arrivals.filter(|(_, first, last)| first < last)?;
        Some(count as f64 * 1e12 / (last - first).ps())
    }

    pub(super) fn is_open(&self, frame: u64) -> bool {
        self.open.contains_key(&frame)
    }

    pub(super) fn account(&mut self, frame: u64) -> Option<&mut Account> {
        self.open.get_mut(&frame)
    }

    /// Returns when the frame began. One that was never begun counts from the end of the last.
    pub(super) fn end(&mut self, frame: u64, now: Time, budget: Time) -> Time {
        let open = self.open.remove(&frame).unwrap_or(Account::new(self.last_end));
        let latency = now - open.start;
        let dropped_bits = (u64::BITS - latency.0.leading_zeros()).saturating_sub(BUCKET_BITS);
        let bucket = self.histogram.entry(latency.0 >> dropped_bits << dropped_bits).or_default();
        *bucket = (bucket.0 + 1, bucket.1.max(latency));
        self.latency_ps += latency.ps();
        self.parts_ps.iter_mut().zip(open.parts).for_each(|(total, part)| *total += part.ps());
        self.late += u64::from(latency > budget);
        self.first_end = if self.count == 0 { now } else { self.first_end };
        self.last_end = now;
        self.count += 1;
        open.start
    }

    /// The latency that `percent` of the frames do not exceed, by nearest rank.
    pub fn percentile(&self, percent: u64) -> Time {
        let (rank, mut seen) = ((self.count * percent).div_ceil(100), 0);
        let bucket = self.histogram.values().find(|(count, _)| {
            seen += count;
            seen >= rank
        });
        bucket.map_or(Time(0), |&(_, longest)| longest)
    }
}
