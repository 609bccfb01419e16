//! A `moof` box: the index of the next few samples, which lets a recording survive being cut off.

use std::collections::VecDeque;

use super::boxes::Body;
use super::{Sample, TopBox};

/// The most runs that are taken from one fragment. Muxers write one a track.
const MAX_RUNS: usize = 1 << 16;

/// What a sample has unless its run says otherwise.
#[derive(Clone, Copy)]
pub(super) struct Defaults {
    pub duration: u32,
    pub size: u32,
}

/// Samples that follow each other in the file: a `trun` box.
#[derive(Clone, Copy)]
struct Run {
    offset: u64,
    left: u32,
    defaults: Defaults,
    /// Where in the `moof` box the next duration and the next size are, unless they are the defaults.
    durations: Option<usize>,
    sizes: Option<usize>,
    /// The distance between two samples' entries.
    stride: usize,
}

pub(super) struct Fragment {
    moof: Vec<u8>,
    /// The time of its first sample, if it states one.
    pub start_time: Option<u64>,
    runs: VecDeque<Run>,
}

impl Fragment {
    /// Finds the runs of the track with this `id`.
    pub fn new(moof: TopBox, id: u32, defaults: Defaults) -> Self {
        let (mut runs, mut start_time) = (VecDeque::new(), None);
        // Unless it says otherwise, a track's data follows that of the track before.
        let mut data_end = moof.start;
        for traf in Body::new(&moof.body).all(b"traf") {
            let header =
                traf.child(b"tfhd").and_then(|tfhd| track_header(tfhd, moof.start, data_end, defaults));
            let Some((track, base, defaults)) = header else { continue };
            data_end = base;
            if let Some(tfdt) = traf.child(b"tfdt").filter(|_| track == id && runs.is_empty()) {
                start_time = tfdt.number(4, if tfdt.number(0, 1) == Some(1) { 8 } else { 4 });
            }
            for trun in traf.all(b"trun") {
                let Some(run) = Run::parse(trun, base, data_end, defaults) else { break };
                data_end = run.end(&moof.body);
                if track == id && runs.len() < MAX_RUNS {
                    runs.push_back(run);
                }
            }
        }
        Self { moof: moof.body, start_time, runs }
    }

    /// The duration of the first sample, in the track's ticks.
    pub fn sample_duration(&self) -> Option<u32> {
        self.runs.front().copied()?.next(&self.moof).map(|sample| sample.duration)
    }

    pub fn next(&mut self) -> Option<Sample> {
        loop {
            if let Some(sample) = self.runs.front_mut()?.next(&self.moof) {
                return Some(sample);
            }
            self.runs.pop_front();
        }
    }
}

/// The fields of a box that are there only if their flags are set.
struct OptionalFields<'a> {
    flags: u32,
    rest: Body<'a>,
}

impl<'a> OptionalFields<'a> {
    /// Starts after a box's flags and its one fixed field, which is returned too.
    fn new(body: Body<'a>) -> Option<(u32, Self)> {
        Some((body.word(1)?, Self { flags: body.word(0)?, rest: body.after(8)? }))
    }

    fn take(&mut self, flag: u32, length: usize) -> Option<u64> {
        let value = self.rest.number(0, length).filter(|_| self.flags & flag != 0)?;
        self.rest = self.rest.after(length)?;
        Some(value)
    }
}

/// The track's id, the offset that its runs count from, and its defaults.
fn track_header(tfhd: Body, moof: u64, data_end: u64, defaults: Defaults) -> Option<(u32, u64, Defaults)> {
    const BASE_IS_MOOF: u32 = 0x2_0000;
    let (id, mut fields) = OptionalFields::new(tfhd)?;
    let base = fields.take(0x1, 8).unwrap_or(if fields.flags & BASE_IS_MOOF == 0 { data_end } else { moof });
    let _description_index = fields.take(0x2, 4);
    let duration = fields.take(0x8, 4).map_or(defaults.duration, |ticks| ticks as u32);
    let size = fields.take(0x10, 4).map_or(defaults.size, |size| size as u32);
    Some((id, base, Defaults { duration, size }))
}

impl Run {
    fn parse(trun: Body, base: u64, data_end: u64, defaults: Defaults) -> Option<Self> {
        let (count, mut fields) = OptionalFields::new(trun)?;
        let offset =
            fields.take(0x1, 4).map_or(data_end, |by| base.saturating_add_signed((by as i32).into()));
        let _first_sample_flags = fields.take(0x4, 4);
        let stride = 4 * (fields.flags & 0xf00).count_ones() as usize;
        let listed = fields.rest.bytes.len().checked_div(stride).map_or(count, |room| count.min(room as u32));
        let durations = Some(fields.rest.place().start).filter(|_| fields.take(0x100, 4).is_some());
        let sizes = (fields.flags & 0x200 != 0).then_some(fields.rest.place().start);
        Some(Self { offset, left: listed, defaults, durations, sizes, stride })
    }

    fn next(&mut self, moof: &[u8]) -> Option<Sample> {
        self.left = self.left.checked_sub(1)?;
        let entry = |place: &mut Option<usize>, default| {
            let Some(at) = *place else { return Some(default) };
            *place = Some(at + self.stride);
            Body::new(moof).after(at)?.word(0)
        };
        let duration = entry(&mut self.durations, self.defaults.duration)?;
        let size = entry(&mut self.sizes, self.defaults.size)?;
        let sample = Sample { offset: self.offset, size, duration };
        self.offset = self.offset.saturating_add(size.into());
        Some(sample)
    }

    /// The offset after its last sample.
    fn end(mut self, moof: &[u8]) -> u64 {
        if self.sizes.is_none() {
            return self.offset.saturating_add(u64::from(self.left) * u64::from(self.defaults.size));
        }
        while self.next(moof).is_some() {}
        self.offset
    }
}
