//! Threads that see each other: through shared memory, or within a wave.

use crate::harness::{check, inputs, row};
use crate::mock::Mock;

#[test]
fn barriers_order_shared_memory_across_waves() {
    let inputs = inputs(4 * 96);
    check("group", [2, 2, 1], &inputs, Mock::default(), |thread| {
        let (group, index) = (thread as u32 / 96, thread % 96);
        let members = &inputs[thread - index..][..96];
        let [x, y, z] = [index % 8, index / 8 % 4, index / 32].map(|axis| axis as u32);
        let prefix = members[..=index].iter().fold(0_u32, |sum, v| sum.wrapping_add(v[0]));
        let bin = members.iter().filter(|v| v[2] as usize % 4 == index % 4).count() as u32;
        let ones = members.iter().fold(0, |bits, v| bits ^ v[3]);
        let lowest = members.iter().map(|v| v[3] as i32).min().unwrap();
        #[rustfmt::skip]
        let expected = row![
            group % 2 * 8 + x, group / 2 * 4 + y, z, x, y, z,
            prefix, members[95 - index][1], (95 - index) as f32, bin, ones, lowest, if index == 0 { 0 } else { 7 },
        ];
        expected
    });
}

/// A thread's lane, and the values of its wave.
fn wave(inputs: &[[u32; 4]], thread: usize) -> (usize, Vec<u32>) {
    (thread % 32, inputs[thread / 32 * 32..][..32].iter().map(|v| v[0] % 1000).collect())
}

#[test]
fn wave_intrinsics_see_the_active_lanes_and_lanes_reconverge() {
    let inputs = inputs(256);
    check("waves", [4, 1, 1], &inputs, Mock::default(), |thread| {
        let (lane, wave) = wave(&inputs, thread);
        let mut expected = row![32, lane as u32, wave[5], wave[lane ^ 1]];
        let lanes: Vec<_> = (0..32).filter(|&lane| wave[lane] % 3 != 0).collect();
        let active = || lanes.iter().map(|&lane| wave[lane]);
        if lanes.contains(&lane) {
            let votes: u32 = lanes.iter().map(|&lane| u32::from(wave[lane] > 500) << lane).sum();
            let (first, least, most) = (wave[lanes[0]], active().min().unwrap(), active().max().unwrap());
            expected.extend(row![active().sum::<u32>(), most, active().fold(0, |a, b| a | b), least as f32]);
            expected.extend(row![first, lane == lanes[0], votes, votes.count_ones()]);
            expected.extend(row![most > 990, least > 10, least / 990 == most / 990]);
        }
        let company: u32 = wave.iter().map(|other| (other % 5).min(wave[lane] % 5)).sum();
        expected.into_iter().chain(row![company, 32]).collect()
    });
}

#[test]
fn prefixes_leave_out_the_own_lane_and_those_that_have_returned() {
    let inputs = inputs(256);
    check("wave_prefixes", [4, 1, 1], &inputs, Mock::default(), |thread| {
        let (lane, wave) = wave(&inputs, thread);
        let earlier = || wave[..lane].iter().copied().filter(|a| a % 3 != 0);
        let product = earlier().fold(1_u32, |product, a| product.wrapping_mul(a | 1));
        let large = earlier().filter(|&a| a > 500).count() as u32;
        if wave[lane] % 3 == 0 {
            vec![]
        } else {
            row![earlier().sum::<u32>(), product, large, earlier().count() as f32]
        }
    });
}
