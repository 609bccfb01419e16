//! Where an image ends, above all a damaged one that has another after it.

use lumasim_jpeg::{ImageEnd, Search, Walker, find_image};
use proptest::prelude::*;

use crate::camera::*;

/// The end of the first image, which must not depend on how the bytes arrive.
fn end_of(bytes: &[u8]) -> ImageEnd {
    let end = Walker::new(0).finish(bytes);
    let mut walker = Walker::new(0);
    let live = (2..=bytes.len()).find_map(|length| walker.find_end(&bytes[..length]));
    assert_eq!(live.unwrap_or_else(|| walker.finish(bytes)), end);
    end
}

proptest! {
    #![proptest_config(seeded(20))]

    #[test]
    fn a_live_image_ends_with_its_last_byte(shot in Shot::any(), progressive: bool) {
        let image = Fault::Thumbnail.apply(&Shot { progressive, ..shot }.encode());
        let mut walker = Walker::new(0);
        for length in 2..image.len() {
            prop_assert_eq!(walker.find_end(&image[..length]), None);
        }
        prop_assert_eq!(walker.find_end(&image), Some(ImageEnd { at: image.len(), marked: true }));
    }
}

#[test]
fn a_cut_anywhere_spares_the_next_image() {
    let (image, next) = (Shot::new(16, 8, 1).encode(), Shot::new(16, 8, 2).encode());
    for length in 4..image.len() {
        let end = end_of(&[&image[..length], &next].concat());
        assert_eq!(end, ImageEnd { at: length, marked: false });
    }
}

#[test]
fn a_false_marker_in_a_scan_is_data() {
    let image = Shot::new(32, 16, 1).encode();
    let at = segment(&image, SOS).end + 9;
    for code in (1..=0xfe).filter(|&code| code != 0xd9) {
        let corrupt = [&image[..at], &[0xff, code, 0x03, 0x21], &image[at..]].concat();
        assert_eq!(end_of(&corrupt.repeat(2)).at, corrupt.len(), "{code:#x}");
        let scans = lumasim_jpeg::parse(&corrupt).unwrap().picture.scans;
        assert_eq!((scans[0].offset + scans[0].size) as usize, corrupt.len() - 2, "{code:#x}");
    }
}

#[test]
fn coarse_quantisers_that_spell_a_start_of_image_are_data() {
    let mut image = Shot::new(8, 8, 1).encode();
    let at = segment(&image, 0xdb).start + 30;
    image[at..at + 5].copy_from_slice(b"\xff\xd8\xff\xe0\xf3");
    assert_eq!(end_of(&image).at, image.len());
}

#[test]
fn a_search_keeps_what_may_yet_be_a_start() {
    assert_eq!(find_image(b"ab\xff\xd8\x00\xff\xd8\xff\xff\xdb"), Search::Found(5));
    assert_eq!(find_image(b"ab\xff\xd8\xff\x00"), Search::NotBefore(6));
    for start in [&b"ab\xff"[..], b"ab\xff\xd8", b"ab\xff\xd8\xff\xff"] {
        assert_eq!(find_image(start), Search::NotBefore(2));
    }
}
