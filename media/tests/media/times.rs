//! The rate and the times of frames.

use lumasim_media::Warning;

use crate::containers::{Clip, Container};
use crate::rig::{HEIGHT, Reading, frames, read};

/// Their headers all say 25 frames a second, or nothing.
const TIMED: [Container; 5] =
    [Container::Mov, Container::Mp4, Container::FragmentedMp4, Container::Matroska, Container::LiveMatroska];

fn read_at(container: Container, times: &[u32]) -> Reading {
    let packets = vec![frames(1).remove(0); times.len()];
    read(&container.wrap_clip(Clip { times, ..Clip::new(&packets, HEIGHT) })).unwrap()
}

fn milliseconds(reading: &Reading) -> Vec<u32> {
    reading
        .frames
        .iter()
        .map(|frame| (frame.arrival.unwrap().time.as_secs_f64() * 1e3).round() as u32)
        .collect()
}

#[test]
fn the_rate_is_found_through_rounded_timestamps() {
    let whole = [1.0, 7.5, 10.0, 12.5, 15.0, 24.0, 30.0, 60.0].map(|fps| [(fps, 5), (fps, 12)]);
    let long = [(30.0, 130), (30000.0 / 1001.0, 130), (24000.0 / 1001.0, 130), (120.0, 30)];
    for (fps, count) in whole.into_iter().flatten().chain(long) {
        let times: Vec<_> =
            (0..count).map(|index| (f64::from(index) * 1000.0 / fps).round() as u32).collect();
        for container in TIMED {
            let reading = read_at(container, &times);
            assert_eq!(
                (reading.fps, &reading.warnings[..]),
                (Some(fps), &[][..]),
                "{container:?}, {count} frames"
            );
        }
    }
}

#[test]
fn dropped_frames_leave_gaps_and_not_a_lower_rate() {
    let times = [0, 100, 200, 500, 600, 800, 900, 1000];
    for container in TIMED {
        let reading = read_at(container, &times);
        assert_eq!((reading.fps, milliseconds(&reading)), (Some(10.0), times.to_vec()), "{container:?}");
        assert_eq!(reading.warnings, [Warning::Dropped { frame: 4 }]);
    }
}

#[test]
fn an_avi_headers_rate_is_only_a_clock() {
    for (ticks, fps) in [(&[2][..], 12.5), (&[5], 5.0), (&[2, 3], 10.0), (&[1, 1, 3], 25.0)] {
        let spaced = |(frame, &ticks): (Vec<u8>, &usize)| [vec![frame], vec![vec![]; ticks - 1]].concat();
        let packets: Vec<_> = frames(13).into_iter().zip(ticks.iter().cycle()).flat_map(spaced).collect();
        let reading = read(&Container::Avi.wrap(&packets, HEIGHT)).unwrap();
        let times = (0..13).map(|index| 40 * ticks.iter().cycle().take(index).sum::<usize>() as u32);
        assert_eq!((reading.fps, milliseconds(&reading)), (Some(fps), times.collect()), "{ticks:?}");
    }
}

#[test]
fn the_sounds_delay_is_not_part_of_the_first_frame() {
    let reading = read_at(Container::FragmentedMp4, &[0, 43, 63, 83, 103]);
    assert_eq!((reading.fps, milliseconds(&reading)), (Some(50.0), vec![0, 20, 40, 60, 80]));
}

#[test]
fn a_clock_that_breaks_is_mended_and_told_of() {
    for times in [[0, 40, 80, 10, 50], [0, 40, 80, 9_000_000, 9_000_040], [5; 5]] {
        let reading = read_at(Container::Matroska, &times);
        assert_eq!(milliseconds(&reading), [0, 40, 80, 120, 160]);
        assert!(matches!(reading.warnings[..], [Warning::ClockBreaks { .. }]), "{:?}", reading.warnings);
    }
}
