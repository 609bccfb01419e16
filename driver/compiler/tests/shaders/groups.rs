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

#[test]
fn lanes_that_match_have_prefixes_of_their_own() {
    let inputs = inputs(256);
    check("partitions", [4, 1, 1], &inputs, Mock::default(), |thread| {
        let (lane, wave) = wave(&inputs, thread);
        let peers = |modulus| {
            (0..32)
                .filter(|&n| wave[n] % 7 != 0 && wave[n] % modulus == wave[lane] % modulus)
                .collect::<Vec<_>>()
        };
        let mask = |modulus| peers(modulus).iter().map(|n| 1_u32 << n).sum::<u32>();
        let earlier = || peers(3).into_iter().filter(|&n| n < lane).map(|n| wave[n]);
        let fold = |first, op: fn(u32, u32) -> u32| earlier().fold(first, op);
        let sum = fold(0, |a, b| a + b);
        #[rustfmt::skip]
        let expected = row![
            mask(3), 0, mask(10), mask(4), sum, fold(1, |a, b| a.wrapping_mul(b | 1)),
            fold(!0, |a, b| a & b), fold(0, |a, b| a | b), fold(0, |a, b| a ^ b),
            sum as f32, fold(0, |count, a| count + u32::from(a > 500)),
        ];
        if wave[lane] % 7 == 0 { vec![] } else { expected }
    });
}

#[test]
fn quads_are_squares_of_threads_and_give_derivatives() {
    let inputs = inputs(200).split_off(152);
    check("quads", [1, 1, 1], &inputs, Mock::default(), |thread| {
        let (x, y) = (thread % 2, thread / 8 % 2);
        let at =
            |across: usize, down: usize| (inputs[thread - x - 8 * y + across + 8 * down][0] % 1000) as f32;
        let (dx, dy, quad) =
            (at(1, 0) - at(0, 0), at(0, 1) - at(0, 0), [at(0, 0), at(1, 0), at(0, 1), at(1, 1)]);
        // A step to the right crosses 8 of the mock's texels, which is level 3.
        #[rustfmt::skip]
        let expected = row![
            at(1, y) - at(0, y), at(x, 1) - at(x, 0), dx, dy, dx.abs() + dy.abs(),
            at(1 - x, y), at(x, 1 - y), at(1 - x, 1 - y), at(0, 1),
            quad.iter().any(|&a| a > 800.0), quad.iter().all(|&a| a > 200.0),
            103.0, 104.5, 104.25, 1.5, 6.0, 8.0,
        ];
        expected
    });
}

#[test]
fn lanes_meet_again_after_breaks_continues_and_cases() {
    let inputs = inputs(256);
    check("reconvergence", [4, 1, 1], &inputs, Mock::default(), |thread| {
        let of = |thread: usize| inputs[thread].map(|word| word % 5);
        let lanes = |test: &dyn Fn([u32; 4]) -> bool| -> u32 {
            (0..32).map(|lane| u32::from(test(of(thread / 32 * 32 + lane))) << lane).sum()
        };
        let [x, y, z, w] = of(thread);
        let starts = (0..=y).map(|turn| lanes(&|v| v[1] >= turn));
        let ends = (0..=y).filter(|&turn| turn != z).map(|turn| lanes(&|v| v[1] >= turn && v[2] != turn));
        let inner = match (w, x) {
            (0, _) => lanes(&|v| v[3] == 0),
            (3, 2..) => !lanes(&|v| v[3] == 3 && v[0] >= 2),
            _ => 0,
        };
        let (starts, ends) = (starts.fold(0, u32::wrapping_add), ends.fold(0, u32::wrapping_add));
        row![lanes(&|v| v[0] == x), u32::MAX, starts, ends, inner, u32::MAX]
    });
}
