//! What capture and replay cost beside a live run, and their memory as a clip grows.
//!
//! `cargo bench --bench replay [-- CLIP]`, with the built-in 1080p sample by default. It needs GNU time.

mod turns;

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::Path;

use anyhow::Result;
use lumasim::camera::Clip;
use turns::{CPU, Cost, WALL, in_turn, measure_lumasim};

const FRAMES: u32 = 300;

const LIVE: &str = "camera clip --path vpblit";
const CAPTURE: &str = "camera clip --path vpblit --capture trace";
const REPLAY: &str = "replay trace";

fn main() -> Result<()> {
    let source = std::env::args().skip(1).find(|word| word != "--bench");
    let images = images(source.map_or_else(|| Ok(Clip::sample()), Clip::open)?)?;
    let scratch = tempfile::tempdir()?;
    let folder = scratch.path();

    write_clip(&folder.join("clip"), &images, FRAMES)?;
    println!("| {FRAMES} frames | Live (ms a frame) | Capture | Replay |\n|---|---|---|---|");
    for (label, options) in [("With `-o`", " -o -"), ("Without", "")] {
        let commands = [LIVE, CAPTURE, REPLAY].map(|words| [words, options].concat());
        let [live, capture, replay] = in_turn(commands, |words| measure(folder, words))?;
        for (measure, seconds) in [("CPU time", CPU), ("wall time", WALL)] {
            let [capture, replay] = [capture, replay].map(|cost| cost.against(&live, seconds));
            let per_frame = 1000.0 * live.median(seconds) / f64::from(FRAMES);
            println!("| {label}, {measure} | {per_frame:.2} | {capture:.2}x | {replay:.2}x |");
        }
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

fn measure(folder: &Path, words: &str) -> Result<Cost> {
    if words.starts_with(CAPTURE) && folder.join("trace").exists() {
        // Freeing the last round's file is no part of a capture.
        fs::remove_file(folder.join("trace"))?;
    }
    measure_lumasim(folder, words)
}
