//! What the parser refuses, and whether as unsupported or as damaged.

use jpeg_encoder::{ColorType, Encoder};
use lumasim_isa::decode::FrameError;
use lumasim_jpeg::{Damage, MAX_SCANS, ParseError, Unsupported, parse, parse_fields};
use proptest::prelude::*;
use proptest::sample::Index;

use crate::camera::*;

/// A sound image, with `bytes` written `at` bytes into its frame header.
fn patched(at: usize, bytes: &[u8]) -> Vec<u8> {
    let mut image = Shot::new(16, 16, 0).encode();
    let at = segment(&image, SOF0).start + at;
    image[at..at + bytes.len()].copy_from_slice(bytes);
    image
}

#[test]
fn other_kinds_are_refused_by_name() {
    let mut cmyk = Vec::new();
    Encoder::new(&mut cmyk, 80).encode(&[9; 4], 1, 1, ColorType::Cmyk).unwrap();
    let cases = [
        (patched(4, &[12]), "12-bit"),
        (cmyk, "CMYK"),
        (patched(1, &[0xc9]), "arithmetic"),
        (patched(1, &[0xca]), "arithmetic"),
        (patched(1, &[0xc3]), "lossless"),
        (patched(1, &[0xf7]), "lossless"),
        (patched(1, &[0xc5]), "hierarchical"),
        (patched(7, &16385u16.to_be_bytes()), "16385x16 is over the limit of 16384"),
    ];
    for (image, name) in cases {
        let error = parse(&image).unwrap_err();
        assert!(matches!(error, ParseError::Unsupported(_)) && error.to_string().contains(name), "{error}");
    }
}

#[test]
fn the_size_limit_counts_both_fields() {
    let tall = patched(5, &16384u16.to_be_bytes());
    assert_eq!(parse(&tall).unwrap().size(), (16, 16384));
    assert_eq!(parse_fields(&tall), Err(Unsupported::Size { width: 16, height: 32768 }.into()));
}

#[test]
fn scans_are_limited() {
    let image = Shot::new(8, 8, 0).encode();
    let (headers, scan) = image[..image.len() - 2].split_at(segment(&image, SOS).start);
    let with_scans = |count| parse(&[headers, &scan.repeat(count)].concat());
    assert_eq!(with_scans(MAX_SCANS).unwrap().picture.scans.len(), MAX_SCANS);
    assert_eq!(with_scans(MAX_SCANS + 1), Err(Unsupported::Scans.into()));
}

#[test]
fn broken_headers_are_damage() {
    let image = Shot::new(16, 16, 0).encode();
    let cases = [
        (b"text".to_vec(), Damage::NoImage),
        (without_segments(&image, SOF0), Damage::NoFrameHeader),
        (without_segments(&image, 0xdb), Damage::NoQuantTable { slot: 0 }),
        (patched(5, &[0, 0]), Damage::EmptySize { width: 16, height: 0 }),
        (patched(11, &[0x50]), Damage::Segment { name: "frame header (SOF)" }),
    ];
    for (image, damage) in cases {
        assert_eq!(parse(&image), Err(damage.into()));
    }
}

#[test]
fn a_cut_is_damage_in_the_headers_and_left_to_the_engine_in_the_scan() {
    let image = Shot::new(16, 16, 0).encode();
    let scan = segment(&image, SOS).end;
    for length in 0..image.len() {
        match parse(&image[..length]) {
            Ok(frame) => assert!(length >= scan && frame.validate(length as u64).is_ok(), "{length}"),
            Err(error) => assert!(length < scan && matches!(error, ParseError::Damaged(_)), "{length}"),
        }
    }
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn whatever_parses_is_a_valid_job(
        progressive: bool,
        changes in prop::collection::vec(any::<(Index, u8)>(), 1..4),
    ) {
        let mut image = Shot { progressive, own_tables: true, ..Shot::new(8, 8, 0) }.encode().repeat(2);
        for (place, value) in changes {
            *place.get_mut(&mut image) = value;
        }
        for frame in [parse(&image), parse_fields(&image)].into_iter().flatten() {
            prop_assert!(matches!(frame.validate(image.len() as u64), Ok(()) | Err(FrameError::BlockVisits(_))));
        }
    }
}
