//! Faults that must give exactly the clean frame.

use jpeg_encoder::SamplingFactor;
use proptest::prelude::*;
use proptest::sample::select;

use crate::camera::*;
use crate::containers::Container;
use crate::rig::{FRAME_BYTES, HEIGHT, Outcome, PATHS, WIDTH, decode, frames};

#[test]
fn each_fault_gives_the_clean_frame_on_every_path() {
    let image = &frames(1)[0];
    let (clean, clip) = (decode(image), Fault::ALL.map(|fault| fault.apply(image)).concat());
    for path in PATHS {
        let outcome = Outcome::of(&clip, &["--path", path]);
        assert_eq!((outcome.pixels(0).len(), &outcome.stderr[..]), (Fault::ALL.len() * FRAME_BYTES, ""));
        for (frame, fault) in outcome.pixels(0).chunks(FRAME_BYTES).zip(Fault::ALL) {
            assert!(frame == clean, "{fault:?} on {path}");
        }
    }
}

proptest! {
    #![proptest_config(seeded(10))]

    #[test]
    fn faults_give_clean_frames_at_any_size_in_any_container(shot in Shot::any(), container in select(&Container::ALL)) {
        let image = shot.encode();
        let clip = container.wrap(&Fault::ALL.map(|fault| fault.apply(&image)), shot.height);
        prop_assert!(decode(&clip) == decode(&image).repeat(Fault::ALL.len()));
    }
}

#[test]
fn a_frame_without_tables_does_not_inherit_those_before_it() {
    let own = Shot { own_tables: true, restart_interval: 0, ..Shot::new(WIDTH, HEIGHT, 9) }.encode();
    let standard = &frames(1)[0];
    let clip = [&own[..], &Fault::NoHuffmanTables.apply(standard)].concat();
    assert!(decode(&clip) == [decode(&own), decode(standard)].concat());
}

#[test]
fn doubled_vertical_factors_are_still_422() {
    // The encoder cannot write these factors, so flat blocks are coded here with the standard tables:
    // each is a DC difference of +1 or 0, then EOB.
    let image = |factors: [u8; 3], blocks: &[(bool, bool)]| {
        let sound =
            Shot { restart_interval: 0, sampling: SamplingFactor::F_2_1, ..Shot::new(16, 16, 0) }.encode();
        let mut headers = with_segment(
            &without_segments(&sound, 0xdb),
            0xdb,
            &[&[0][..], &[99; 64], &[1], &[77; 64]].concat(),
        );
        headers.truncate(segment(&headers, SOS).end);
        let frame = segment(&headers, SOF0).start;
        (0..3).for_each(|index| headers[frame + 11 + 3 * index] = factors[index]);
        let code = |&(luma, step): &(bool, bool)| match (luma, step) {
            (true, true) => "01011010",
            (true, false) => "001010",
            (false, true) => "01100",
            (false, false) => "0000",
        };
        let bits: String = blocks.iter().map(code).chain(["1111111"]).collect();
        let bytes = (0..bits.len() / 8).map(|index| u8::from_str_radix(&bits[8 * index..][..8], 2).unwrap());
        headers.into_iter().chain(bytes).chain([0xff, 0xd9]).collect::<Vec<u8>>()
    };
    let (y, up, same) = ((true, true), (false, true), (false, false));
    let usual = decode(&image([0x21, 0x11, 0x11], &[y, y, up, same, y, y, up, up]));
    assert!(decode(&image([0x22, 0x12, 0x12], &[y, y, y, y, up, up, same, up])) == usual);
    assert_eq!([0, 8, 128, 136].map(|corner| usual[corner]), [140, 153, 165, 178]);
}
