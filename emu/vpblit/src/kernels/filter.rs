//! The scaler's two filters.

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
    let done = bulk!(simd, accumulate(a, b, weights, sums));
    for ((sum, &a), &b) in sums[done..].iter_mut().zip(&a[done..]).zip(&b[done..]) {
        *sum += i32::from(a) * i32::from(weights[0]) + i32::from(b) * i32::from(weights[1]);
    }
}

fn narrow(simd: Simd, sums: &[i32], out: &mut [Sample]) {
    let done = bulk!(simd, narrow(sums, out));
    for (out, sum) in out[done..].iter_mut().zip(&sums[done..]) {
        *out = saturate(sum >> WEIGHT_BITS);
    }
}

/// Filters along a `line` that starts at sample `origin` and has room for the padding taps.
pub fn filter_along(simd: Simd, line: &[Sample], origin: u32, taps: &Taps, out: &mut [Sample]) {
    if taps.count == 1 {
        out.iter_mut().zip(&taps.first).for_each(|(out, first)| *out = line[(first - origin) as usize]);
        return;
    }
    let done = bulk!(simd, filter_along(line, origin, taps, out));
    let filters = taps.first.iter().zip(taps.weights.chunks_exact(taps.stride()));
    for (out, (first, weights)) in out.iter_mut().zip(filters).skip(done) {
        let samples = line[(first - origin) as usize..][..weights.len()].as_chunks::<TAP_GROUP>().0;
        let groups = samples.iter().zip(weights.as_chunks::<TAP_GROUP>().0).map(|(samples, weights)| {
            samples
                .iter()
                .zip(weights)
                .map(|(&sample, &weight)| i32::from(sample) * i32::from(weight))
                .sum::<i32>()
        });
        *out = saturate((groups.sum::<i32>() + HALF) >> WEIGHT_BITS);
    }
}
