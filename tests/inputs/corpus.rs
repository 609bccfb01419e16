//! Public camera clips and JPEG test files, against what libjpeg-turbo makes of them.

use std::path::Path;
use std::process::Command;

use sha2::{Digest, Sha256};

use crate::common::shared;
use crate::rig::{Outcome, PATHS};

/// A row of `expected.tsv`.
#[derive(serde::Deserialize)]
struct Row {
    file: String,
    check: String,
    #[serde(deserialize_with = "csv::invalid_option")]
    frames: Option<usize>,
    #[serde(deserialize_with = "csv::invalid_option")]
    width: Option<usize>,
    #[serde(deserialize_with = "csv::invalid_option")]
    height: Option<usize>,
    sha256: String,
    traits: String,
}

/// Runs every row with this `check` on every path.
fn for_each_row(check: &str, test: impl Fn(&Row, &Path, Outcome)) {
    let mut table =
        csv::ReaderBuilder::new().delimiter(b'\t').from_path(shared("corpus/expected.tsv")).unwrap();
    let rows: Vec<Row> =
        table.deserialize().map(Result::unwrap).filter(|row: &Row| row.check == check).collect();
    assert!(!rows.is_empty());
    for (row, path) in rows.iter().flat_map(|row| PATHS.map(|path| (row, path))) {
        println!("{} on {path}", row.file);
        let file = shared(&format!("corpus/{}", row.file));
        test(row, &file, Outcome::of_path(&file, &["--path", path]));
    }
}

impl Row {
    fn size(&self) -> (usize, usize) {
        self.width.zip(self.height).unwrap()
    }

    /// The intact frames, having checked the size and the counts.
    fn intact<'a>(&self, outcome: &'a Outcome) -> &'a [u8] {
        let ((width, height), frames) = (self.size(), self.frames.unwrap());
        let cut_off = usize::from(self.traits.contains("no EOI (frame"));
        let pixels = outcome.pixels(cut_off as u64);
        let frame_bytes = width * height + width.next_multiple_of(2) * height.div_ceil(2);
        assert_eq!(pixels.len(), (frames + cut_off) * frame_bytes);
        let json = ["frames", "width", "height"].map(|key| outcome.json[key].clone());
        assert_eq!(json, [frames + cut_off, width, height]);
        &pixels[..frames * frame_bytes]
    }
}

fn sha256(bytes: &[u8]) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}

fn stdout_of(command: &mut Command) -> Vec<u8> {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

/// `djpeg`'s picture, turned to NV12 by JFIF's formulas and the mean of each four pixels.
fn djpeg_nv12(file: &Path, (width, height): (usize, usize)) -> Vec<f64> {
    let ppm = stdout_of(Command::new("djpeg").args(["-nosmooth", "-rgb"]).arg(file));
    let rgb = ppm[ppm.len() - 3 * width * height..].as_chunks::<3>().0;
    let weigh = |x: usize, y: usize, weights: [f64; 3]| -> f64 {
        let pixel = rgb[y.min(height - 1) * width + x.min(width - 1)];
        weights.iter().zip(pixel).map(|(weight, value)| weight * f64::from(value)).sum()
    };
    let grid =
        |step| (0..height).step_by(step).flat_map(move |y| (0..width).step_by(step).map(move |x| (x, y)));
    let chroma = grid(2).flat_map(|(x, y)| {
        [[-0.168736, -0.331264, 0.5], [0.5, -0.418688, -0.081312]].map(|weights| {
            128.0 + (0..4).map(|corner| weigh(x + corner % 2, y + corner / 2, weights)).sum::<f64>() / 4.0
        })
    });
    grid(1).map(|(x, y)| weigh(x, y, [0.299, 0.587, 0.114])).chain(chroma).collect()
}

fn errors(ours: &[u8], theirs: &[f64]) -> impl Iterator<Item = f64> {
    ours.iter().zip(theirs).map(|(&ours, theirs)| (f64::from(ours) - theirs).abs())
}

#[test]
#[ignore = "needs ../shared"]
fn frames_have_their_hashes() {
    for_each_row("nv12", |row, _, outcome| assert_eq!(sha256(row.intact(&outcome)), row.sha256));
}

#[test]
#[ignore = "needs ../shared and djpeg"]
fn unusual_sampling_gives_exact_luma_and_close_chroma() {
    for_each_row("luma", |row, file, outcome| {
        let (luma, chroma) = row.intact(&outcome).split_at(row.size().0 * row.size().1);
        assert_eq!(sha256(luma), row.sha256);
        // RGB clips some colours, so single samples may be far off.
        let mean =
            errors(chroma, &djpeg_nv12(file, row.size())[luma.len()..]).sum::<f64>() / chroma.len() as f64;
        assert!(mean < 1.0, "chroma is off by {mean} on average");
    });
}

#[test]
#[ignore = "needs ../shared and djpeg"]
fn rgb_files_show_their_colours() {
    for_each_row("colours", |row, file, outcome| {
        assert!(errors(row.intact(&outcome), &djpeg_nv12(file, row.size())).all(|error| error < 1.5));
    });
}

#[test]
#[ignore = "needs ../shared"]
fn other_kinds_are_refused_by_name() {
    for_each_row("refuse", |row, _, outcome| {
        let causes = [
            ("x12_", "12-bit"),
            ("cmyk", "CMYK"),
            ("arithmetic", "arithmetic-coded"),
            ("lossless", "lossless JPEG"),
        ];
        outcome.assert_refused(causes.iter().find(|(clue, _)| row.file.contains(clue)).unwrap().1);
    });
}

#[test]
#[ignore = "needs ../shared, ffmpeg, cjpeg, libturbojpeg and numpy"]
fn benchmark_clips_equal_the_reference() {
    let folder = tempfile::tempdir().unwrap();
    let clip = folder.path().join("clip.mjpeg");
    for options in ["2 2x1 90", "1 2x2 75 -restart 1", "1 1x1 95 -optimize", "1 1x2 60 -progressive"] {
        stdout_of(Command::new("bash").arg(shared("tools/make-clip")).arg(&clip).args(options.split(' ')));
        let reference = stdout_of(Command::new("python3").arg(shared("tools/reference-nv12")).arg(&clip));
        assert!(!reference.is_empty());
        for path in PATHS {
            assert!(Outcome::of_path(&clip, &["--path", path]).pixels(0) == reference, "{options} on {path}");
        }
    }
}
