//! What the parser makes of sound and of forgivable headers.

use lumasim_isa::decode::Picture;
use lumasim_jpeg::{Outline, parse, parse_fields};
use proptest::prelude::*;

use crate::camera::*;

const DQT: u8 = 0xdb;

/// The picture without its place in the file, and the coded bytes of each scan.
fn content(mut picture: Picture, bytes: &[u8]) -> (Picture, Vec<Vec<u8>>) {
    let data = picture.scans.iter_mut().map(|scan| {
        let (offset, size) = (std::mem::take(&mut scan.offset), std::mem::take(&mut scan.size));
        bytes[offset as usize..][..size as usize].to_vec()
    });
    let data = data.collect();
    (picture, data)
}

fn content_of(image: &[u8]) -> (Picture, Vec<Vec<u8>>) {
    content(parse(image).unwrap().picture, image)
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn a_sound_image_gives_what_was_encoded(shot in Shot::any()) {
        let image = shot.encode();
        let (picture, data) = content_of(&image);
        prop_assert_eq!((picture.width, picture.height, picture.rgb), (shot.width, shot.height, false));
        let luma = picture.components[0];
        prop_assert_eq!(luma.h << 4 | luma.v, shot.sampling as u8);
        prop_assert_eq!(picture.scans[0].restart_interval, shot.restart_interval);
        prop_assert_eq!((picture.quant_tables.len(), picture.huffman_tables.len()), (2, 4));
        prop_assert_eq!(data, [&image[segment(&image, SOS).end..image.len() - 2]]);
    }

    #[test]
    fn camera_faults_change_nothing(shot in Shot::any()) {
        let image = shot.encode();
        let clean = content_of(&image);
        for fault in Fault::ALL {
            let faulty = content_of(&fault.apply(&image));
            prop_assert_eq!(&faulty.0, &clean.0, "{:?}", fault);
            // Bytes inside a scan are the engine's to step over.
            let in_scan = matches!(fault, Fault::FillInScan | Fault::BytesBeforeRestarts);
            prop_assert!(in_scan || faulty.1 == clean.1, "{fault:?}");
        }
    }
}

#[test]
fn quantisers_leave_zigzag_order_and_may_have_16_bits() {
    let values = (0..64u16).flat_map(|position| (1000 + position).to_be_bytes());
    let table = |slot: u8| [0x10 | slot].into_iter().chain(values.clone());
    let bare = without_segments(&Shot::new(8, 8, 0).encode(), DQT);
    let picture =
        parse(&with_segment(&bare, DQT, &table(0).chain(table(1)).collect::<Vec<_>>())).unwrap().picture;
    // The zigzag runs along the antidiagonals, upwards on the even ones.
    let mut places: Vec<(usize, usize)> = (0..64).map(|index| (index / 8, index % 8)).collect();
    places.sort_by_key(|&(row, column)| (row + column, if (row + column) % 2 == 0 { column } else { row }));
    let [table] = picture.quant_tables[..] else { panic!("equal tables are shared") };
    assert!(places.iter().map(|&(row, column)| table[row][column]).eq(1000..1064));
}

#[test]
fn a_component_keeps_the_quantisers_of_its_first_scan() {
    let mut image = Shot { progressive: true, ..Shot::new(16, 16, 0) }.encode();
    let clean = parse(&image).unwrap().picture;
    let end = (clean.scans[0].offset + clean.scans[0].size) as usize;
    let redefine = |slot: u8, value: u8| [&[0xff, DQT, 0, 67, slot][..], &[value; 64]].concat();
    image.splice(end..end, [redefine(0, 77), redefine(1, 99)].concat());
    assert_eq!(parse(&image).unwrap().picture.quant_tables, [clean.quant_tables[0], [[99; 8]; 8]]);
}

#[test]
fn the_height_may_come_after_the_scan() {
    let mut image = Shot::new(24, 19, 0).encode();
    let clean = content_of(&image);
    let (height, eoi) = (segment(&image, SOF0).start + 6, image.len() - 2);
    image[height] = 0;
    image.splice(eoi..eoi, [0xff, 0xdc, 0, 4, 0, 19]);
    assert_eq!(content_of(&image), clean);
}

#[test]
fn rgb_is_told_by_jfif_then_adobe_then_ids() {
    let jfif = Shot::new(8, 8, 0).encode();
    let bare = without_segments(&jfif, APP0);
    let named = |image: &[u8]| with_ids(image, *b"RGB", *b"RGB");
    let adobe = |image: &[u8], transform| {
        with_segment(image, 0xee, &[b"Adobe\0d\0\0\0\0", &[transform][..]].concat())
    };
    let cases = [
        (named(&bare), true),
        (adobe(&bare, 0), true),
        (adobe(&named(&bare), 1), false),
        (named(&jfif), false),
        (adobe(&jfif, 0), false),
        (bare, false),
    ];
    for (index, (image, rgb)) in cases.into_iter().enumerate() {
        assert_eq!(parse(&image).unwrap().picture.rgb, rgb, "case {index}");
    }
}

#[test]
fn a_progressive_image_cut_between_scans_gets_an_empty_one() {
    let image = Shot { progressive: true, ..Shot::new(16, 16, 0) }.encode();
    let scans = parse(&image).unwrap().picture.scans;
    let cut = &image[..(scans[3].offset + scans[3].size) as usize];
    let sizes = |image: &[u8]| content_of(image).1.iter().map(Vec::len).collect::<Vec<_>>();
    assert_eq!(sizes(cut), [&sizes(&image)[..4], &[0]].concat());
    assert_eq!(sizes(&[cut, b"\xff\xd9"].concat()), sizes(&image)[..4], "with EOI it was meant to stop");
    assert_eq!(sizes(&Fault::NoEoi.apply(&image)), sizes(&image), "nothing is lost but EOI");
}

#[test]
fn polarity_decides_which_field_is_on_top() {
    let (a, b) = (Shot::new(16, 9, 1), Shot::new(16, 9, 2));
    for (first, second, top, bottom) in [(1, 2, a, b), (0, 0, a, b), (2, 1, b, a)] {
        let bytes = [a.encode_field(first), vec![0; 5], b.encode_field(second)].concat();
        let frame = parse_fields(&bytes).unwrap();
        assert_eq!(frame.size(), (16, 18));
        assert_eq!(content(frame.picture, &bytes), content_of(&top.encode()));
        assert_eq!(content(frame.bottom_field.unwrap(), &bytes), content_of(&bottom.encode()));
    }
}

#[test]
fn a_lost_or_misfit_second_field_has_no_data() {
    let first = Shot::new(16, 9, 1).encode_field(1);
    for second in [vec![], first[..90].to_vec(), Shot::new(24, 9, 2).encode_field(2)] {
        let bytes = [&first[..], &second].concat();
        let frame = parse_fields(&bytes).unwrap();
        assert_eq!(frame.validate(bytes.len() as u64), Ok(()));
        assert_eq!(frame.bottom_field.unwrap().scans[0].size, 0);
    }
}

#[test]
fn an_outline_looks_past_the_thumbnail() {
    let image = Fault::Thumbnail.apply(&Shot::new(40, 30, 0).encode());
    let outline = Outline::of(&[b"junk", &image[..]].concat()).unwrap();
    assert_eq!((outline.start, outline.size, outline.polarity), (4, (40, 30), None));
}
