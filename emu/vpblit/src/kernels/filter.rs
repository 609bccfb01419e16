//! The scaler's two filters.

use std::ops::Range;

use lumasim_isa::Simd;

use super::{Sample, saturate};
use crate::taps::{TAP_GROUP, Taps, WEIGHT_BITS};

pub(super) const HALF: i32 = 1 << (WEIGHT_BITS - 1);

/// The weighted sum of `lines(0)`, `lines(1)` and so on.
pub fn filter_lines<'a>(
    simd: Simd,
    lines: impl Fn(usize) -> &'a [Sample],
    weights: &[i16],
    out: &mut [Sample],
) {
    const BLOCK: usize = 512;
    for (block, out) in out.chunks_mut(BLOCK).enumerate() {
        let sums = &mut [HALF; BLOCK][..out.len()];
        for (pair, weights) in weights.chunks(2).enumerate() {
            let rows = [0, weights.len() - 1].map(|tap| &lines(2 * pair + tap)[block * BLOCK..][..out.len()]);
            accumulate(simd, rows, [weights[0], weights.get(1).copied().unwrap_or(0)], sums);
        }
        narrow(simd, sums, out);
    }
}

fn accumulate(simd: Simd, [a, b]: [&[Sample]; 2], weights: [i16; 2], sums: &mut [i32]) {
    let done = bulk!(simd, avx2::accumulate(a, b, weights, sums));
    for ((sum, &a), &b) in sums[done..].iter_mut().zip(&a[done..]).zip(&b[done..]) {
        *sum += i32::from(a) * i32::from(weights[0]) + i32::from(b) * i32::from(weights[1]);
    }
}

fn narrow(simd: Simd, sums: &[i32], out: &mut [Sample]) {
    let done = bulk!(simd, avx2::narrow(sums, out));
    for (out, sum) in out[done..].iter_mut().zip(&sums[done..]) {
        *out = saturate(sum >> WEIGHT_BITS);
    }
}

/// The horizontal filter of one channel.
#[derive(Clone)]
pub struct RowFilter {
    pub taps: Taps,
    /// The samples of a line that it reads.
    pub along: Range<u32>,
    #[cfg(target_arch = "x86_64")]
    pub(super) shuffled: Option<super::avx2::ShuffleFilter>,
}

impl RowFilter {
    pub fn new(taps: Taps) -> Self {
        let along = taps.sources(taps.outputs.clone());
        Self {
            #[cfg(target_arch = "x86_64")]
            shuffled: super::avx2::ShuffleFilter::new(&taps, along.start),
            taps,
            along,
        }
    }

    /// Filters a `line` that starts at `self.along` and has a group of samples to spare after it.
    pub fn apply(&self, simd: Simd, line: &[Sample], out: &mut [Sample]) {
        let done = bulk!(simd, {avx2, neon}::filter_along(line, self, out));
        let Self { taps, along, .. } = self;
        let samples = taps.first[done..].iter().map(|first| &line[(first - along.start) as usize..]);
        let weights = taps.weights[done * taps.stride()..].chunks_exact(taps.stride());
        let outputs = out[done..].iter_mut().zip(samples.zip(weights));
        let finish = |sum: i32| saturate((sum + HALF) >> WEIGHT_BITS);
        match taps.count {
            1 => outputs.for_each(|(out, (samples, _))| *out = samples[0]),
            2 => {
                outputs.for_each(|(out, (samples, weights))| *out = finish(dot::<2>(samples, &weights[..2])))
            }
            _ => outputs
                .for_each(|(out, (samples, weights))| *out = finish(dot::<TAP_GROUP>(samples, weights))),
        }
    }
}

/// The dot product, `N` terms at a time.
#[inline(always)]
fn dot<const N: usize>(samples: &[Sample], weights: &[i16]) -> i32 {
    let mut sums = [0; N];
    for (samples, weights) in
        samples[..weights.len()].as_chunks::<N>().0.iter().zip(weights.as_chunks::<N>().0)
    {
        for at in 0..N {
            sums[at] += i32::from(samples[at]) * i32::from(weights[at]);
        }
    }
    sums.iter().sum()
}
