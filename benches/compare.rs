//! The whole emulator against plain software decoders, run in turn on the same clips.
//!
//! `cargo bench --bench compare [-- CLIP...]`, where a clip is `422`, `420`, `q50`, `q98`, `restart`,
//! `scale` or `va`. It needs Linux, `../shared`, a C compiler, libyuv, cjpeg, ffmpeg, taskset and GNU time. `va`
//! runs only if it is named, after `cargo build --release --workspace`. If `LUMASIM_BENCH_BEFORE`
//! names another build of the program, this one is compared with it too.

mod turns;

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use lumasim::camera::Clip;
use turns::{Cost, MEMORY, Rounds, WALL, in_turn, measure};
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

const FRAMES: u32 = 300;
/// Each clip's name, and its sampling, quality and further options for `make-clip`.
const CLIPS: [(&str, &[&str]); 5] = [
    ("422", &["2x1", "90"]),
    ("420", &["2x2", "90"]),
    ("q50", &["2x1", "50"]),
    ("q98", &["2x1", "98"]),
    ("restart", &["2x1", "90", "-restart", "1"]),
];

struct Bench {
    shared: PathBuf,
    scratch: tempfile::TempDir,
}

fn main() -> Result<()> {
    let words: Vec<String> = std::env::args().skip(1).filter(|word| word != "--bench").collect();
    if let [mode, clip] = &words[..]
        && mode == "--zune"
    {
        return decode_with_zune(Path::new(clip));
    }
    let wanted = |name: &str| words.is_empty() || words.iter().any(|word| word == name);
    let bench = Bench {
        shared: Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared"),
        scratch: tempfile::tempdir()?,
    };
    if words == ["va"] {
        return bench.va();
    }
    let baseline = bench.scratch.path().join("mjpeg2nv12");
    succeed(
        Command::new("cc")
            .arg("-O2")
            .arg(bench.shared.join("tools/mjpeg2nv12.c"))
            .args(["-lyuv", "-o"])
            .arg(&baseline),
    )?;

    println!(
        "| Clip | libyuv (ms a frame) | lumasim | AVX2 | portable | zune-jpeg | ffmpeg | Two cores against one | Two runs at once | Against the other build |"
    );
    println!("|---|---|---|---|---|---|---|---|---|---|");
    for (name, options) in CLIPS.into_iter().filter(|clip| wanted(clip.0)) {
        bench.compare(name, &bench.make_clip(FRAMES, options)?, &baseline)?;
    }
    if wanted("scale") {
        bench.scaling()?;
    }
    Ok(())
}

impl Bench {
    fn make_clip(&self, frames: u32, options: &[&str]) -> Result<PathBuf> {
        let clip = self.scratch.path().join(format!("{frames}.mjpeg"));
        let script = self.shared.join("tools/make-clip");
        succeed(Command::new("bash").arg(script).arg(&clip).arg(frames.to_string()).args(options))?;
        Ok(clip)
    }

    /// One row: times as multiples of libyuv's, on one core; then the gain from a second core, and the time
    /// as a multiple of the other build's.
    fn compare(&self, name: &str, clip: &Path, baseline: &Path) -> Result<()> {
        let (file, this) = (text(clip), text(&std::env::current_exe()?));
        let ffmpeg = format!("ffmpeg -v error -threads 1 -f mjpeg -i {file} -pix_fmt nv12 -f null -");
        let with =
            |simd: &str| [vec!["env".into(), format!("LUMASIM_SIMD={simd}")], lumasim(clip, 1)].concat();
        let other = std::env::var("LUMASIM_BENCH_BEFORE").ok();
        let mut before = lumasim(clip, 1);
        before[0] = other.clone().unwrap_or_else(|| "true".to_owned());
        // Two runs that share nothing show what a second core is worth on this host.
        let both = ["sh", "-c", r#""$@" & "$@" && wait $!"#, "sh"].map(String::from);
        let [libyuv, before, ours, two, both, avx2, portable, zune, ffmpeg] = self.pinned([
            (1, vec![text(baseline), file.clone()]),
            (1, before),
            (1, lumasim(clip, 1)),
            (2, lumasim(clip, 2)),
            (2, [both.into(), lumasim(clip, 1)].concat()),
            (1, with("avx2")),
            (1, with("portable")),
            (1, vec![this, "--zune".into(), file.clone()]),
            (1, ffmpeg.split(' ').map(String::from).collect()),
        ])?;
        let ratios =
            [ours, avx2, portable, zune, ffmpeg].map(|cost| format!("{:.2}x", cost.against(&libyuv, WALL)));
        let per_frame = 1000.0 * libyuv.median(WALL) / f64::from(FRAMES);
        let before = other.map_or_else(|| "-".to_owned(), |_| format!("{:.2}x", ours.against(&before, WALL)));
        println!(
            "| {name} | {per_frame:.2} | {} | {:.2}x | {:.2}x | {before} |",
            ratios.join(" | "),
            ours.against(&two, WALL),
            2.0 * ours.against(&both, WALL)
        );
        Ok(())
    }

    fn scaling(&self) -> Result<()> {
        let (short, long) = (self.make_clip(FRAMES, CLIPS[0].1)?, self.make_clip(10 * FRAMES, CLIPS[0].1)?);
        let small = vec![
            env!("CARGO_BIN_EXE_lumasim").into(),
            "camera".into(),
            text(&self.shared.join("corpus/esp_jpeg/usb_camera.jpg")),
        ];
        let [short, long, small] =
            self.pinned([(2, lumasim(&short, 2)), (2, lumasim(&long, 2)), (2, small)])?;
        println!("\nTen times the frames: {:.2}x the time", long.against(&short, WALL));
        println!(
            "Peak memory: {:.0} MB for {FRAMES} frames, {:.0} MB for ten times as many",
            short.median(MEMORY),
            long.median(MEMORY)
        );
        println!("A 160x120 file, all three paths: {:.1} ms", 1000.0 * small.median(WALL));
        Ok(())
    }

    /// ffmpeg from a clip to NV12 in its own memory: through VA-API, as multiples of its software's time.
    fn va(&self) -> Result<()> {
        const DOWNLOAD: &str = "hwdownload,format=nv12";
        let ffmpeg = |clip: &Path, decoding: &str, filters: &str| -> Vec<String> {
            let line =
                format!("ffmpeg -v error {decoding} -f mjpeg -i {} -vf {filters} -f null -", text(clip));
            line.split_whitespace().map(String::from).collect()
        };
        let ours = |clip: &Path, filters: &str| {
            let run = [env!("CARGO_BIN_EXE_lumasim"), "run", "--"].map(String::from);
            [run.into(), ffmpeg(clip, "-hwaccel vaapi -hwaccel_output_format vaapi", filters)].concat()
        };
        println!("| Clip | Cores | Software (ms a frame) | Through VA-API |\n|---|---|---|---|");
        for (name, options) in &CLIPS[..2] {
            let clip = self.make_clip(FRAMES, options)?;
            for cores in [1, 2] {
                let software = ffmpeg(&clip, "", "scale=in_range=full:out_range=full,format=nv12");
                let [software, ours] = self.pinned([(cores, software), (cores, ours(&clip, DOWNLOAD))])?;
                let per_frame = 1000.0 * software.median(WALL) / f64::from(FRAMES);
                println!("| {name} | {cores} | {per_frame:.2} | {:.2}x |", ours.against(&software, WALL));
            }
        }
        for frames in [FRAMES, 10 * FRAMES] {
            let Cost { peak_mb, .. } = self.once(2, &ours(&self.make_clip(frames, CLIPS[0].1)?, DOWNLOAD))?;
            println!(
                "Peak memory of ffmpeg or `run`, whichever is more: {peak_mb:.0} MB for {frames} frames"
            );
        }
        Ok(())
    }

    /// Runs the commands in turn, each on its number of cores.
    fn pinned<const N: usize>(&self, commands: [(usize, Vec<String>); N]) -> Result<[Rounds; N]> {
        in_turn(commands, |(cores, words)| self.once(*cores, words))
    }

    fn once(&self, cores: usize, words: &[String]) -> Result<Cost> {
        let cores = format!("0-{}", cores - 1);
        measure(
            self.scratch.path(),
            ["taskset", "-c", &cores].into_iter().chain(words.iter().map(String::as_str)),
        )
    }
}

fn lumasim(clip: &Path, threads: usize) -> Vec<String> {
    [
        env!("CARGO_BIN_EXE_lumasim"),
        "camera",
        &text(clip),
        "--path",
        "vpblit",
        "--threads",
        &threads.to_string(),
    ]
    .map(String::from)
    .into()
}

fn text(path: &Path) -> String {
    path.display().to_string()
}

fn succeed(command: &mut Command) -> Result<()> {
    let status = command
        .stdin(Stdio::null())
        .stdout(Stdio::null())
        .status()
        .with_context(|| format!("{command:?}"))?;
    ensure!(status.success(), "{command:?} failed");
    Ok(())
}

/// zune-jpeg has no planar output, so it decodes to interleaved YCbCr, which is its nearest.
fn decode_with_zune(clip: &Path) -> Result<()> {
    let (mut clip, mut pixels) = (Clip::open(clip)?, vec![0; 1920 * 1080 * 3]);
    let options = DecoderOptions::new_fast().jpeg_set_out_colorspace(ColorSpace::YCbCr);
    while let Some(frame) = clip.next_frame()? {
        let image = [frame.bitstream(), &[0xff, 0xd9]].concat();
        JpegDecoder::new_with_options(ZCursor::new(image), options).decode_into(&mut pixels)?;
    }
    std::hint::black_box(pixels);
    Ok(())
}
