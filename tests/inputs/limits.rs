//! Inputs past a limit, which are refused before any work is done on them.

use crate::camera::*;
use crate::rig::Outcome;

fn with_size(mut image: Vec<u8>, frame_header: u8, width: u16, height: u16) -> Vec<u8> {
    let at = segment(&image, frame_header).start + 5;
    image[at..at + 4].copy_from_slice([height, width].map(u16::to_be_bytes).as_flattened());
    image
}

/// A progressive image with its last scan repeated.
fn with_more_scans(count: usize) -> Vec<u8> {
    let image = Shot { progressive: true, ..Shot::new(8, 8, 0) }.encode();
    let (body, last_scan) =
        (&image[..image.len() - 2], image.windows(2).rposition(|pair| pair == [0xff, SOS]).unwrap());
    [body, &body[last_scan..].repeat(count), b"\xff\xd9"].concat()
}

#[test]
fn a_picture_over_16384_a_side_is_refused() {
    for (width, height) in [(16385, 8), (8, 16385), (65535, 65535)] {
        let image = with_size(Shot::new(8, 8, 0).encode(), SOF0, width, height);
        Outcome::of(&image, &[]).assert_refused("over the limit of 16384");
    }
}

#[test]
fn a_side_of_16384_is_taken() {
    for (width, height) in [(16384, 2), (2, 16384)] {
        assert_eq!(Outcome::of(&Shot::new(width, height, 0).encode(), &[]).pixels(0).len(), 3 * 16384);
    }
}

#[test]
fn scans_beyond_reason_are_refused() {
    Outcome::of(&with_more_scans(10_000), &[]).assert_refused("limit of 256 scans");
    Outcome::of(&with_size(with_more_scans(240), 0xc2, 16384, 16384), &[]).assert_refused("limit");
}
