//! The walk through a scan's restart intervals, and the finding of damage in them.

use std::ops::Range;

use super::Corrupt;
use super::bits::Bits;
use super::stream::{Segment, Stream};

/// What decoding carries from block to block, and a restart marker resets.
#[derive(Clone, Copy, Debug)]
pub struct Context<'a> {
    /// The next bits.
    pub bits: Bits<'a>,
    /// The last DC coefficient of each component.
    pub predictions: [i16; 3],
    /// The blocks still to come of a progressive end-of-band run.
    pub empty_blocks: u32,
    /// The position after the interval's last bit.
    pub end: usize,
}

impl Context<'_> {
    /// Fails if more bits were taken than the interval has.
    #[inline(always)]
    pub fn check_overrun(&self) -> Result<(), Corrupt> {
        if self.bits.position <= self.end { Ok(()) } else { Err(Corrupt) }
    }

    /// The whole bytes of the interval that are still unread.
    pub fn bytes_left(&self) -> usize {
        self.end.saturating_sub(self.bits.position) / 8
    }

    /// Whether the bits up to the next byte are all alike, as those that an encoder pads with.
    pub fn is_at_padding(mut self) -> bool {
        let spare = (self.bits.position.wrapping_neg() % 8) as u8;
        [0, (1 << spare) - 1].contains(&self.bits.take(spare))
    }
}

/// A scan's progress through its intervals.
#[derive(Debug)]
pub struct Intervals<'a> {
    bytes: &'a [u8],
    segments: &'a [Segment],
    /// MCUs in an interval.
    length: usize,
    /// MCUs in the scan.
    total: usize,
    /// MCUs done.
    done: usize,
    /// The count of MCUs at which the current interval ends.
    boundary: usize,
    /// The state of the current interval, or none if the rest of it is lost.
    pub context: Option<Context<'a>>,
    /// An offset in the unstuffed bytes, and the same place in the coded ones.
    fetched: (usize, usize),
}

impl<'a> Intervals<'a> {
    /// Starts before the first of `total` MCUs, which have a restart marker after every `length`.
    pub fn new(stream: &'a Stream, length: usize, total: usize) -> Self {
        let (bytes, segments) = (stream.bytes(), stream.segments());
        Self { bytes, segments, length, total, done: 0, boundary: 0, context: None, fetched: (0, 0) }
    }

    /// Enters the next interval if one is due, and returns how many of the `wanted` MCUs lie in it.
    #[inline]
    pub fn begin_run(&mut self, wanted: usize) -> usize {
        if self.done == self.boundary {
            self.restart();
        }
        wanted.min(self.boundary - self.done)
    }

    /// Counts `mcus` as done. If that ends an interval with bytes left, returns the numbers of its MCUs
    /// and its state.
    #[inline]
    pub fn end_run(&mut self, mcus: usize) -> Option<(Range<usize>, Context<'a>)> {
        self.done += mcus;
        let context =
            self.context.filter(|context| self.done == self.boundary && context.bytes_left() > 0)?;
        Some(((self.done - 1) / self.length * self.length..self.done, context))
    }

    /// The number of the next MCU.
    pub fn next_mcu(&self) -> usize {
        self.done
    }

    /// How far into the coded bytes the engine has read, or `None` once it has been through them all.
    pub fn coded_position(&mut self) -> Option<usize> {
        if let Some(Context { bits, end, .. }) = self.context {
            let (from, coded) = self.fetched;
            let to = bits.position.min(end).div_ceil(8);
            let stuffed = memchr::memchr_iter(0xff, &self.bytes[from..to]).count();
            self.fetched = (to, coded + to - from + stuffed);
        }
        (self.done < self.total).then_some(self.fetched.1)
    }

    fn restart(&mut self) {
        let interval = self.done / self.length;
        self.boundary = self.total.min(self.done + self.length);
        self.context = None;
        if let [segment, later @ ..] = self.segments
            && segment.interval as usize == interval
        {
            let (start, end) = (segment.bytes.start as usize, segment.bytes.end as usize);
            let mut bits = Bits::new(self.bytes);
            bits.position = 8 * start;
            self.context = Some(Context { bits, predictions: [0; 3], empty_blocks: 0, end: 8 * end });
            self.fetched = (start, segment.coded_start as usize);
            self.segments = later;
        }
    }
}
