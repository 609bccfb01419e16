//! Inputs that are cut off or corrupt.

use lumasim_media::{Source, Warning};
use memchr::memmem::find;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::camera::*;
use crate::containers::Container;
use crate::rig::{HEIGHT, Reading, frames, read};

#[test]
fn a_cut_off_clip_gives_its_last_frame_too() {
    let packets = frames(3);
    let kept = packets[2].len() - 40;
    for container in Container::ALL {
        let bytes = container.wrap(&packets, HEIGHT);
        let cut = find(&bytes, &packets[2][kept..]).unwrap();
        let reading = read(&bytes[..cut]).unwrap();
        assert!(reading.frames.len() == 3 && reading.packets()[..2] == packets[..2], "{container:?}");
        assert!(reading.frames[2].bytes == packets[2][..kept], "{container:?}");
    }
}

#[test]
fn a_container_that_lacks_its_end_says_so() {
    let cut_off = |container| Warning::CutOff { container };
    let cases = [
        (Container::Avi, cut_off("AVI")),
        (Container::Mp4, cut_off("MOV/MP4")),
        (Container::Matroska, cut_off("Matroska")),
        (Container::Mov, Warning::NoIndex),
    ];
    for (container, warning) in cases {
        let bytes = container.wrap(&frames(4), HEIGHT);
        assert_eq!(read(&bytes[..bytes.len() / 2]).unwrap().warnings, [warning]);
    }
}

#[test]
fn quiet_sound_hides_no_frame_of_a_movie_without_an_index() {
    let sound: Vec<_> =
        [-3i16, -40, -32, -1, -40, -1, -31, 5].iter().flat_map(|sample| sample.to_le_bytes()).collect();
    let packets = frames(3);
    let movie = [b"\0\0\0\0mdat", &packets.join(&sound[..])[..]].concat();
    assert!(read(&movie).unwrap().packets() == packets);
}

#[test]
fn a_stream_that_starts_mid_frame_skips_to_the_first_whole_one() {
    let packets: Vec<_> = frames(3).iter().map(|frame| Fault::Thumbnail.apply(frame)).collect();
    for start in (1..packets[0].len() - 1).step_by(7) {
        let reading = read(&packets.concat()[start..]).unwrap();
        assert!(reading.packets() == packets[1..], "from {start}");
        assert_eq!(reading.warnings, [Warning::StartsMidFrame { bytes: (packets[0].len() - start) as u64 }]);
    }
}

#[test]
fn a_frame_that_lost_its_start_counts_as_damaged() {
    let mut packets = frames(4);
    packets[1][..2].fill(0);
    packets[3][..2].fill(0);
    let reading = read(&packets.concat()).unwrap();
    assert!(reading.frames.iter().map(|frame| frame.parse().is_ok()).eq([true, false, true, false]));
    assert!(reading.frames[2].bytes == packets[2]);
}

#[test]
fn a_corrupt_avi_chunk_spares_the_others() {
    let packets = frames(4);
    let clean = Container::Avi.wrap(&packets, HEIGHT);
    let header = find(&clean, &packets[1]).unwrap() - 8;
    // Each end of the id, then a size that is too large, then one that is too small.
    for (at, value, count) in [(0, 0xee, 3), (3, 0xff, 3), (7, 0x7f, 4), (5, 0, 4)] {
        let mut bytes = clean.clone();
        bytes[header + at] = value;
        let read = read(&bytes).unwrap().packets();
        assert!(read.len() == count && read[0] == packets[0] && read.ends_with(&packets[2..]), "byte {at}");
    }
}

#[test]
fn a_corrupt_matroska_cluster_spares_the_others() {
    let packets = frames(4);
    let mut bytes = Container::Matroska.wrap(&packets, HEIGHT);
    let block = find(&bytes, &packets[1]).unwrap() - 9;
    bytes[block] = 0;
    let reading = read(&bytes).unwrap();
    assert!(reading.packets() == [&packets[..1], &packets[2..]].concat());
    assert!(
        matches!(reading.warnings[..], [Warning::Corrupt { at, .. }, Warning::Dropped { frame: 2 }] if at == block as u64)
    );
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_frame_cut_anywhere_spares_the_others(container in select(&Container::ALL), cut: Index) {
        let mut packets = frames(4);
        let length = 4 + cut.index(packets[1].len() - 4);
        packets[1].truncate(length);
        let read = read(&container.wrap(&packets, HEIGHT)).unwrap().packets();
        prop_assert!(read.len() == 4 && read[0] == packets[0] && read[2..] == packets[2..]);
    }

    #[test]
    fn corruption_gives_an_error_or_no_more_bytes_than_there_are(
        container in select(&Container::ALL),
        changes in prop::collection::vec((any::<Index>(), select(&[0, 1, 0x7f, 0x80, 0xff])), 1..30),
    ) {
        let mut bytes = container.wrap(&vec![b"\xff\xd8\xff\xfe\0\x02\xff\xd9".to_vec(); 5], HEIGHT);
        for (place, value) in changes {
            *place.get_mut(&mut bytes) = value;
        }
        match read(&bytes) {
            Ok(reading) => prop_assert!(reading.packets().concat().len() <= 2 * bytes.len()),
            Err(error) => prop_assert_eq!(error.to_string().lines().count(), 1),
        }
    }
}

#[test]
fn a_frame_that_starts_with_long_fill_ends_a_cut_off_segment() {
    let [first, cut, last] = &frames(3)[..] else { unreachable!() };
    let filled = [&last[..2], &[0xff; 300], &last[2..]].concat();
    assert_eq!(read(&[first, &cut[..10], &filled].concat()).unwrap().frames.len(), 3);
}

#[test]
fn measuring_the_frame_rate_does_not_trip_over_a_later_block() {
    let packets = frames(3);
    let mut bytes = Container::LiveMatroska.wrap(&packets, HEIGHT);
    let flags = find(&bytes, &packets[2]).unwrap() - 1;
    bytes[flags] = 0b110;
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    let mut source = Source::open(file.path()).unwrap();
    assert!(source.next_frame().unwrap().unwrap().bytes == packets[0]);
    assert!(Reading::of(source).unwrap_err().to_string().contains("laced"));
}
