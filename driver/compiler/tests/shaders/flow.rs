//! Divergent control flow, calls, and variables indexed at run time.

use crate::harness::{check_threads, row};

fn collatz(start: u32) -> u32 {
    let path = std::iter::successors(Some(start), |&n| Some(if n % 2 == 1 { 3 * n + 1 } else { n / 2 }));
    path.take(50).position(|n| n <= 1).map_or(999, |steps| steps as u32)
}

#[test]
fn each_lane_takes_its_own_path() {
    check_threads("control_flow", |v| {
        let [x, y, z, w] = v.map(|word| word % 97);
        let class: u32 = [100, 11, 11, 7, 9, 1, 13, 15][z as usize % 8];
        let quotient = x / (y + 1);
        let total = if quotient > 3 { 5 } else { 5 + x % (y + 1) };
        let mut sum = 0;
        for i in (0..x % 7).filter(|&i| i != y % 5) {
            if sum <= 200 {
                sum += (0..=i).take_while(|&j| j != z % 6).map(|j| i * 10 + j).sum::<u32>();
            }
        }
        let [a, b, c, before] = (0..=w % 9).fold([1_u32, 2, 3, 0], |[a, b, c, _], _| [b, c, a + 1, a]);
        let mut expected = row![collatz(x), collatz(y), class, quotient, total, sum, a, b, c, before];
        if x >= 30 {
            expected.extend(row![if y > 40 { z } else { w }]);
        }
        expected
    });
}

#[test]
fn local_arrays_take_run_time_indices() {
    check_threads("arrays", |v| {
        let v = v.map(|word| word % 1000);
        let [x, y, z, w] = v.map(|word| word as usize);
        let mut keys = [v[0], v[1], v[2], v[3], 500, [2, 3, 5, 7, 11, 13, 17, 19][x % 8]];
        keys.sort();
        let tally = |bin: u32| keys.iter().filter(|&key| key % 4 == bin).count() as u32;
        let mut weights = [x, y, z].map(|key| [[key as f32, 1.0], [2.0, key as f32 + 3.0]]);
        weights[w % 3][x % 2][1] += 10.0;
        let mut grid = [[1_u32, 2], [3, 4], [5, 6]];
        grid[x % 3][y % 2] = 0;
        let rest = row![
            tally(0),
            tally(v[1] % 4),
            v[z % 3],
            weights[z % 3][y % 2][w % 2],
            grid[z % 3][0] + grid[1][w % 2]
        ];
        keys.into_iter().map(Into::into).chain(rest).collect()
    });
}

#[test]
fn loops_that_became_formulas_keep_their_extra_bits() {
    check_threads("series", |v| {
        [1, 2, 3]
            .map(|power| (0..v[0] % 700).fold(0_u32, |sum, n| sum.wrapping_add(n.pow(power))).into())
            .into()
    });
}
