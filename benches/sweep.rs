//! The cost of timing recorded activity again, and of 64 designs or `--uncertainty` against one run.
//!
//! The clip is the built-in 1080p sample, repeated, or the file that `LUMASIM_BENCH_CLIP` names. It needs GNU
//! time.

mod turns;

use std::path::{Path, PathBuf};
use std::time::Duration;

use criterion::{Criterion, SamplingMode, Throughput};
use lumasim::Profile;
use lumasim::camera::{Camera, CameraOptions, CameraPath, Clip};
use lumasim::d3d12::Device;
use lumasim_timing::{Event, Simulator};
use turns::{CPU, WALL, in_turn, measure};

const FRAMES: usize = 300;

/// Clocks and a TLB size, where designs share most of the analysis.
const USUAL: [&str; 3] =
    ["decoder.clock_mhz=150,243,400,600", "vpblit.clock_mhz=240,480,720,960", "mmu.tlb_entries=8,32,128,512"];
/// No two designs have the same decoder pipeline, which is the dearest stage.
const UNSHARED: [&str; 3] = [
    "decoder.queue_blocks=2,4,8,16",
    "decoder.cycles_per_symbol=0.5,1,2,3",
    "decoder.transform_cycles_per_block=4,8,16,32",
];
/// Twenty different memories, each with a controller of its own.
const MEMORIES: [&str; 3] =
    ["l0.channels=1,2,4,8", "l1.channels=1,2,4,8", "l1.preset=none,ddr4,lpddr4,gddr6"];

fn write_sample(folder: &Path) -> PathBuf {
    let mut sample = Clip::sample();
    let frames = std::iter::from_fn(|| sample.next_frame().unwrap());
    let frames: Vec<_> = frames.map(|frame| [frame.bitstream(), &[0xff, 0xd9]].concat()).collect();
    let path = folder.join("sample.mjpeg");
    std::fs::write(&path, frames.into_iter().cycle().take(FRAMES).collect::<Vec<_>>().concat()).unwrap();
    path
}

/// The events of a camera run, and its frames.
fn record(clip: &Path, profile: &Profile, path: CameraPath) -> (Vec<Event>, u64) {
    let builder = Device::builder().profile(profile.clone());
    let (builder, events) = builder.divert_events_to_channel();
    let device = builder.build().unwrap();
    let mut camera = Camera::new(&device, path, CameraOptions::default()).unwrap();
    let (mut clip, mut frames) = (Clip::open(clip).unwrap(), 0);
    while let Some(coded) = clip.next_frame().unwrap() {
        camera.push(&coded).unwrap();
        camera.pop_ready().unwrap();
        frames += 1;
    }
    while camera.pop().unwrap().is_some() {}
    device.report().unwrap();
    (events.try_iter().collect(), frames)
}

fn retime(criterion: &mut Criterion, clip: &Path) {
    let mut group = criterion.benchmark_group("retime");
    group.sampling_mode(SamplingMode::Flat);
    let cases = [
        ("discrete", CameraPath::VpBlit),
        ("discrete", CameraPath::Staging),
        ("integrated", CameraPath::Staging),
    ];
    for (name, path) in cases {
        let profile = Profile::builtin(name).unwrap();
        let (events, frames) = record(clip, &profile, path);
        group.throughput(Throughput::Elements(frames)).bench_function(format!("{name}/{path}"), |bencher| {
            bencher.iter(|| {
                let mut simulator = Simulator::new(&profile);
                events.iter().for_each(|event| simulator.feed(event));
                let report = simulator.report();
                assert_eq!(report.frames, frames);
            });
        });
    }
}

fn sweep(folder: &Path, clip: &Path) {
    let vary =
        |axes: [&'static str; 3]| [&["sweep"][..], &axes.map(|axis| ["--vary", axis]).concat()].concat();
    let cases = [
        ("One run", vec!["camera"]),
        ("`--uncertainty`", vec!["camera", "--uncertainty"]),
        ("64 clocks and TLBs", vary(USUAL)),
        ("64 decoder pipelines", vary(UNSHARED)),
        ("64 pairs of memories", vary(MEMORIES)),
    ];
    let clip = std::path::absolute(clip).unwrap().display().to_string();
    let costs = in_turn(cases.each_ref(), |(_, words)| {
        measure(folder, [&[env!("CARGO_BIN_EXE_lumasim")], &words[..], &[&clip, "--path=vpblit"]].concat())
    });
    let costs = costs.unwrap();
    println!("| Against one run | CPU time | Wall time |\n|---|---|---|");
    for ((name, _), cost) in cases.iter().zip(&costs).skip(1) {
        println!("| {name} | {:.2}x | {:.2}x |", cost.against(&costs[0], CPU), cost.against(&costs[0], WALL));
    }
}

fn main() {
    let folder = tempfile::tempdir().unwrap();
    let clip =
        std::env::var_os("LUMASIM_BENCH_CLIP").map_or_else(|| write_sample(folder.path()), PathBuf::from);
    let brief = Criterion::default().sample_size(10).warm_up_time(Duration::from_millis(200));
    let mut criterion = brief.measurement_time(Duration::from_secs(2)).configure_from_args();
    retime(&mut criterion, &clip);
    criterion.final_summary();
    sweep(folder.path(), &clip);
}
