//! Every texel of many blocks, against the `bcdec_rs` crate.

use half::f16;

use super::*;

/// Random blocks, and some whose bits are mostly 0 or mostly 1, which reach the ends of the ranges.
fn blocks() -> impl Iterator<Item = u128> {
    let mut state = 1u128;
    let mut random = move || {
        state = state.wrapping_mul(0x2360_ed05_1fc6_5da4_4385_df64_9fcc_f645).wrapping_add(0x9e37_79b9);
        state ^ state >> 64
    };
    (0..24_000).map(move |index| match index % 6 {
        0 => random() & random() & random() & !31 | random() & 31,
        1 => (random() | random() | random()) & !31 | random() & 31,
        _ => random(),
    })
}

fn texels(compression: Compression, numeric: Numeric, block: u128) -> impl Iterator<Item = [f32; 4]> {
    (0..16).map(move |texel| decode(compression, numeric, block, texel).map(f32::from_bits))
}

type Oracle = fn(&[u8], &mut [u8], usize);

fn assert_bytes_within(steps: f32, compression: Compression, oracle: Oracle, block: u128) {
    let mut expected = [[0; 4]; 16];
    oracle(&block.to_le_bytes(), expected.as_flattened_mut(), 16);
    for (ours, theirs) in texels(compression, Numeric::Unorm, block).zip(expected) {
        let close =
            |channel: usize| ((ours[channel] * 255.0).round() - f32::from(theirs[channel])).abs() <= steps;
        assert!((0..4).all(close), "{compression:?} {block:#034x}: {ours:?}, not {theirs:?}");
    }
}

#[test]
fn bc1_to_bc3_are_within_a_step_of_the_oracle() {
    let oracles: [Oracle; 3] = [bcdec_rs::bc1, bcdec_rs::bc2, bcdec_rs::bc3];
    for (compression, oracle) in
        [Compression::Bc1, Compression::Bc2, Compression::Bc3].into_iter().zip(oracles)
    {
        blocks().for_each(|block| assert_bytes_within(1.0, compression, oracle, block));
    }
}

#[test]
fn bc4_and_bc5_match_the_oracle() {
    for (block, numeric) in blocks().flat_map(|block| [(block, Numeric::Unorm), (block, Numeric::Snorm)]) {
        let (bytes, mut expected) = (block.to_le_bytes(), [[0.0; 2]; 16]);
        // The oracle clamps before it compares the endpoints, and the spec after.
        if [&bytes[..2], &bytes[8..10]].contains(&&[0x81, 0x80][..]) {
            continue;
        }
        bcdec_rs::bc5_float(&bytes, expected.as_flattened_mut(), 8, numeric == Numeric::Snorm);
        let ours = texels(Compression::Bc5, numeric, block).zip(texels(Compression::Bc4, numeric, block));
        for (([r, g, b, a], alone), [red, green]) in ours.zip(expected) {
            assert!((r - red).abs() < 1e-6 && (g - green).abs() < 1e-6, "{numeric:?} {block:#034x}");
            assert_eq!(([b, a], alone), ([0.0, 1.0], [r, 0.0, 0.0, 1.0]));
        }
    }
}

#[test]
fn bc6h_equals_the_oracle_in_every_mode() {
    for (block, signed) in blocks().flat_map(|block| [(block, false), (block, true)]) {
        let mut expected = [[0; 3]; 16];
        bcdec_rs::bc6h_half(&block.to_le_bytes(), expected.as_flattened_mut(), 12, signed);
        for (ours, theirs) in texels(Compression::Bc6 { signed }, Numeric::Float, block).zip(expected) {
            let [r, g, b] = theirs.map(|bits| f16::from_bits(bits).to_f32());
            assert_eq!(ours.map(f32::to_bits), [r, g, b, 1.0].map(f32::to_bits), "{signed} {block:#034x}");
        }
    }
}

#[test]
fn bc7_equals_the_oracle_in_every_mode() {
    for (block, mode) in blocks().zip((0..=8).chain([1, 2]).cycle()) {
        assert_bytes_within(0.0, Compression::Bc7, bcdec_rs::bc7, (block | 1) << mode);
    }
}

#[test]
fn srgb_bends_colour_and_leaves_alpha() {
    // White to black, with texel 0 a third of the way; its alpha is 5 of 15.
    let block = 2 << 96 | 0xffff << 64 | 5;
    let texel = texels(Compression::Bc2, Numeric::Srgb, block).next().unwrap();
    assert_eq!(texel, [0.401_977_78, 0.401_977_78, 0.401_977_78, 1.0 / 3.0]);
}
