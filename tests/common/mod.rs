//! What the integration tests share.
#![allow(dead_code, reason = "each test program uses its own part")]

use std::path::{Path, PathBuf};

use jpeg_encoder::{ColorType, Encoder, SamplingFactor};
use lumasim::Profile;
use lumasim::d3d12::*;
use proptest::test_runner::{Config, RngSeed};
use tempfile::TempDir;

/// The default profile with some values changed.
pub fn profile(settings: &[(&str, &str)]) -> Profile {
    let mut profile = Profile::default();
    settings.iter().for_each(|(key, value)| profile.set(key, value).unwrap());
    profile
}

/// A device with the debug layer on.
pub fn device(settings: &[(&str, &str)]) -> Device {
    Device::builder().profile(profile(settings)).debug_layer(true).threads(2).build().unwrap()
}

/// Bytes with no short period.
pub fn pattern(len: usize, seed: u32) -> Vec<u8> {
    (0..len as u32).map(|i| ((i ^ seed).wrapping_mul(0x9e37_79b9) >> 23) as u8).collect()
}

/// An upload buffer that holds `bytes`.
pub fn upload(device: &Device, bytes: &[u8]) -> Resource {
    let buffer = device.create_buffer(HeapType::Upload, bytes.len() as u64).unwrap();
    buffer.map(0).unwrap().write(0, bytes).unwrap();
    buffer
}

/// All bytes of a CPU-visible buffer.
pub fn contents(buffer: &Resource) -> Vec<u8> {
    buffer.map(0).unwrap().read(0, buffer.desc().width).unwrap()
}

/// A closed list.
pub fn record(
    device: &Device,
    kind: CommandListType,
    body: impl FnOnce(&mut CommandList) -> Result<()>,
) -> CommandList {
    let mut list = device.create_command_list(kind).unwrap();
    body(&mut list).unwrap();
    list.close().unwrap();
    list
}

/// Records a list, runs it on a new queue and waits.
pub fn run(
    device: &Device,
    kind: CommandListType,
    body: impl FnOnce(&mut CommandList) -> Result<()>,
) -> Result<()> {
    let queue = device.create_command_queue(kind)?;
    queue.execute(&[&record(device, kind, body)])?;
    queue.wait_idle()
}

/// A JPEG of coloured ramps and rings that differ with `seed`.
pub fn jpeg(width: u16, height: u16, sampling: SamplingFactor, seed: u32) -> Vec<u8> {
    let pixel =
        |x: u32, y: u32| [x * 3 + seed * 40, y * 5 + x, (x * x + y * y) / 16 + seed].map(|value| value as u8);
    let rows = (0..height.into()).flat_map(|y| (0..width.into()).flat_map(move |x| pixel(x, y)));
    let mut bytes = Vec::new();
    let mut encoder = Encoder::new(&mut bytes, 85);
    encoder.set_sampling_factor(sampling);
    encoder.encode(&rows.collect::<Vec<_>>(), width, height, ColorType::Rgb).unwrap();
    bytes
}

/// The program.
pub fn lumasim() -> assert_cmd::Command {
    assert_cmd::Command::new(env!("CARGO_BIN_EXE_lumasim"))
}

/// A working directory for the program. Each test program adds the methods that only it needs.
pub struct Folder(pub TempDir);

impl Folder {
    pub fn with(files: &[(&str, &[u8])]) -> Self {
        let folder = Self(TempDir::new().unwrap());
        files.iter().for_each(|(name, bytes)| folder.write(name, bytes));
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    /// The program, with arguments that have no spaces in them.
    pub fn command(&self, words: &str) -> assert_cmd::Command {
        let mut command = lumasim();
        command.current_dir(&self.0).args(words.split_whitespace());
        command
    }
}

/// The standard output of a command that succeeds, as JSON.
pub fn json(command: &mut assert_cmd::Command) -> serde_json::Value {
    serde_json::from_slice(&command.arg("--json").assert().success().get_output().stdout).unwrap()
}

/// A file of the material that is kept beside the checkout.
pub fn shared(path: &str) -> PathBuf {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared").join(path);
    assert!(path.exists(), "{} is missing", path.display());
    path
}

/// A property test that does the same on every run.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// The rules that the debug layer has reported since it was last asked.
pub fn reported(device: &Device) -> Vec<&'static str> {
    device.take_messages().iter().map(|message| message.id.name()).collect()
}

/// Stores bytes through a mapping's pointer, as a C program would.
#[allow(unsafe_code, reason = "that is what is tested")]
pub fn poke(mapping: &PointerMapping, offset: usize, bytes: &[u8]) {
    assert!((offset + bytes.len()) as u64 <= mapping.size());
    // SAFETY: the bytes lie in the mapping, and no test has a job on them meanwhile.
    unsafe { mapping.as_ptr().as_ptr().add(offset).copy_from(bytes.as_ptr(), bytes.len()) }
}

/// Loads bytes through it.
#[allow(unsafe_code, reason = "that is what is tested")]
pub fn peek(mapping: &PointerMapping, offset: usize, len: usize) -> Vec<u8> {
    assert!((offset + len) as u64 <= mapping.size());
    // SAFETY: as for `poke`.
    unsafe { std::slice::from_raw_parts(mapping.as_ptr().as_ptr().add(offset), len) }.to_vec()
}
