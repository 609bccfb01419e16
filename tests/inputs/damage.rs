//! Frames that are cut off or corrupt.

use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::camera::*;
use crate::containers::Container;
use crate::rig::{FRAME_BYTES, HEIGHT, Outcome, PATHS, WIDTH, decode, frames};

/// Checks that of three frames only the middle one may differ.
fn assert_neighbours_untouched(pixels: &[u8], clean: &[u8]) {
    assert!(
        pixels[..FRAME_BYTES] == clean[..FRAME_BYTES]
            && pixels[2 * FRAME_BYTES..] == clean[2 * FRAME_BYTES..]
    );
}

#[test]
fn a_cut_off_frame_is_counted_warned_about_and_fails_strict() {
    let mut packets = frames(3);
    let clean = decode(&packets.concat());
    let length = packets[1].len() * 3 / 4;
    packets[1].truncate(length);
    let outcomes = PATHS.map(|path| Outcome::of(&packets.concat(), &["--path", path]));
    for outcome in &outcomes {
        assert_neighbours_untouched(outcome.pixels(1), &clean);
        assert!(outcome.pixels(1) == outcomes[0].pixels(1), "every path conceals alike");
        assert!(outcome.stderr.contains("frame 2 is damaged"), "{}", outcome.stderr);
    }
    let top_rows = FRAME_BYTES..FRAME_BYTES + 16 * usize::from(WIDTH);
    assert!(outcomes[0].pixels(1)[top_rows.clone()] == clean[top_rows]);
    assert_eq!(Outcome::of(&packets.concat(), &["--strict"]).status, Some(1));
}

#[test]
fn decoding_picks_up_at_the_next_restart_marker() {
    let mut image = frames(1).remove(0);
    let clean = decode(&image);
    let scan = segment(&image, SOS).end;
    let first_restart = image.windows(2).position(|pair| pair == [0xff, 0xd0]).unwrap();
    image.drain(scan + 5..first_restart);
    let outcome = Outcome::of(&image, &[]);
    let second_mcu_row = 8 * usize::from(WIDTH)..usize::from(WIDTH * HEIGHT);
    assert!(outcome.pixels(1) != clean && outcome.pixels(1)[second_mcu_row.clone()] == clean[second_mcu_row]);
}

#[test]
fn a_progressive_frame_cut_between_scans_is_damaged() {
    let image = Shot { progressive: true, ..Shot::new(WIDTH, HEIGHT, 0) }.encode();
    let last_scan = image.windows(2).rposition(|pair| pair == [0xff, SOS]).unwrap();
    let (outcome, luma) = (Outcome::of(&image[..last_scan], &[]), usize::from(WIDTH * HEIGHT));
    assert!(outcome.pixels(1)[..luma] == decode(&image)[..luma], "only chroma detail is lost");
}

#[test]
fn a_first_frame_with_broken_headers_fails_strict() {
    let mut packets = frames(2);
    packets[0].truncate(100);
    assert_eq!(Outcome::of(&packets.concat(), &["--strict"]).status, Some(1));
}

#[test]
fn a_stream_that_starts_mid_frame_skips_to_the_first_whole_one() {
    let packets = frames(3);
    let outcome = Outcome::of(&packets.concat()[700..], &["--strict"]);
    assert!(outcome.pixels(0) == decode(&packets[1..].concat()));
    assert!(outcome.stderr.contains("starts mid-frame"), "{}", outcome.stderr);
}

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn a_frame_cut_anywhere_is_damaged_and_spares_the_others(container in select(&Container::ALL), cut: Index) {
        let mut packets = frames(3);
        let clean = decode(&packets.concat());
        let length = 4 + cut.index(packets[1].len() - 10);
        packets[1].truncate(length);
        let outcome = Outcome::of(&container.wrap(&packets, HEIGHT), &["--path", "vpblit"]);
        assert_neighbours_untouched(outcome.pixels(1), &clean);
    }

    #[test]
    fn a_frame_corrupt_anywhere_spares_the_others(
        container in select(&Container::ALL),
        start: Index,
        noise in prop::collection::vec(prop_oneof![any::<u8>(), Just(0xff)], 1..40),
    ) {
        let mut packets = frames(3);
        let clean = decode(&packets.concat());
        let start = 4 + start.index(packets[1].len() - 44);
        packets[1][start..start + noise.len()].copy_from_slice(&noise);
        let outcome = Outcome::of(&container.wrap(&packets, HEIGHT), &["--path", "vpblit"]);
        prop_assert_eq!(outcome.status, Some(0), "{}", outcome.stderr);
        assert_neighbours_untouched(&outcome.nv12.unwrap(), &clean);
    }
}
