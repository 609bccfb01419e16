//! The cost of timing recorded activity again, and of a 64-design sweep against one run.
//!
//! The clip is the built-in 1080p sample, repeated, or the file that `LUMASIM_BENCH_CLIP` names.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::time::Duration;

use criterion::{Criterion, SamplingMode, Throughput};
use lumasim::Profile;
use lumasim::camera::{Camera, CameraOptions, CameraPath, Clip};
use lumasim::d3d12::Device;
use lumasim_timing::{Event, Simulator};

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
    let (sender, events) = mpsc::channel();
    let builder = Device::builder().profile(profile.clone());
    let device = builder.divert_events(move |event| drop(sender.send(event.clone()))).build().unwrap();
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

fn sweep(criterion: &mut Criterion, clip: &Path) {
    let mut group = criterion.benchmark_group("sweep");
    group.sampling_mode(SamplingMode::Flat);
    let cases = [
        ("one run", "camera", &[][..]),
        ("64 designs", "sweep", &USUAL),
        ("64 pipelines", "sweep", &UNSHARED),
    ];
    for (name, subcommand, axes) in cases {
        let mut command = Command::new(env!("CARGO_BIN_EXE_lumasim"));
        command.arg(subcommand).arg(clip).arg("--path=vpblit").stdout(Stdio::null());
        command.args(axes.iter().flat_map(|&axis| ["--vary", axis]));
        group.bench_function(name, |bencher| bencher.iter(|| assert!(command.status().unwrap().success())));
    }
}

fn main() {
    let folder = tempfile::tempdir().unwrap();
    let clip =
        std::env::var_os("LUMASIM_BENCH_CLIP").map_or_else(|| write_sample(folder.path()), PathBuf::from);
    let brief = Criterion::default().sample_size(10).warm_up_time(Duration::from_millis(200));
    let mut criterion = brief.measurement_time(Duration::from_secs(2)).configure_from_args();
    retime(&mut criterion, &clip);
    sweep(&mut criterion, &clip);
    criterion.final_summary();
}
