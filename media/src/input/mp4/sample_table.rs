//! The tables that say where a track's samples lie: they come in chunks, each at its own offset.

use std::ops::Range;

use super::Sample;
use super::boxes::Body;

/// A walk through the tables, which stay in the `moov` box.
pub(super) struct SampleTable {
    /// The `stsz` entries, or nothing if all samples have `common_size`.
    sizes: Range<usize>,
    common_size: u32,
    count: u32,
    /// The `stsc` entries: a first chunk, counted from 1, and the samples in each chunk from there on.
    runs: Range<usize>,
    /// The `stco` or `co64` entries.
    offsets: Range<usize>,
    offset_bytes: usize,
    /// The `stts` entries that the walk has not entered: a number of samples, and the duration of each.
    durations: Range<usize>,
    duration: u32,
    left_of_duration: u32,
    /// How many samples, chunks and runs the walk has entered.
    samples_done: u32,
    chunks_done: usize,
    runs_done: usize,
    samples_per_chunk: u32,
    left_in_chunk: u32,
    next_offset: u64,
}

impl SampleTable {
    pub fn new(stbl: Body) -> Option<Self> {
        let stsz = stbl.child(b"stsz")?;
        let (offsets, offset_bytes) =
            stbl.child(b"stco").zip(Some(4)).or(stbl.child(b"co64").zip(Some(8)))?;
        Some(Self {
            sizes: stsz.after(12)?.place(),
            common_size: stsz.word(1)?,
            count: stsz.word(2)?,
            runs: stbl.child(b"stsc")?.after(8)?.place(),
            offsets: offsets.after(8)?.place(),
            offset_bytes,
            durations: stbl.child(b"stts").and_then(|stts| stts.after(8)).map_or(0..0, Body::place),
            duration: 0,
            left_of_duration: 0,
            samples_done: 0,
            chunks_done: 0,
            runs_done: 0,
            samples_per_chunk: 0,
            left_in_chunk: 0,
            next_offset: 0,
        })
    }

    pub fn count(&self) -> u32 {
        self.count
    }

    pub fn next(&mut self, moov: &[u8]) -> Option<Sample> {
        if self.samples_done == self.count {
            return None;
        }
        while self.left_in_chunk == 0 {
            self.enter_chunk(moov)?;
        }
        let size = match self.common_size {
            0 => Body::new(&moov[self.sizes.clone()]).word(self.samples_done as usize)?,
            size => size,
        };
        let sample = Sample { offset: self.next_offset, size, duration: self.next_duration(moov) };
        self.next_offset = self.next_offset.saturating_add(size.into());
        self.samples_done += 1;
        self.left_in_chunk -= 1;
        Some(sample)
    }

    /// Where the table is too short, its last duration goes on.
    fn next_duration(&mut self, moov: &[u8]) -> u32 {
        while self.left_of_duration == 0 {
            let entry = Body::new(&moov[self.durations.clone()]);
            let Some(run) = entry.word(0).zip(entry.word(1)) else { return self.duration };
            (self.left_of_duration, self.duration) = run;
            self.durations.start += 8;
        }
        self.left_of_duration -= 1;
        self.duration
    }

    fn enter_chunk(&mut self, moov: &[u8]) -> Option<()> {
        let (offsets, runs) = (Body::new(&moov[self.offsets.clone()]), Body::new(&moov[self.runs.clone()]));
        self.next_offset = offsets.number(self.chunks_done * self.offset_bytes, self.offset_bytes)?;
        self.chunks_done += 1;
        while runs.word(3 * self.runs_done).is_some_and(|first| first as usize <= self.chunks_done) {
            self.samples_per_chunk = runs.word(3 * self.runs_done + 1)?;
            self.runs_done += 1;
        }
        self.left_in_chunk = self.samples_per_chunk;
        Some(())
    }
}
