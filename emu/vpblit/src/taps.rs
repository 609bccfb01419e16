//! The scaler's coefficient generator: which source samples make each output sample along one side.

use std::f64::consts::PI;
use std::ops::Range;

use lumasim_isa::blit::{Parity, Scaler};

use crate::geometry::coarsen;

/// Weights sum to `1 << WEIGHT_BITS`.
pub const WEIGHT_BITS: u32 = 14;
/// The taps that the horizontal filter takes at a time.
pub const TAP_GROUP: usize = 8;
/// One sample's distance, in the fixed point of positions.
const ONE: i64 = 1 << 16;
const LOBES: usize = 3;
const PHASES: usize = 1024;

/// One side of a rectangle, and where a channel's samples lie along it.
#[derive(Clone, Debug)]
pub struct Axis {
    pub pixels: Range<u32>,
    pub shift: u32,
    pub cosited: bool,
    /// Leaves out every other sample. Those that remain are numbered from 0.
    pub field: Option<Parity>,
}

impl Axis {
    fn len(&self) -> i64 {
        self.pixels.len() as i64
    }

    /// The distance of sample 0 from the surface's edge.
    fn site(&self) -> i64 {
        let skipped = self.field.map_or(0, |parity| (parity as i64 * ONE) << self.shift);
        skipped + if self.cosited { ONE / 2 } else { (ONE / 2) << self.shift }
    }

    /// The base-2 logarithm of the pixels from one sample to the next.
    fn spacing(&self) -> u32 {
        self.shift + u32::from(self.field.is_some())
    }

    /// The samples that the side touches.
    fn samples(&self) -> Range<u32> {
        let all = coarsen(&self.pixels, self.shift);
        let Some(parity) = self.field else { return all };
        (all.start + 1 - parity as u32) / 2..(all.end + 1 - parity as u32) / 2
    }
}

/// The map from output samples to source positions, and the filter around each.
#[derive(Clone, Debug)]
pub struct Mapping {
    pub from: Axis,
    pub to: Axis,
    pub mirror: bool,
    pub scaler: Scaler,
}

impl Mapping {
    fn resizes(&self) -> bool {
        self.from.len() != self.to.len()
    }

    /// Where output sample `index` falls, in source samples.
    fn position(&self, index: u32) -> i64 {
        let Self { from, to, .. } = self;
        let along = ((i64::from(index) << to.shift) - i64::from(to.pixels.start)) * ONE + to.site();
        let along = if self.mirror { to.len() * ONE - along } else { along };
        let origin = i64::from(from.pixels.start) * ONE - from.site();
        if self.scaler == Scaler::Nearest {
            // A whole sample hangs on the last bit here, so it steps as a phase accumulator does, and with
            // that picks the same samples as ffmpeg.
            return (origin >> from.spacing()) + ((along * self.step()) >> to.shift).div_euclid(ONE);
        }
        (origin + (along * from.len()).div_euclid(to.len())) >> from.spacing()
    }

    /// The distance between output samples, in source samples.
    fn step(&self) -> i64 {
        let (from, to) = (self.from.len() << self.to.shift, self.to.len() << self.from.spacing());
        (from * ONE + to / 2) / to
    }

    fn kernel(&self) -> Kernel {
        let width = self.step().max(ONE);
        match self.scaler {
            _ if !self.resizes() => Kernel::Area { width },
            Scaler::Nearest => Kernel::Point,
            Scaler::Bilinear => Kernel::Triangle { width },
            Scaler::Polyphase => Kernel::Lanczos { width },
        }
    }
}

/// A filter's shape. `width` is the distance between output samples, or one if that is more.
#[derive(Clone, Copy)]
enum Kernel {
    Point,
    Area { width: i64 },
    Triangle { width: i64 },
    Lanczos { width: i64 },
}

impl Kernel {
    /// Samples further than this from the position have no weight.
    fn radius(self) -> i64 {
        match self {
            Self::Point => ONE / 2,
            Self::Area { width } => (width + ONE) / 2,
            Self::Triangle { width } => width,
            Self::Lanczos { width } => width * LOBES as i64,
        }
    }

    /// The weight, on any scale, of a sample within the radius.
    fn weight(self, distance: i64) -> i64 {
        match self {
            Self::Point => ONE,
            Self::Area { .. } => (self.radius() - distance).min(ONE),
            Self::Triangle { width } => width - distance,
            Self::Lanczos { width } => {
                LANCZOS[((distance * PHASES as i64 + width / 2) / width) as usize].into()
            }
        }
    }
}

/// The coefficient ROM: one half of Lanczos's kernel.
static LANCZOS: [i32; LOBES * PHASES + 1] = {
    let mut rom = [0; _];
    let mut index = 0;
    while index < rom.len() {
        let x = index as f64 / PHASES as f64;
        rom[index] = (sinc(x) * sinc(x / LOBES as f64) * (1 << 20) as f64) as i32;
        index += 1;
    }
    rom
};

/// `sin(πx) / πx` by its series, which unlike a host's `sin` is the same everywhere.
const fn sinc(x: f64) -> f64 {
    let (mut sum, mut term, mut n) = (0.0, 1.0, 2.0);
    while n < 50.0 {
        sum += term;
        term *= -(PI * x) * (PI * x) / (n * (n + 1.0));
        n += 2.0;
    }
    sum
}

/// The filter of every output sample in a range. All have the same number of taps, inside the source.
#[derive(Clone, Debug)]
pub struct Taps {
    /// The output samples.
    pub outputs: Range<u32>,
    /// The source sample under each one's first tap.
    pub first: Vec<u32>,
    pub count: usize,
    /// Each one's weights, padded with zeros to `stride()`.
    pub weights: Vec<i16>,
    /// What an output sample costs. Picking a sample or taking a mean needs no multiplier.
    pub multiplies: u64,
}

impl Taps {
    pub fn new(mapping: &Mapping, outputs: Range<u32>) -> Self {
        let (kernel, samples) = (mapping.kernel(), mapping.from.samples());
        let (mut all, mut filters) = (Vec::new(), Vec::with_capacity(outputs.len()));
        for index in outputs.clone() {
            let start = all.len();
            let first = push_filter(&mut all, kernel, mapping.position(index), &samples);
            filters.push((first, start..all.len()));
        }
        let count = filters.iter().map(|(_, place)| place.len()).max().unwrap_or(1);
        let stride = count.next_multiple_of(TAP_GROUP);
        let mut weights = vec![0; outputs.len() * stride];
        let first = filters.into_iter().zip(weights.chunks_mut(stride)).map(|((first, place), padded)| {
            let start = first.min(samples.end - count as u32);
            padded[(first - start) as usize..][..place.len()].copy_from_slice(&all[place]);
            start
        });
        let multiplies = if mapping.resizes() && count > 1 { count as u64 } else { 0 };
        Self { outputs, first: first.collect(), count, weights, multiplies }
    }

    pub fn stride(&self) -> usize {
        self.count.next_multiple_of(TAP_GROUP)
    }

    /// The first source sample and the weights of output sample `index`.
    pub fn filter(&self, index: u32) -> (u32, &[i16]) {
        let index = (index - self.outputs.start) as usize;
        (self.first[index], &self.weights[index * self.stride()..][..self.count])
    }

    /// The source samples that these output samples read.
    pub fn sources(&self, outputs: Range<u32>) -> Range<u32> {
        let firsts = outputs.map(|index| self.filter(index).0);
        let (low, high) = firsts.fold((u32::MAX, 0), |(low, high), first| (low.min(first), high.max(first)));
        low..high + self.count as u32
    }

    /// Whether the output is a run of the source, unchanged.
    pub fn is_copy(&self) -> bool {
        self.count == 1 && self.first.windows(2).all(|pair| pair[1] == pair[0] + 1)
    }
}

/// Appends the weights around `position`, without zeros at either end, and returns the first's sample.
/// Taps beyond `samples` are folded onto its edge.
fn push_filter(weights: &mut Vec<i16>, kernel: Kernel, position: i64, samples: &Range<u32>) -> u32 {
    let radius = kernel.radius();
    let reach = (position - radius).div_euclid(ONE) + 1..=(position + radius).div_euclid(ONE);
    let weight = |sample: i64| kernel.weight((sample * ONE - position).abs());
    let total: i64 = reach.clone().map(weight).sum();
    // Rounding the running sum, not each weight, makes them add up to exactly one.
    let (start, mut first, mut sum, mut given) = (weights.len(), None, 0, 0);
    for sample in reach {
        sum += weight(sample);
        let share = ((sum << WEIGHT_BITS) + total / 2).div_euclid(total) - given;
        if share != 0 {
            given += share;
            let sample = sample.clamp(samples.start.into(), (samples.end - 1).into()) as u32;
            let at = start + (sample - *first.get_or_insert(sample)) as usize;
            weights.resize(at + 1, 0);
            weights[at] += share as i16;
        }
    }
    first.expect("weights that sum to one are not all zero")
}
