//! A container's checksum: MD5's rounds (RFC 1321) with another ending, which no MD5 library can give.

const SINES: [u32; 64] = [
    0xd76a_a478,
    0xe8c7_b756,
    0x2420_70db,
    0xc1bd_ceee,
    0xf57c_0faf,
    0x4787_c62a,
    0xa830_4613,
    0xfd46_9501,
    0x6980_98d8,
    0x8b44_f7af,
    0xffff_5bb1,
    0x895c_d7be,
    0x6b90_1122,
    0xfd98_7193,
    0xa679_438e,
    0x49b4_0821,
    0xf61e_2562,
    0xc040_b340,
    0x265e_5a51,
    0xe9b6_c7aa,
    0xd62f_105d,
    0x0244_1453,
    0xd8a1_e681,
    0xe7d3_fbc8,
    0x21e1_cde6,
    0xc337_07d6,
    0xf4d5_0d87,
    0x455a_14ed,
    0xa9e3_e905,
    0xfcef_a3f8,
    0x676f_02d9,
    0x8d2a_4c8a,
    0xfffa_3942,
    0x8771_f681,
    0x6d9d_6122,
    0xfde5_380c,
    0xa4be_ea44,
    0x4bde_cfa9,
    0xf6bb_4b60,
    0xbebf_bc70,
    0x289b_7ec6,
    0xeaa1_27fa,
    0xd4ef_3085,
    0x0488_1d05,
    0xd9d4_d039,
    0xe6db_99e5,
    0x1fa2_7cf8,
    0xc4ac_5665,
    0xf429_2244,
    0x432a_ff97,
    0xab94_23a7,
    0xfc93_a039,
    0x655b_59c3,
    0x8f0c_cc92,
    0xffef_f47d,
    0x8584_5dd1,
    0x6fa8_7e4f,
    0xfe2c_e6e0,
    0xa301_4314,
    0x4e08_11a1,
    0xf753_7e82,
    0xbd3a_f235,
    0x2ad7_d2bb,
    0xeb86_d391,
];
const ROTATIONS: [[u32; 4]; 4] = [[7, 12, 17, 22], [5, 9, 14, 20], [4, 11, 16, 23], [6, 10, 15, 21]];

pub(super) fn checksum(bytes: &[u8]) -> [u8; 16] {
    let (blocks, rest) = bytes.as_chunks::<64>();
    let bits = (bytes.len() as u32).wrapping_mul(8);
    // The length opens the last block, where MD5 has it close that.
    let mut ending = [rest, &[0x80]].concat();
    let last = if rest.len() < 56 { 0 } else { 64 };
    ending.resize(ending.len().max(last), 0);
    ending.splice(last..last, bits.to_le_bytes());
    ending.resize(last + 60, 0);
    ending.extend((bits >> 2 | 1).to_le_bytes());
    let start = [0x6745_2301, 0xefcd_ab89, 0x98ba_dcfe, 0x1032_5476];
    let state = blocks.iter().chain(ending.as_chunks().0).fold(start, absorb);
    std::array::from_fn(|index| state[index / 4].to_le_bytes()[index % 4])
}

fn absorb(state: [u32; 4], block: &[u8; 64]) -> [u32; 4] {
    let words = block.as_chunks().0;
    let [mut a, mut b, mut c, mut d] = state;
    for (step, sine) in SINES.into_iter().enumerate() {
        let (mixed, word) = match step / 16 {
            0 => (b & c | !b & d, step),
            1 => (d & b | !d & c, 5 * step + 1),
            2 => (b ^ c ^ d, 3 * step + 5),
            _ => (c ^ (b | !d), 7 * step),
        };
        let sum = [mixed, sine, u32::from_le_bytes(words[word % 16])].into_iter().fold(a, u32::wrapping_add);
        (a, b, c, d) = (d, b.wrapping_add(sum.rotate_left(ROTATIONS[step / 16][step % 4])), b, c);
    }
    let mixed = [a, b, c, d];
    std::array::from_fn(|index| state[index].wrapping_add(mixed[index]))
}
