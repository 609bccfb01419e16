//! What capture and replay cost beside a live run, and their memory as a clip grows.
//!
//! `cargo bench --bench replay [-- CLIP]`, with the built-in 1080p sample by default. It needs GNU time.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use lumasim::camera::Clip;

const FRAMES: u32 = 300;
/// Each command's best of this many rounds counts.
const ROUNDS: usize = 7;

const LIVE: &str = "camera clip --path vpblit";
const CAPTURE: &str = "camera clip --path vpblit --capture trace";
const REPLAY: &str = "replay trace";

#[derive(Clone, Copy)]
struct Cost {
    wall_seconds: f64,
    cpu_seconds: f64,
    peak_mb: f64,
}

fn main() -> Result<()> {
    let source = std::env::args().skip(1).find(|word| word != "--bench");
    let images = images(source.map_or_else(|| Ok(Clip::sample()), Clip::open)?)?;
    let scratch = tempfile::tempdir()?;
    let folder = scratch.path();

    write_clip(&folder.join("clip"), &images, FRAMES)?;
    println!("| {FRAMES} frames | Live (ms a frame) | Capture | Replay |\n|---|---|---|---|");
    for (label, options) in [("With `-o`", " -o -"), ("Without", "")] {
        let [live, capture, replay] =
            in_turn(folder, [LIVE, CAPTURE, REPLAY].map(|words| [words, options].concat()))?;
        let row = |measure: &str, seconds: fn(Cost) -> f64| {
            let [capture, replay] = [capture, replay].map(|cost| seconds(cost) / seconds(live));
            let per_frame = 1000.0 * seconds(live) / f64::from(FRAMES);
            println!("| {label}, {measure} | {per_frame:.2} | {capture:.2}x | {replay:.2}x |");
        };
        row("CPU time", |cost| cost.cpu_seconds);
        row("wall time", |cost| cost.wall_seconds);
    }

    println!(
        "\n| Frames | Trace against clip | Peak memory: live | capture | replay |\n|---|---|---|---|---|"
    );
    for frames in [FRAMES, 10 * FRAMES] {
        write_clip(&folder.join("clip"), &images, frames)?;
        let peak = |words: &str| {
            anyhow::Ok(format!("{:.1} MB", measure(folder, &[words, " -o -"].concat())?.peak_mb))
        };
        let peaks = [peak(LIVE)?, peak(CAPTURE)?, peak(REPLAY)?].join(" | ");
        let size = |name| fs::metadata(folder.join(name)).map(|file| file.len() as f64);
        println!("| {frames} | {:.3}x | {peaks} |", size("trace")? / size("clip")?);
    }
    Ok(())
}

/// The first frames of a clip, without their end markers.
fn images(mut clip: Clip) -> Result<Vec<Vec<u8>>> {
    let frames = std::iter::from_fn(|| clip.next_frame().transpose()).take(FRAMES as usize);
    frames.map(|frame| Ok(frame?.bitstream().to_vec())).collect()
}

/// Each frame gets its number as a comment, so that a capture cannot store a repeated one only once.
fn write_clip(path: &Path, images: &[Vec<u8>], frames: u32) -> Result<()> {
    let mut file = BufWriter::new(File::create(path)?);
    for (number, image) in (0..frames).zip(images.iter().cycle()) {
        let (start, rest) = image.split_at(2);
        file.write_all(&[start, &[0xff, 0xfe, 0, 6], &number.to_be_bytes(), rest, &[0xff, 0xd9]].concat())?;
    }
    Ok(file.flush()?)
}

/// Runs each command once a round, so that a busy spell hits all alike.
fn in_turn<const N: usize>(folder: &Path, commands: [String; N]) -> Result<[Cost; N]> {
    let mut best = [Cost { wall_seconds: f64::INFINITY, cpu_seconds: f64::INFINITY, peak_mb: 0.0 }; N];
    for _ in 0..ROUNDS {
        for (words, best) in commands.iter().zip(&mut best) {
            let cost = measure(folder, words)?;
            best.wall_seconds = best.wall_seconds.min(cost.wall_seconds);
            best.cpu_seconds = best.cpu_seconds.min(cost.cpu_seconds);
        }
    }
    Ok(best)
}

fn measure(folder: &Path, words: &str) -> Result<Cost> {
    if words.starts_with(CAPTURE) && folder.join("trace").exists() {
        // Freeing the last round's file is no part of a capture.
        fs::remove_file(folder.join("trace"))?;
    }
    let mut command = Command::new("time");
    command.args(["-f", "%e %U %S %M", "-o", "cost", env!("CARGO_BIN_EXE_lumasim")]).args(words.split(' '));
    let output = command.current_dir(folder).stdout(Stdio::null()).output().context("cannot run GNU time")?;
    ensure!(output.status.success(), "`{words}` failed: {}", String::from_utf8_lossy(&output.stderr));
    let figures = fs::read_to_string(folder.join("cost"))?;
    let figures = figures.split_whitespace().map(str::parse).collect::<Result<Vec<f64>, _>>()?;
    let [wall_seconds, user, system, peak_kb] =
        figures.try_into().ok().context("GNU time gives four figures")?;
    Ok(Cost { wall_seconds, cpu_seconds: user + system, peak_mb: peak_kb / 1024.0 })
}
