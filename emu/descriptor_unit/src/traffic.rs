//! The coalescer: turns the addresses of waves into line requests and a few transfers a slice.
//!
//! Every distinct line of a wave instruction is a request. A line that a recent instruction touched in
//! the same direction is still in the line buffer, and does not reach memory again.

use std::ops::Range;

use lumasim_isa::{Access, Span, VirtAddr};
use lumasim_mmu::JobMemory;

/// The size of a memory line.
pub const LINE_BYTES: u64 = 64;
/// The runs of a stream that a slice lists exactly.
const EXACT_RUNS: usize = 16;
/// The lines of the longest run, whose bytes must fit a span's 32 bits.
const MAX_RUN_LINES: u64 = 1 << 24;

#[derive(Clone, Copy, Debug)]
struct Tag {
    line: u64,
    /// The last instruction that requested the line.
    instruction: u64,
}

/// The direct-mapped line buffer of one direction.
#[derive(Debug)]
pub struct LineBuffer {
    tags: Box<[Tag]>,
    /// The bits of an index into `tags`.
    bits: u32,
    instruction: u64,
    /// Requests since this was last reset.
    pub requests: u64,
}

impl LineBuffer {
    /// An empty buffer of `bytes`, a power of two of several lines.
    pub fn new(bytes: u64) -> Self {
        let bits = (bytes / LINE_BYTES).ilog2();
        Self {
            tags: vec![Tag { line: u64::MAX, instruction: 0 }; 1 << bits].into(),
            bits,
            instruction: 0,
            requests: 0,
        }
    }

    /// Starts a wave instruction.
    #[inline]
    pub fn begin_instruction(&mut self) {
        self.instruction += 1;
    }

    /// Requests the lines of `len` bytes, at least one, and adds those that miss to `stream`.
    #[inline]
    pub fn touch(&mut self, stream: &mut Stream, address: u64, len: u64) {
        for line in address / LINE_BYTES..(address + len - 1) / LINE_BYTES + 1 {
            // Resources start on 64 KiB, so without the hash like offsets of all of them would collide.
            let scramble = (line >> self.bits).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (u64::BITS - self.bits);
            let tag = &mut self.tags[(line ^ scramble) as usize & (self.tags.len() - 1)];
            if tag.line != line {
                stream.push(line);
            } else if tag.instruction == self.instruction {
                continue;
            }
            *tag = Tag { line, instruction: self.instruction };
            self.requests += 1;
        }
    }
}

/// The lines that one view moved in one direction during a slice.
#[derive(Debug, Default)]
pub struct Stream {
    runs: Vec<Range<u64>>,
    /// Of the lines that fit no run, only the bounds and the number are kept.
    scattered: Option<(Range<u64>, u64)>,
}

impl Stream {
    #[inline]
    fn push(&mut self, line: u64) {
        let extends = |run: &&mut Range<u64>| run.end == line && line - run.start < MAX_RUN_LINES;
        if let Some(run) = self.runs.iter_mut().rev().find(extends) {
            run.end += 1;
        } else if self.runs.len() < EXACT_RUNS {
            self.runs.push(line..line + 1);
        } else {
            let (bounds, count) = self.scattered.get_or_insert((line..line + 1, 0));
            *bounds = bounds.start.min(line)..bounds.end.max(line + 1);
            *count += 1;
        }
    }

    /// Logs the lines and forgets them. The bytes logged are exactly those of the lines.
    pub fn flush(&mut self, access: Access, memory: &mut JobMemory) {
        let mut log = |first: u64, run: u64, stride: u64, count: u64| {
            let [run, stride] = [run, stride].map(|lines| (lines * LINE_BYTES) as u32);
            memory.log(access, Span::strided(VirtAddr(first * LINE_BYTES), run, stride, count as u32));
        };
        for run in self.runs.drain(..) {
            log(run.start, run.end - run.start, 0, 1);
        }
        if let Some((bounds, count)) = self.scattered.take() {
            // Whole passes over the bounds, then what is left, spread evenly over them.
            let width = (bounds.end - bounds.start).min(MAX_RUN_LINES);
            let rest = count % width;
            log(bounds.start, width, 0, count / width);
            match width / rest.max(1) {
                1 => log(bounds.start, rest, 0, 1),
                stride => log(bounds.start, 1, stride, rest),
            }
        }
    }
}
