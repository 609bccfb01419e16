//! BC6H: three channels of half floats, interpolated as the integers that their bits make.

use std::sync::LazyLock;

use super::partitions::Partition;
use super::{field, interpolate};

/// Where the partition's number lies in a block with two subsets, and where the indices start.
const PARTITION: u32 = 77;
const INDICES: [u32; 2] = [65, 82];

/// The spec's table of endpoint formats: a mode's code, and the bits that follow it in the block.
///
/// `gx4:0` is bits 0 to 4 of green of endpoint x, lowest first; `rw10:15` comes highest first. Endpoints w and x
/// are the first subset's, y and z the second's. Those with fewer bits than w are differences from it.
#[rustfmt::skip]
const LAYOUTS: [(usize, &str); 14] = [
    (0b00, "gy4 by4 bz4 rw9:0 gw9:0 bw9:0 rx4:0 gz4 gy3:0 gx4:0 bz0 gz3:0 bx4:0 bz1 by3:0 ry4:0 bz2 rz4:0 bz3"),
    (0b01, "gy5 gz4 gz5 rw6:0 bz0 bz1 by4 gw6:0 by5 bz2 gy4 bw6:0 bz3 bz5 bz4 rx5:0 gy3:0 gx5:0 gz3:0 bx5:0 \
            by3:0 ry5:0 rz5:0"),
    (0b00010, "rw9:0 gw9:0 bw9:0 rx4:0 rw10 gy3:0 gx3:0 gw10 bz0 gz3:0 bx3:0 bw10 bz1 by3:0 ry4:0 bz2 rz4:0 \
               bz3"),
    (0b00110, "rw9:0 gw9:0 bw9:0 rx3:0 rw10 gz4 gy3:0 gx4:0 gw10 gz3:0 bx3:0 bw10 bz1 by3:0 ry3:0 bz0 bz2 \
               rz3:0 gy4 bz3"),
    (0b01010, "rw9:0 gw9:0 bw9:0 rx3:0 rw10 by4 gy3:0 gx3:0 gw10 bz0 gz3:0 bx4:0 bw10 by3:0 ry3:0 bz1 bz2 \
               rz3:0 bz4 bz3"),
    (0b01110, "rw8:0 by4 gw8:0 gy4 bw8:0 bz4 rx4:0 gz4 gy3:0 gx4:0 bz0 gz3:0 bx4:0 bz1 by3:0 ry4:0 bz2 rz4:0 \
               bz3"),
    (0b10010, "rw7:0 gz4 by4 gw7:0 bz2 gy4 bw7:0 bz3 bz4 rx5:0 gy3:0 gx4:0 bz0 gz3:0 bx4:0 bz1 by3:0 ry5:0 \
               rz5:0"),
    (0b10110, "rw7:0 bz0 by4 gw7:0 gy5 gy4 bw7:0 gz5 bz4 rx4:0 gz4 gy3:0 gx5:0 gz3:0 bx4:0 bz1 by3:0 ry4:0 \
               bz2 rz4:0 bz3"),
    (0b11010, "rw7:0 bz1 by4 gw7:0 by5 gy4 bw7:0 bz5 bz4 rx4:0 gz4 gy3:0 gx4:0 bz0 gz3:0 bx5:0 by3:0 ry4:0 \
               bz2 rz4:0 bz3"),
    (0b11110, "rw5:0 gz4 bz0 bz1 by4 gw5:0 gy5 by5 bz2 gy4 bw5:0 gz5 bz3 bz5 bz4 rx5:0 gy3:0 gx5:0 gz3:0 \
               bx5:0 by3:0 ry5:0 rz5:0"),
    (0b00011, "rw9:0 gw9:0 bw9:0 rx9:0 gx9:0 bx9:0"),
    (0b00111, "rw9:0 gw9:0 bw9:0 rx8:0 rw10 gx8:0 gw10 bx8:0 bw10"),
    (0b01011, "rw9:0 gw9:0 bw9:0 rx7:0 rw10:11 gx7:0 gw10:11 bx7:0 bw10:11"),
    (0b01111, "rw9:0 gw9:0 bw9:0 rx3:0 rw10:15 gx3:0 gw10:15 bx3:0 bw10:15"),
];

/// For each endpoint and channel, the place in the block of each of its bits, lowest first.
type Places = [[Vec<u8>; 3]; 4];

/// By a mode's code. A reserved one has no bits.
static MODES: LazyLock<[Places; 32]> = LazyLock::new(|| {
    let mut modes: [Places; 32] = Default::default();
    for (code, layout) in LAYOUTS {
        let mut next = if code < 2 { 2 } else { 5 };
        for word in layout.split(' ') {
            let letter = |at: usize, letters: &str| letters.find(&word[at..=at]).expect("the table is valid");
            let places = &mut modes[code][letter(1, "wxyz")][letter(0, "rgb")];
            let (last, first) = word[2..].split_once(':').unwrap_or((&word[2..], &word[2..]));
            let [last, first] = [last, first].map(|bit| bit.parse::<usize>().expect("the table is valid"));
            places.resize(places.len().max(first.max(last) + 1), 0);
            for step in 0..=first.abs_diff(last) {
                places[if first < last { first + step } else { first - step }] = next;
                next += 1;
            }
        }
    }
    modes
});

/// The bits of red, green and blue. The reserved modes give zeros.
pub fn decode(block: u128, texel: u32, signed: bool) -> [u16; 3] {
    let places = &MODES[field(block, 0, if block & 2 == 0 { 2 } else { 5 }) as usize];
    let precision = places[0][0].len() as u32;
    if precision == 0 {
        return [0; 3];
    }
    let (subsets, index_bits) = if places[2][0].is_empty() { (1, 4) } else { (2, 3) };
    let partition = Partition::new(subsets, field(block, PARTITION, 5));
    let index = partition.index(block, INDICES[subsets as usize - 1], index_bits, texel);
    let first = 2 * partition.subset(texel) as usize;

    std::array::from_fn(|channel| {
        let stored = |endpoint: usize| {
            let places = &places[endpoint][channel];
            let code = places.iter().rfold(0, |code, &place| code << 1 | field(block, place.into(), 1));
            (code, places.len() as u32)
        };
        let endpoints = [first, first + 1].map(|endpoint| match stored(endpoint) {
            (code, bits) if bits == precision => code,
            (code, bits) => stored(0).0.wrapping_add_signed(extend(code, bits)) & ((1 << precision) - 1),
        });
        let endpoints = endpoints.map(|code| unquantize(code, precision, signed));
        // The factors stop just short of infinity's exponent.
        match interpolate(endpoints, index, index_bits) {
            value if !signed => ((value * 31) >> 6) as u16,
            value => match ((value.abs() * 31) >> 5) as u16 {
                size @ 1.. if value < 0 => 0x8000 | size,
                size => size,
            },
        }
    })
}

fn extend(code: u32, bits: u32) -> i32 {
    (code << (32 - bits)).cast_signed() >> (32 - bits)
}

/// An endpoint as a number of 16 bits: the middle of its step, but for the ends of the range.
fn unquantize(code: u32, precision: u32, signed: bool) -> i32 {
    let value = if signed { extend(code, precision) } else { code.cast_signed() };
    let (bits, full_bits) = if signed { (precision - 1, 15) } else { (precision, 16) };
    let size = match value.abs() {
        size if size == 0 || bits == full_bits => size,
        size if size >= (1 << bits) - 1 => (1 << full_bits) - 1,
        size => (2 * size + 1) << (full_bits - bits - 1),
    };
    size * value.signum()
}
