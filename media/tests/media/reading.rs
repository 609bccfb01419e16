//! Sound inputs of every kind.

use std::fs;
use std::io::{self, Cursor, Read};

use lumasim_media::{FrameRate, Source, Warning};
use proptest::prelude::*;
use proptest::sample::select;

use crate::camera::*;
use crate::containers::{Clip, Container, FPS};
use crate::rig::{HEIGHT, Reading, frames, read};

const UNFRAMED: [Container; 3] = [Container::Raw, Container::Multipart, Container::BareMultipart];

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn every_container_gives_back_its_frames(shots in prop::collection::vec(Shot::any(), 2..6)) {
        let packets: Vec<_> = shots.iter().map(|shot| shot.encode()).collect();
        for container in Container::ALL {
            let reading = read(&container.wrap(&packets, 1000)).unwrap();
            prop_assert!(reading.packets() == packets, "{container:?}");
            prop_assert_eq!(reading.warnings, [], "{:?}", container);
            prop_assert_eq!(reading.fps, (!UNFRAMED.contains(&container)).then_some(FPS.into()), "{:?}", container);
        }
    }

    #[test]
    fn camera_faults_neither_split_nor_join_frames(faults in prop::collection::vec(select(&Fault::ALL), 12)) {
        let packets: Vec<_> = frames(12).iter().zip(faults).map(|(frame, fault)| fault.apply(frame)).collect();
        let sent: Vec<_> = packets.iter().map(|packet| lumasim_jpeg::parse(packet)).collect();
        for container in Container::ALL {
            let reading = read(&container.wrap(&packets, HEIGHT)).unwrap();
            prop_assert!(reading.frames.iter().map(|frame| frame.parse()).eq(sent.clone()), "{container:?}");
            prop_assert_eq!(reading.warnings, [], "{:?}", container);
        }
    }
}

/// The rest of a live stream, which has not been filmed yet.
pub struct Future;

impl Read for Future {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(io::Error::other("this read would block"))
    }
}

#[test]
fn a_live_frame_is_handed_over_with_its_last_byte() {
    let packets = frames(3);
    for container in Container::ALL.into_iter().filter(|&container| container != Container::Mov) {
        let mut bytes = container.wrap(&packets, HEIGHT);
        bytes.truncate(memchr::memmem::find(&bytes, &packets[1][2..]).unwrap() + packets[1].len() - 2);
        let mut source = Source::from_reader(Cursor::new(bytes).chain(Future), "live").unwrap();
        for packet in &packets[..2] {
            assert!(source.next_frame().unwrap().unwrap().bytes == *packet, "{container:?}");
        }
        assert!(source.next_frame().unwrap_err().to_string().ends_with("would block"));
    }
}

#[test]
fn empty_packets_are_no_frames() {
    let packets = frames(2);
    let with_drops = [vec![], packets[0].clone(), vec![], vec![], packets[1].clone()];
    for container in [Container::Avi, Container::UnfinishedAvi, Container::Mp4, Container::Matroska] {
        let reading = read(&container.wrap(&with_drops, HEIGHT)).unwrap();
        assert!(reading.packets() == packets, "{container:?}");
        assert_eq!(reading.warnings, []);
    }
}

#[test]
fn an_unknown_code_is_taken_if_the_frames_are_jpeg() {
    let packets = frames(2);
    let bytes = Container::Avi.wrap_clip(Clip { codec: b"ACME", ..Clip::new(&packets, HEIGHT) });
    assert!(read(&bytes).unwrap().packets() == packets);
}

#[test]
fn old_frames_after_an_avi_file_are_not_part_of_it() {
    let (packets, old) = (frames(2), Container::Avi.wrap(&frames(5), HEIGHT));
    let reading = read(&[&Container::Avi.wrap(&packets, HEIGHT), &old[700..]].concat()).unwrap();
    assert!(reading.packets() == packets && reading.warnings.is_empty());
}

#[test]
fn a_photographs_previews_are_not_frames() {
    let [photo, preview, next] = &frames(3)[..] else { unreachable!() };
    let photo = with_segment(photo, 0xe2, b"MPF\0II*\0\x08\0\0\0\x01\0\x01\xb0\x04\0\x01\0\0\0\x02\0\0\0");
    assert!(read(&[&photo[..], preview, next].concat()).unwrap().packets() == [photo, next.clone()]);
}

#[test]
fn two_fields_make_one_frame() {
    let field = |seed, polarity| Shot::new(32, 8, seed).encode_field(polarity);
    let pair = |first, second| [field(1, first), field(2, second)].concat();
    let sizes = |bytes: Vec<u8>| -> Vec<_> {
        read(&bytes).unwrap().frames.iter().map(|f| f.parse().unwrap().size()).collect()
    };
    for container in [Container::Avi, Container::Mov, Container::Matroska] {
        let cut_off = field(1, 1);
        assert_eq!(sizes(container.wrap(&[pair(1, 2), pair(2, 1), pair(0, 0), cut_off], 16)), [(32, 16); 4]);
        assert_eq!(sizes(container.wrap(&[field(1, 1), field(2, 2)], 16)), [(32, 16)], "a packet a field");
        assert_eq!(sizes(container.wrap(&[field(1, 1), field(2, 1)], 8)), [(32, 8); 2], "a false polarity");
        assert_eq!(sizes(container.wrap(&[pair(0, 0)], 8)), [(32, 8)], "an old frame after the new one");
    }
    assert_eq!(sizes(pair(1, 2).repeat(2)), [(32, 16); 2]);
    assert_eq!(sizes(pair(1, 1)), [(32, 8); 2]);
}

#[test]
fn a_folder_is_read_in_natural_order_and_by_content() {
    let (folder, packets) = (tempfile::tempdir().unwrap(), frames(4));
    for (name, packet) in ["a2.jpg", "a10.JPEG", "a011.dat", "b1.jpg"].iter().zip(&packets) {
        fs::write(folder.path().join(name), packet).unwrap();
    }
    fs::write(folder.path().join(".hidden.jpg"), &packets[0]).unwrap();
    fs::write(folder.path().join("a5.jpg"), "notes").unwrap();
    fs::create_dir(folder.path().join("a6.jpg")).unwrap();
    let reading = Reading::of(Source::open(folder.path()).unwrap()).unwrap();
    assert!(reading.packets() == packets);
    assert_eq!(reading.warnings, [Warning::NotJpeg { path: folder.path().join("a5.jpg") }]);
}

#[test]
fn the_sample_is_1080p_422() {
    let frames = Reading::of(Source::sample()).unwrap().frames;
    assert_eq!(frames.len(), 3);
    for frame in frames.iter().map(|frame| frame.parse().unwrap()) {
        let luma = frame.picture.components[0];
        assert_eq!((frame.size(), luma.h, luma.v), ((1920, 1080), 2, 1));
    }
}

#[test]
fn rounded_rates_become_exact() {
    let ratio = |fps| FrameRate::from_fps(fps).map(FrameRate::ratio);
    assert_eq!(ratio(29.97), Some((30000, 1001)));
    assert_eq!(ratio(1e9 / 41_708_333.0), Some((24000, 1001)));
    assert_eq!(ratio(1e9 / 33_333_333.0), Some((30, 1)));
    assert_eq!(ratio(7.5), Some((15, 2)));
    assert_eq!([0.0, -1.0, f64::NAN, f64::INFINITY].map(ratio), [None; 4]);
    assert_eq!([FrameRate::new(0, 0), FrameRate::new(1, 0)], [None; 2]);
}
