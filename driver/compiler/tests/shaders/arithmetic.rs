//! Operators and intrinsics, on every type.

use std::array::from_fn;

use half::f16;

use crate::harness::{Expected, check, check_by_name, check_threads, fused, inputs, row};
use crate::mock::Mock;

fn highest_bit(a: u32) -> i32 {
    a.checked_ilog2().map_or(-1, |bit| bit as i32)
}

#[test]
fn integers_follow_direct3d() {
    check_threads("integers", |v| {
        let [a, b, c, d] = v;
        let (s, t) = (a as i32, b as i32);
        let mixed = [(d, a), (c, a), (b, 1), (a, 2)].map(|(x, y)| x.wrapping_mul(3).wrapping_add(y));
        #[rustfmt::skip]
        let expected = row![
            a.wrapping_add(b), a.wrapping_sub(b), a.wrapping_mul(b),
            a.checked_div(b).unwrap_or(!0), a.checked_rem(b).unwrap_or(!0), if t == 0 { -1 } else { s.wrapping_div(t) },
            a & b, a | b, a ^ b, !a, s.wrapping_neg(),
            a << (b % 32), a >> (b % 32), s >> (b % 32),
            a / 8, a % 8, a << 4,
            a.min(b), a.max(b), s.min(t), s.max(t),
            s.wrapping_abs(), s.signum(), s.clamp(-5, 1000), a.clamp(7, 1000),
            a.count_ones(), a.reverse_bits(), if a == 0 { !0 } else { a.trailing_zeros() },
            highest_bit(a), highest_bit(if s < 0 { !a } else { a }),
            a < b, a >= b, s > t, s <= t, a == b, a != b,
            v.iter().any(|&x| x > 100), v.iter().all(|&x| x > 100), a <= 5 || b > 5 && c > 5,
            a as f32, s as f32, f32::from_bits(a) as u32, f32::from_bits(a) as i32,
            mixed[0], mixed[3], mixed[b as usize % 4],
        ];
        expected
    });
}

pub fn halves(longs: &[u64]) -> impl Iterator<Item = Expected> {
    longs.iter().flat_map(|&long| row![long as u32, (long >> 32) as u32])
}

fn short_results([x, y, ..]: [u32; 4]) -> Vec<Expected> {
    let (a, b, s, t) = (x as u16, y as u16, x as i16, y as i16);
    let unsigned = [a.wrapping_add(b), a.wrapping_mul(b), a.checked_div(b).unwrap_or(!0)].map(u32::from);
    let signed = [s.wrapping_sub(t), if t == 0 { -1 } else { s.wrapping_div(t) }, s >> 3].map(i32::from);
    let mut expected: Vec<_> =
        unsigned.map(Expected::from).into_iter().chain(signed.map(Expected::from)).collect();
    expected.extend(row![u32::from(a << 5), u32::from(!a), i32::from(s.min(t)), i32::from(s.wrapping_abs())]);
    expected.extend(row![
        s < t,
        a < b,
        f32::from(s),
        if y == 0 { -1 } else { (x as i32).wrapping_rem(y as i32) }
    ]);
    expected
}

fn long_results([x, y, z, w]: [u32; 4]) -> Vec<Expected> {
    let (c, d) = (u64::from(x) << 32 | u64::from(y), u64::from(z) << 32 | u64::from(w));
    let (e, f) = (c as i64, d as i64);
    #[rustfmt::skip]
    let longs = [
        c.wrapping_add(d), c.wrapping_sub(d), c.wrapping_mul(d), c.checked_div(d).unwrap_or(!0),
        c.checked_rem(d).unwrap_or(!0), if f == 0 { !0 } else { e.wrapping_div(f) as u64 },
        c << (z % 64), (e >> (z % 64)) as u64, c ^ !d, e.max(f) as u64, x as i32 as u64,
    ];
    halves(&longs).chain(row![c < d, e < f, e as f32, c.count_ones()]).collect()
}

/// The bits of the largest half that is no larger in size, by bisection: halves rise with their bits.
fn toward_zero(value: f32) -> u32 {
    let fits = |bits: u16| f16::from_bits(bits).to_f32() <= value.abs();
    let size = (0..15).rev().fold(0, |bits, bit| if fits(bits | 1 << bit) { bits | 1 << bit } else { bits });
    if value.is_nan() { 0x7e00 } else { value.to_bits() >> 31 << 15 | u32::from(size) }
}

fn flush(value: f32) -> f32 {
    if value.is_subnormal() { 0.0_f32.copysign(value) } else { value }
}

fn half_and_double_results([a, b, ..]: [u32; 4]) -> Vec<Expected> {
    let (s, t) = (f32::from(a as i16), f32::from(b as i16));
    let (g, h) = (f16::from_f32(s / 64.0).to_f64(), f16::from_f32(t / 256.0).to_f64());
    let half = |exact: f64| u32::from(f16::from_f64(exact).to_bits());
    let mut expected =
        row![half(g + h), half(g * h), half(-g), half(g.max(h)), half(g.abs().sqrt()), g < h, g as i32];
    expected.extend(row![toward_zero(s * 3.3), f16::from_bits(a as u16 & 0x7bff).to_f32()]);
    let (x, y) = (f64::from(a as i32) / 8.0, f64::from(b) + 0.5);
    expected.extend(halves(&[x + y, x * y, x / y, fused(x, y)].map(f64::to_bits)));
    expected.extend(row![x as f32, x as i32, x < y]);
    expected
}

#[test]
fn other_widths_wrap_and_round_in_their_own_width() {
    check_threads("widths", |v| {
        [short_results(v), long_results(v), half_and_double_results(v)].into_iter().flatten().collect()
    });
}

#[test]
fn bytes_pack_unpack_and_multiply() {
    check_threads("bytes", |v| {
        let [a, b] = [v[0], v[1]].map(u32::to_le_bytes);
        let unsigned: u32 = (0..4).map(|i| u32::from(a[i]) * u32::from(b[i])).sum();
        let signed: i32 = (0..4).map(|i| i32::from(a[i] as i8) * i32::from(b[i] as i8)).sum();
        let cut = u32::from_le_bytes(v.map(|word| word as u8));
        let clamped = u32::from_le_bytes(v.map(|word| (word as i32 >> 23).clamp(-128, 127) as u8));
        let whole = v[0].wrapping_mul(v[2]).wrapping_add(v[1].wrapping_mul(v[3]));
        row![unsigned + 1, signed - 2, cut, clamped, u32::from(a[2]), i32::from(a[1] as i8), whole]
    });
}

#[test]
fn masked_distances_skip_zeros_and_wrap() {
    let inputs = inputs(192);
    check("distances", [3, 1, 1], &inputs, Mock::default(), |thread| {
        let [reference, low, high, total] = inputs[thread];
        let source = [low, high].map(u32::to_le_bytes).concat();
        let sum = |(window, total): (&[u8], u32)| {
            let pairs = reference.to_le_bytes().into_iter().zip(window).filter(|&(byte, _)| byte != 0);
            pairs.fold(total, |sum, (a, &b)| sum.wrapping_add(a.abs_diff(b).into())).into()
        };
        source.windows(4).zip([0, 7, total, u32::MAX]).map(sum).collect()
    });
}

fn dot<const N: usize>(a: [f64; N], b: [f64; N]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn geometry(p: [f64; 3], towards: [f64; 3]) -> Vec<f64> {
    let unit = |v: [f64; 3]| v.map(|x| x / dot(v, v).sqrt());
    let (n, ray) = (unit(towards), unit(p));
    let apart = from_fn::<_, 3, _>(|i| p[i] - n[i]);
    let bend = 0.5 * dot(n, ray) + (1.0 - 0.25 * (1.0 - dot(n, ray).powi(2))).sqrt();
    let vectors = [
        [dot(p, n), dot(p, p).sqrt(), dot(apart, apart).sqrt()],
        n,
        from_fn(|i| p[(i + 1) % 3] * n[(i + 2) % 3] - p[(i + 2) % 3] * n[(i + 1) % 3]),
        from_fn(|i| p[i] - 2.0 * dot(n, p) * n[i]),
        from_fn(|i| 0.5 * ray[i] - bend * n[i]),
        p.map(|x| if dot(n, p) < 0.0 { x } else { -x }),
    ];
    vectors.concat()
}

#[test]
fn float_intrinsics_match_double_precision() {
    check_threads("floats", |v| {
        let [a, b, c, d] = v.map(|word| f64::from((word << 20) as i32 >> 20) / 512.0 + 1.0 / 1024.0);
        let (unit, positive, t) = (a / 4.5, b.abs(), ((a + 1.0) / 4.0).clamp(0.0, 1.0));
        #[rustfmt::skip]
        let scalars = [
            a + b, a - b, a * b, a / b, -a, a * b + c,
            a.floor(), a.ceil(), a.trunc(), a.round_ties_even(), a - a.floor(), a.signum(),
            a.min(b), a.max(b), a.clamp(-1.0, 2.0), a.clamp(0.0, 1.0),
            a + c * (b - a), f64::from(b >= a), t * t * (3.0 - 2.0 * t),
            positive.sqrt(), 1.0 / positive.sqrt(), 1.0 / a, a.abs() % positive,
            a.exp(), a.exp2(), positive.ln(), positive.log2(), positive.log10(),
            positive.powf(a), a * 8.0,
            a.sin(), a.cos(), unit.tan(), unit.asin(), unit.acos(), a.atan(),
            a.atan2(b), a.sinh(), a.cosh(), a.tanh(), a.to_degrees(), a.to_radians(),
            a.fract(), a.trunc(),
        ];
        scalars.into_iter().chain(geometry([a, b, c], [d, a, b])).map(Expected::Near).collect()
    });
}

#[test]
fn every_nan_is_the_same_and_min_and_max_ignore_it() {
    check_threads("special_floats", |v| {
        let [a, b, ..] = v.map(f32::from_bits).map(flush);
        let whole = v[0] as i32 as f32;
        let exponent = if whole == 0.0 { 0 } else { (whole.abs() as u32).ilog2() as i32 + 1 };
        let saturated = if a > 0.0 { a.min(1.0) } else { 0.0 };
        let or_one = |keep: bool| if keep { a } else { 1.0 };
        #[rustfmt::skip]
        let expected = row![
            flush(a + b), flush(a * b), flush(a / b), a.sqrt(), saturated, or_one(a < 1.0), or_one(a > 1.0),
            a.is_nan(), a.is_infinite(), a.is_finite(), a < b, a >= b, a == b, a != b,
            whole / (1_u64 << exponent) as f32, exponent,
        ];
        expected
    });
}

#[test]
fn f32tof16_truncates_and_arithmetic_flushes_subnormals_unless_asked_not_to() {
    assert_eq!([70000.0, 2051.0, 0.9999].map(toward_zero), [0x7bff, 0x6801, 0x3bff]);
    let least = f32::MIN_POSITIVE;
    #[rustfmt::skip]
    let pairs = [
        [70000.0, -70000.0], [2051.0, 0.9999], [5.9e-8, -6.1e-5], [1.5 * least, -least], [-1.5 * least, least],
        [-least, 0.5], [least / 2.0, 1e30], [-least / 2.0, least / 4.0], [least / 2.0, least / 2.0],
    ];
    let special = pairs.into_iter().flat_map(|[a, b]| [0, 1].map(|z| [a.to_bits(), b.to_bits(), z, 0]));
    let inputs: Vec<_> = special.chain(inputs(256)).take(256).collect();
    check_by_name("rounding", [4, 1, 1], &inputs, Mock::default(), |name, thread| {
        let [x, y, z, _] = inputs[thread];
        let treat = |value| if name.contains("preserve") { value } else { flush(value) };
        let [a, b] = [x, y].map(f32::from_bits);
        let (halves, a, b) = ([a, b].map(toward_zero), treat(a), treat(b));
        let (moved, mad) = (if z % 2 == 1 { x } else { y }, x.wrapping_mul(y).wrapping_add(z));
        row![halves[0], halves[1], treat(a + b), treat(a * b), a == b, a < b, moved, mad, mad]
    });
}

/// Word `n` of the constant buffer holds `n`, so each element's value is its place by Direct3D's packing.
#[test]
fn matrices_keep_their_major_and_stride() {
    let columns = |row: usize, column: usize| (4 * column + row) as f64;
    let rows = |row: usize, column: usize| (16 + 4 * row + column) as f64;
    let inputs = inputs(128);
    let small = |thread: usize| inputs[thread].map(|word| word as usize % 12);
    let mock = Mock::default().with("b0", (0..68).map(|n| (n as f32).to_bits())).with("u1", [0; 128 * 32]);
    let results = check("matrices", [2, 1, 1], &inputs, mock, |thread| {
        let [x, y, z, w] = small(thread);
        let p = [x, y, z, w].map(|n| n as f64);
        let mut m = [[x, y, z], [w, z, y], [y, x, w]].map(|row| row.map(|n| n as f64 * 2.0 + 1.0));
        m[w % 3][1] = 5.0;
        let cofactors =
            from_fn(|i| m[1][(i + 1) % 3] * m[2][(i + 2) % 3] - m[1][(i + 2) % 3] * m[2][(i + 1) % 3]);
        let triples = [
            [0, 1, 3].map(|row| dot(from_fn(|k| columns(row, k)), p)),
            [0, 1, 3].map(|column| dot(from_fn(|k| columns(k, column)), p)),
            [0, 1, 2].map(|row| dot(from_fn(|k| rows(row, k)), p)),
            [0, 2, 3].map(|column| dot::<4>(from_fn(|k| rows(1, k)), from_fn(|k| columns(k, column)))),
            [0, 1, 2].map(|row| rows(row, x % 4)),
            [columns(x % 4, y % 4), rows(x % 3, y % 4), (44 + 12 * (z % 2) + 4 + x % 3) as f64],
            [28.0, 29.0, 30.0].map(|shift| shift * 31.0),
            [(33 + 4 * (x % 3)) as f64, dot(m[0], cofactors), m[2][1]],
        ];
        triples.concat().into_iter().map(Expected::Near).collect()
    });
    for (name, mock) in results {
        for (thread, bone) in mock.words("u1").chunks(32).enumerate() {
            let v = small(thread);
            let by_column = (0..16).map(|n| (n * v[0]) as f64);
            let by_row =
                (0..16).map(|n| if n / 4 == v[0] % 4 { v[n % 4] as f64 } else { columns(n / 4, n % 4) });
            let expected: Vec<_> = by_column.chain(by_row).map(|value| (value as f32).to_bits()).collect();
            assert_eq!(bone, expected, "{name}, thread {thread}");
        }
    }
}
