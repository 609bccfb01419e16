//! Tables that a stream sends once.

use crate::camera::{DHT, SOS, Shot, segment, segments, without_segments};
use crate::containers::Container;
use crate::rig::{FRAME_BYTES, HEIGHT, Outcome, WIDTH, decode, frames};

const DQT: u8 = 0xdb;

/// An image of the tables that `image` has before its first scan.
fn tables_of(image: &[u8]) -> Vec<u8> {
    let tables = segments(image).into_iter().filter(|(code, _)| [DQT, DHT].contains(code));
    [0xff, 0xd8]
        .into_iter()
        .chain(tables.flat_map(|(_, place)| image[place].to_vec()))
        .chain([0xff, 0xd9])
        .collect()
}

fn abbreviated(image: &[u8]) -> Vec<u8> {
    without_segments(&without_segments(image, DQT), DHT)
}

#[test]
fn tables_sent_once_serve_later_frames() {
    let whole = frames(3);
    let (tables, [a, b, c]) = (tables_of(&whole[0]), [0, 1, 2].map(|index| abbreviated(&whole[index])));
    let clips = [
        vec![whole[0].clone(), b.clone(), c.clone()],
        vec![tables.clone(), a.clone(), b.clone(), tables.clone(), c.clone()],
        vec![[tables, a].concat(), b, c],
    ];
    let wanted = decode(&whole.concat());
    for packets in clips {
        for container in [Container::Multipart, Container::Avi] {
            let outcome = Outcome::of(&container.wrap(&packets, HEIGHT), &["--path", "vpblit"]);
            assert!(outcome.pixels(0) == wanted, "{container:?}");
        }
    }
}

/// The same picture with its two pairs of Huffman tables in each other's slots, so that none is standard.
fn with_swapped_tables(image: &[u8]) -> Vec<u8> {
    let mut swapped = image.to_vec();
    segments(image)
        .iter()
        .filter(|(code, _)| *code == DHT)
        .for_each(|(_, place)| swapped[place.start + 4] ^= 1);
    (0..3).for_each(|component| swapped[segment(image, SOS).start + 6 + 2 * component] ^= 0x11);
    swapped
}

#[test]
fn the_data_tells_earlier_huffman_tables_from_the_standard_ones() {
    let shot = |seed| Shot { restart_interval: 0, ..Shot::new(WIDTH, HEIGHT, seed) };
    let optimised = |progressive| Shot { own_tables: true, progressive, ..shot(1) }.encode();
    for own in [optimised(false), optimised(true), with_swapped_tables(&frames(1)[0])] {
        let standard = shot(2).encode();
        let whole = [&own, &own, &standard, &standard, &own].map(|image| &image[..]);
        let later = whole[1..].iter().flat_map(|image| without_segments(image, DHT));
        assert!(decode(&own.iter().copied().chain(later).collect::<Vec<_>>()) == decode(&whole.concat()));
    }
}

#[test]
fn a_frame_that_is_cut_off_keeps_its_start_under_either_tables() {
    let own = with_swapped_tables(&frames(2)[1]);
    for image in [own.clone(), frames(1).remove(0)] {
        let cut = without_segments(&image[..image.len() - 200], DHT);
        let outcome = Outcome::of(&[own.clone(), cut].concat(), &["--path", "vpblit"]);
        assert!(outcome.pixels(1)[FRAME_BYTES..][..512] == decode(&image)[..512]);
    }
}
