//! BC7. After its mode, a block has the fields of [`Mode`] in that order.

use super::partitions::Partition;
use super::{field, interpolate, widen};

/// The bits of each field.
struct Mode {
    subsets: u32,
    partition: u32,
    /// Which colour channel changes places with alpha.
    rotation: u32,
    /// Whether colour takes the second indices, and alpha the first.
    swap: u32,
    /// An endpoint's red, green or blue. All reds come first, subset by subset, then all greens.
    color: u32,
    alpha: u32,
    /// For each subset: a lowest bit for all channels of each endpoint, or one for both.
    low_bits: u32,
    index: u32,
    second_index: u32,
}

const fn mode(
    [subsets, partition, rotation, swap, color, alpha, low_bits, index, second_index]: [u32; 9],
) -> Mode {
    Mode { subsets, partition, rotation, swap, color, alpha, low_bits, index, second_index }
}

const MODES: [Mode; 8] = [
    mode([3, 4, 0, 0, 4, 0, 2, 3, 0]),
    mode([2, 6, 0, 0, 6, 0, 1, 3, 0]),
    mode([3, 6, 0, 0, 5, 0, 0, 2, 0]),
    mode([2, 6, 0, 0, 7, 0, 2, 2, 0]),
    mode([1, 0, 2, 1, 5, 6, 0, 2, 3]),
    mode([1, 0, 2, 0, 7, 8, 0, 2, 2]),
    mode([1, 0, 0, 0, 7, 7, 2, 4, 0]),
    mode([2, 6, 0, 0, 5, 5, 2, 2, 0]),
];

/// Red, green, blue and alpha. The reserved mode gives zeros.
pub fn decode(block: u128, texel: u32) -> [u8; 4] {
    let number = block.trailing_zeros();
    let Some(mode) = MODES.get(number as usize) else { return [0; 4] };
    let mut next = number + 1;
    let mut start_of = |bits| {
        next += bits;
        next - bits
    };
    let [partition, rotation, swap] =
        [mode.partition, mode.rotation, mode.swap].map(|bits| field(block, start_of(bits), bits));
    let channels = [mode.color, mode.color, mode.color, mode.alpha]
        .map(|bits| (start_of(2 * mode.subsets * bits), bits));
    let low_bits = start_of(mode.subsets * mode.low_bits);
    let (indices, second_indices) = (start_of(16 * mode.index - mode.subsets), start_of(0));

    let partition = Partition::new(mode.subsets, partition);
    let subset = partition.subset(texel);
    let index_at = |first, bits| (partition.index(block, first, bits, texel), bits);
    let first = index_at(indices, mode.index);
    let second = if mode.second_index == 0 { first } else { index_at(second_indices, mode.second_index) };
    let (for_color, for_alpha) = if swap == 0 { (first, second) } else { (second, first) };

    let mut values = [u8::MAX; 4];
    let picks = [for_color, for_color, for_color, for_alpha];
    for ((value, (start, bits)), (index, index_bits)) in values.iter_mut().zip(channels).zip(picks) {
        let endpoint = |end: u32| {
            let code = field(block, start + (2 * subset + end) * bits, bits);
            let low_bit = || field(block, low_bits + subset * mode.low_bits + end % mode.low_bits, 1);
            if mode.low_bits == 0 { widen(code, bits) } else { widen(code << 1 | low_bit(), bits + 1) }
        };
        if bits > 0 {
            *value = interpolate([0, 1].map(|end| endpoint(end).cast_signed()), index, index_bits) as u8;
        }
    }
    values.swap((rotation as usize + 3) % 4, 3);
    values
}
