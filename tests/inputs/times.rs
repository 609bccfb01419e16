//! Frames arrive at their own times, and Y4M keeps the clip's duration.

use crate::common::{Folder, json};
use crate::containers::{Clip, Container};
use crate::rig::{HEIGHT, frames, y4m};

/// Which of `count` different frames each frame of the video is.
fn shown(video: &[Vec<u8>], count: u32) -> Vec<usize> {
    let (_, all, _) = y4m(&frames(count).concat(), "");
    video.iter().map(|frame| all.iter().position(|known| known == frame).unwrap()).collect()
}

#[test]
fn y4m_repeats_the_frame_before_a_gap() {
    let packets = frames(6);
    let clip = Container::Matroska
        .wrap_clip(Clip { times: &[0, 100, 200, 500, 600, 700], ..Clip::new(&packets, HEIGHT) });
    let (header, video, stderr) = y4m(&clip, "");
    assert!(header.contains(" F10:1 ") && stderr.contains("dropped before frame 4"), "{header} {stderr}");
    assert_eq!(shown(&video, 6), [0, 1, 2, 2, 2, 3, 4, 5]);
    let folder = Folder::with(&[("in", &clip)]);
    for words in ["camera in --capture run.trace -o live.y4m", "replay run.trace -o replayed.y4m"] {
        folder.command(words).assert().success();
    }
    assert!(folder.read("live.y4m") == folder.read("replayed.y4m"));
    assert_eq!(shown(&y4m(&clip, "--fps 10").1, 6), [0, 1, 2, 3, 4, 5]);
}

#[test]
fn frames_dropped_at_the_end_count_too() {
    let clip = Container::Avi.wrap(&[frames(3), vec![vec![]; 2]].concat(), HEIGHT);
    assert_eq!(shown(&y4m(&clip, "").1, 3), [0, 1, 2, 2, 2]);
}

#[test]
fn a_clip_that_speeds_up_keeps_its_duration() {
    let times: Vec<u32> =
        (0..130).map(|index| 100 * index).chain((0..60).map(|index| 13_000 + 50 * index)).collect();
    let packets = vec![frames(1).remove(0); times.len()];
    let (_, video, stderr) =
        y4m(&Container::Mov.wrap_clip(Clip { times: &times, ..Clip::new(&packets, HEIGHT) }), "");
    assert!((160..=163).contains(&video.len()) && stderr.contains("lacks frame"), "{} {stderr}", video.len());
}

#[test]
fn frames_reach_the_gpu_at_their_own_times() {
    let packets = frames(5);
    let report = |times: &[u32]| {
        let clip = Container::Matroska.wrap_clip(Clip { times, ..Clip::new(&packets, HEIGHT) });
        let results = json(&mut Folder::with(&[("in", &clip)]).command("camera in --path vpblit"));
        ["duration_ms", "latency_ms"].map(|field| results["paths"]["vpblit"][field].as_f64().unwrap())
    };
    let [even, gap, burst] =
        [[0, 40, 80, 120, 160], [0, 40, 80, 120, 1160], [0, 40, 80, 80, 120]].map(|times| report(&times));
    assert!((even[0] - 200.0).abs() < 0.01 && (gap[0] - 1200.0).abs() < 0.01, "{even:?} {gap:?}");
    assert!(burst[1] > even[1], "a frame queues behind the one that it comes with");
}
