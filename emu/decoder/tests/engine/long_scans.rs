//! Scans long enough to be decoded at many places at once give what they give from start to end.

use jpeg_encoder::SamplingFactor;
use lumasim_isa::Simd;
use lumasim_isa::decode::Frame;
use proptest::prelude::*;
use proptest::sample::Index;

use crate::model::{self, Image};
use crate::pictures::photograph;
use crate::rig::{Decoded, Rig};
use crate::synthesis::{Recipe, Script, recipes, seeded};

/// What the best instruction set gives, which must be what the portable code gives.
fn agreed(frame: &Frame, bitstream: &[u8]) -> Decoded {
    let [portable, best] = [Simd::PORTABLE, Simd::detect()]
        .map(|simd| Rig { simd, ..Rig::default() }.decode_frame(frame.clone(), bitstream).unwrap());
    assert_eq!(portable.damaged_mcus, best.damaged_mcus);
    assert!(portable == best);
    best
}

fn camera_frame((width, height): (u16, u16), quality: u8, (h, v): (u8, u8), restarts: u16) -> Vec<u8> {
    photograph(width, height, quality, |encoder| {
        encoder.set_sampling_factor(SamplingFactor::from_factors(h, v).unwrap());
        encoder.set_restart_interval(restarts);
    })
}

#[test]
fn long_scans_equal_the_model() {
    for (size, quality, sampling, restarts) in [
        ((640, 400), 100, (2, 1), 0),
        ((320, 240), 90, (2, 2), 20),
        ((330, 250), 60, (1, 1), 50),
        ((640, 360), 20, (4, 2), 0),
    ] {
        let jpeg = camera_frame(size, quality, sampling, restarts);
        assert!(jpeg.len() > if quality == 100 { 200_000 } else { 10_000 }, "{}", jpeg.len());
        let frame = lumasim_jpeg::parse(&jpeg).unwrap();
        let image = Image::new(&frame.picture, &[model::decode_sequential(&frame.picture, &jpeg).0]);
        let decoded = agreed(&frame, &jpeg);
        assert_eq!(decoded.damaged_mcus, 0);
        assert!(decoded.bytes == image.pack(Rig::default().format), "quality {quality}");
    }
}

/// Its bits repeat, so a guess that is out of step stays so.
#[test]
fn a_flat_picture_is_flat() {
    let mut jpeg = Vec::new();
    let mut encoder = jpeg_encoder::Encoder::new(&mut jpeg, 90);
    encoder.set_sampling_factor(SamplingFactor::R_4_2_2);
    encoder.encode(&vec![128; 1280 * 720 * 3], 1280, 720, jpeg_encoder::ColorType::Ycbcr).unwrap();
    assert!(agreed(&lumasim_jpeg::parse(&jpeg).unwrap(), &jpeg).bytes.iter().all(|&byte| byte == 128));
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn any_sampling_and_the_longest_codes_agree(recipe in recipes(), wild: bool, restarts in 0..3_u16) {
        let (size, script) = ((400, 240), Script::Interleaved);
        let sample = Recipe { size, script, wild, restart_interval: 40 * restarts, ..recipe }.cook();
        prop_assert_eq!(agreed(&sample.frame, &sample.bitstream).damaged_mcus, 0);
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn damage_is_found_at_the_same_places(
        restarts in prop::sample::select(&[0, 7, 60][..]),
        edits in prop::collection::vec(any::<(Index, [u8; 2], bool)>(), 1..6),
        cut in prop::option::weighted(0.2, 1..2000_u32),
    ) {
        let mut jpeg = camera_frame((256, 128), 95, (2, 1), restarts);
        let mut frame = lumasim_jpeg::parse(&jpeg).unwrap();
        let scan = &mut frame.picture.scans[0];
        scan.size -= cut.unwrap_or(0);
        prop_assert!(scan.size > 10_000);
        for (at, [first, second], marker) in edits {
            let at = scan.offset as usize + at.index(scan.size as usize - 1);
            let marker = marker && restarts > 0;
            jpeg[at..at + 2].copy_from_slice(&if marker { [0xff, 0xd0 + second % 8] } else { [first, second] });
        }
        agreed(&frame, &jpeg);
    }
}
