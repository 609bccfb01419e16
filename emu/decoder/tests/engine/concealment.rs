//! Damaged data: what is lost, what is counted, and what does no harm.

use std::ops::Range;

use lumasim_isa::Format;
use proptest::prelude::*;

use crate::rig::{Decoded, Rig};
use crate::synthesis::{Recipe, Sample, Script, recipes, seeded};

/// A 4:2:2 picture of 24 MCUs, with a restart marker after every two.
fn camera_frame() -> Sample {
    Recipe { restart_interval: 2, ..Recipe::default() }.cook()
}

fn markers(sample: &Sample) -> Vec<usize> {
    let pairs = sample.bitstream.windows(2).enumerate();
    pairs.filter(|(_, pair)| matches!(pair, [0xff, 0xd0..=0xd7])).map(|(at, _)| at).collect()
}

/// Replaces bytes within a scan.
fn splice(mut sample: Sample, range: Range<usize>, bytes: &[u8]) -> Sample {
    let growth = bytes.len() as i32 - range.len() as i32;
    let pictures = std::iter::once(&mut sample.frame.picture).chain(&mut sample.frame.bottom_field);
    for scan in pictures.flat_map(|picture| &mut picture.scans) {
        if scan.offset as usize > range.start {
            scan.offset = scan.offset.strict_add_signed(growth);
        } else if (scan.offset + scan.size) as usize >= range.end {
            scan.size = scan.size.strict_add_signed(growth);
        }
    }
    sample.bitstream.splice(range, bytes.iter().copied());
    sample
}

fn decode(sample: &Sample) -> Decoded {
    Rig { format: Format::YUY2, ..Rig::default() }.decode_sample(sample)
}

/// Checks that just the `lost` MCUs of [`camera_frame`] are grey and counted, and that the rest is exact.
#[track_caller]
fn assert_lost(sample: &Sample, lost: Range<usize>) {
    let mut expected = sample.image().pack(Format::YUY2);
    for (index, run) in expected.chunks_mut(32).enumerate() {
        if lost.contains(&(index / 32 * 4 + index % 4)) {
            run.fill(128);
        }
    }
    let decoded = decode(sample);
    assert_eq!(decoded.damaged_mcus, lost.len() as u64);
    assert!(decoded.bytes == expected);
}

#[test]
fn a_cut_off_frame_is_grey_from_the_first_incomplete_mcu() {
    let (at, end) = (markers(&camera_frame()), camera_frame().bitstream.len() - 2);
    assert_lost(&splice(camera_frame(), at[4]..end, &[]), 10..24);
    assert_lost(&splice(camera_frame(), at[4] - 2..end, &[]), 9..24);
    assert_lost(&splice(camera_frame(), 20..end, &[]), 0..24);
}

#[test]
fn decoding_resumes_at_the_marker_after_a_bad_code() {
    let at = markers(&camera_frame());
    assert_lost(&splice(camera_frame(), at[2] + 2..at[2] + 4, &[0xff, 0, 0xff, 0]), 6..8);
}

#[test]
fn marker_numbers_tell_how_many_intervals_were_lost() {
    let at = markers(&camera_frame());
    for lost in 1..=6 {
        assert_lost(&splice(camera_frame(), at[1]..at[1 + lost], &[]), 4..4 + 2 * lost);
    }
}

#[test]
fn a_false_marker_costs_only_its_interval() {
    let at = markers(&camera_frame());
    for code in [0xd0, 0xd1, 0xd2, 0xd4, 0xd5, 0xd6, 0xd7, 0xc4, 0xd9] {
        assert_lost(&splice(camera_frame(), at[2] + 2..at[2] + 2, &[0xff, code]), 6..8);
    }
    // One with the next marker's number cannot be told from it, and costs that interval too.
    assert_lost(&splice(camera_frame(), at[2] + 2..at[2] + 2, &[0xff, 0xd3]), 6..10);
}

#[test]
fn a_renumbered_marker_costs_nothing() {
    let at = markers(&camera_frame());
    for code in 0xd0..=0xd7 {
        assert_lost(&splice(camera_frame(), at[5]..at[5] + 2, &[0xff, code]), 0..0);
    }
}

#[test]
fn surplus_mcus_are_damage_unless_they_are_whole_rows() {
    for seed in 0..40 {
        let damaged_as = |size| {
            let mut sample = Recipe { seed, ..Recipe::default() }.cook();
            (sample.frame.picture.width, sample.frame.picture.height) = size;
            decode(&sample).damaged_mcus
        };
        assert_eq!((damaged_as((80, 32)), damaged_as((64, 40))), (20, 0));
    }
}

#[test]
fn zeros_or_text_after_the_last_mcu_do_no_harm() {
    let end = camera_frame().bitstream.len() - 2;
    for stray in [&[0; 500][..], b"\r\n--boundary\r\nContent-Type: image/jpeg\r\n\r\n"] {
        assert_lost(&splice(camera_frame(), end..end, stray), 0..0);
    }
}

#[test]
fn an_interval_that_ends_short_of_its_padding_is_counted() {
    let flagged = (0..40).filter(|&seed| {
        let mut sample = Recipe { seed, restart_interval: 13, ..Recipe::default() }.cook();
        (sample.frame.picture.scans[0].restart_interval, sample.frame.picture.height) = (12, 32);
        decode(&sample).damaged_mcus >= 12
    });
    // Five times in eight, random bits up to a byte boundary do not look like padding.
    assert!(flagged.count() >= 16);
}

#[test]
fn a_cut_off_progressive_picture_keeps_its_earlier_scans() {
    let mut cut = Recipe { script: Script::Progressive, ..Recipe::default() }.cook();
    let mut shorter = cut.clone();
    shorter.frame.picture.scans.truncate(4);
    cut.frame.picture.scans[4..].iter_mut().for_each(|scan| scan.size = 0);
    cut.frame.picture.scans.truncate(7);
    let (cut, shorter) = (decode(&cut), decode(&shorter));
    assert_eq!((cut.damaged_mcus, shorter.damaged_mcus), (24, 0));
    assert!(cut.bytes == shorter.bytes);
}

#[test]
fn a_component_without_a_scan_is_neutral_and_counted() {
    let mut sample = Recipe { script: Script::Split, ..Recipe::default() }.cook();
    sample.frame.picture.scans.remove(0);
    let mut expected = sample.image().pack(Format::YUY2);
    expected.iter_mut().skip(3).step_by(4).for_each(|cr| *cr = 128);
    let decoded = decode(&sample);
    assert_eq!(decoded.damaged_mcus, 24);
    assert!(decoded.bytes == expected);
}

#[test]
fn a_second_sequential_scan_of_a_component_is_ignored() {
    let mut sample = camera_frame();
    let stale = lumasim_isa::decode::Scan { offset: 0, ..sample.frame.picture.scans[0].clone() };
    sample.frame.picture.scans.push(stale);
    assert_lost(&sample, 0..0);
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn stray_bytes_and_fill_before_markers_do_no_harm(
        recipe in recipes(),
        stray in prop::collection::vec(0..0xff_u8, 0..40),
        fill in 0..4_usize,
    ) {
        let clean = Recipe { restart_interval: recipe.restart_interval.max(1), ..recipe }.cook();
        let bytes = [stray, vec![0xff; fill]].concat();
        let noisy = markers(&clean).into_iter().rev().fold(clean.clone(), |sample, at| splice(sample, at..at, &bytes));
        let decoded = decode(&noisy);
        prop_assert_eq!(decoded.damaged_mcus, 0);
        prop_assert!(decoded.bytes == decode(&clean).bytes);
    }
}
