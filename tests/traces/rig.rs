//! Traces in memory, and the program in a folder of its own.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use assert_cmd::assert::Assert;
use jpeg_encoder::SamplingFactor;
use lumasim::camera::{Camera, CameraOptions, CameraPath, CodedFrame};
use lumasim::d3d12::Device;
use lumasim::trace::{Capture, Readback, Replay, Trace, TraceError};
use lumasim::{Profile, Report};
use serde_json::Value;

pub use crate::common::Folder;
use crate::common::jpeg;

/// An output that can be looked at while it is written.
#[derive(Clone, Default)]
pub struct Buffer(Arc<Mutex<Vec<u8>>>);

impl Buffer {
    pub fn bytes(&self) -> Vec<u8> {
        self.0.lock().unwrap().clone()
    }
}

impl Write for Buffer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The trace of a program, and what the program returned.
pub fn captured<T>(program: impl FnOnce(&Capture) -> T) -> (Vec<u8>, T) {
    let buffer = Buffer::default();
    let capture = Capture::to_writer(buffer.clone()).unwrap();
    let result = program(&capture);
    capture.finish().unwrap();
    (buffer.bytes(), result)
}

pub fn device_on(capture: &Capture) -> Device {
    Device::builder().capture(capture).threads(1).build().unwrap()
}

pub fn open(bytes: &[u8]) -> Trace {
    Trace::from_bytes(bytes.to_vec()).unwrap()
}

pub fn clip(frames: u32, width: u16, height: u16) -> Vec<Vec<u8>> {
    (0..frames).map(|seed| jpeg(width, height, SamplingFactor::R_4_2_2, seed)).collect()
}

/// What a live run gave.
pub struct Live {
    pub frames: Vec<Vec<u8>>,
    pub report: Report,
}

pub fn run_camera(device: &Device, path: CameraPath, clip: &[Vec<u8>]) -> Live {
    let (mut camera, mut frames) = (Camera::new(device, path, CameraOptions::default()).unwrap(), Vec::new());
    for jpeg in clip {
        camera.push(&CodedFrame::from_jpeg(jpeg.clone()).unwrap()).unwrap();
        frames.extend(camera.pop_ready().unwrap().map(|frame| frame.nv12.clone()));
    }
    while let Some(frame) = camera.pop().unwrap() {
        frames.push(frame.nv12.clone());
    }
    drop(camera);
    Live { frames, report: device.report().unwrap() }
}

pub fn camera_trace(path: CameraPath, clip: &[Vec<u8>]) -> (Vec<u8>, Live) {
    captured(|capture| run_camera(&device_on(capture), path, clip))
}

pub fn builtin(name: &str) -> Profile {
    Profile::builtin(name).unwrap()
}

pub fn frames(replay: &mut Replay) -> Result<Vec<Vec<u8>>, TraceError> {
    std::iter::from_fn(|| {
        replay.next_frame().map(|frame| frame.map(|frame| frame.nv12().to_vec())).transpose()
    })
    .collect()
}

/// All that a trace reads back, once it has passed its checks.
pub fn readbacks(trace: &Trace) -> Vec<Readback> {
    let mut replay = trace.replay().threads(1);
    let all = std::iter::from_fn(|| replay.next_readback().unwrap().cloned()).collect();
    replay.finish().unwrap();
    all
}

pub fn dump(trace: &Trace) -> String {
    let mut text = Vec::new();
    lumasim_traces::dump(trace, &mut text, None).unwrap();
    String::from_utf8(text).unwrap()
}

pub fn calls(trace: &Trace) -> Vec<Value> {
    dump(trace).lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

pub fn build(text: impl AsRef<[u8]>) -> Result<Vec<u8>, TraceError> {
    let mut bytes = Vec::new();
    lumasim_traces::build(text.as_ref(), "text", None, &mut bytes).map(|_| bytes)
}

/// A trace whose `nth` call of this name is changed.
pub fn edited(trace: &Trace, (name, nth): (&str, usize), change: impl FnOnce(&mut Value)) -> Vec<u8> {
    let mut calls = calls(trace);
    change(calls.iter_mut().filter(|call| call["call"] == name).nth(nth).unwrap());
    build(calls.iter().map(|call| format!("{call}\n")).collect::<String>()).unwrap()
}

pub fn sample(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("traces/samples").join(name)
}

pub fn sample_trace(name: &str) -> Trace {
    Trace::open(sample(name).with_extension("trace")).unwrap()
}

impl Folder {
    /// Runs the program, checks its exit status, and gives its standard output and error.
    #[track_caller]
    pub fn run(&self, words: &str, status: i32) -> (String, String) {
        let ran: Assert = self.command(words).assert().code(status);
        let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
        (text(&ran.get_output().stdout), text(&ran.get_output().stderr))
    }
}

#[track_caller]
pub fn assert_says(text: impl ToString, parts: &[&str]) {
    let text = text.to_string();
    parts.iter().for_each(|part| assert!(text.contains(part), "`{part}` is not in: {text}"));
}
