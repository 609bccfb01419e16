//! Public camera clips and JPEG test files, against what libjpeg-turbo makes of them.

use std::fs;
use std::path::Path;
use std::process::Command;

use sha2::{Digest, Sha256};

use crate::camera::{APP0, with_segment, without_segments};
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

/// JFIF's weights of red, green and blue in Y, Cb and Cr, each with its offset.
const FROM_RGB: [([f64; 3], f64); 3] = [
    ([0.299, 0.587, 0.114], 0.0),
    ([-0.168736, -0.331264, 0.5], 128.0),
    ([0.5, -0.418688, -0.081312], 128.0),
];
const UNCHANGED: [([f64; 3], f64); 3] =
    [([1.0, 0.0, 0.0], 0.0), ([0.0, 1.0, 0.0], 0.0), ([0.0, 0.0, 1.0], 0.0)];

/// `djpeg`'s picture as NV12, by the `conversion` and the mean of each four pixels.
fn djpeg_nv12(image: Vec<u8>, (width, height): (usize, usize), conversion: [([f64; 3], f64); 3]) -> Vec<f64> {
    let djpeg = assert_cmd::Command::new("djpeg").arg("-nosmooth").write_stdin(image).assert().success();
    let ppm = &djpeg.get_output().stdout;
    let pixels = ppm[ppm.len() - 3 * width * height..].as_chunks::<3>().0;
    let sample = |x: usize, y: usize, channel: usize| {
        let ((weights, offset), pixel) =
            (conversion[channel], pixels[y.min(height - 1) * width + x.min(width - 1)]);
        offset + weights.iter().zip(pixel).map(|(weight, value)| weight * f64::from(value)).sum::<f64>()
    };
    let grid =
        |step| (0..height).step_by(step).flat_map(move |y| (0..width).step_by(step).map(move |x| (x, y)));
    let mean = |x, y, channel| {
        (0..4).map(|corner| sample(x + corner % 2, y + corner / 2, channel)).sum::<f64>() / 4.0
    };
    let chroma = grid(2).flat_map(|(x, y)| [mean(x, y, 1), mean(x, y, 2)]);
    grid(1).map(|(x, y)| sample(x, y, 0)).chain(chroma).collect()
}

fn worst_error(ours: &[u8], theirs: &[f64]) -> f64 {
    ours.iter().zip(theirs).map(|(&ours, theirs)| (f64::from(ours) - theirs).abs()).fold(0.0, f64::max)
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
        let (frame, (width, height)) = (row.intact(&outcome), row.size());
        assert_eq!(sha256(&frame[..width * height]), row.sha256);
        // Told that the image is RGB, djpeg gives its YCbCr samples, which no conversion has clipped.
        let as_rgb =
            with_segment(&without_segments(&fs::read(file).unwrap(), APP0), 0xee, b"Adobe\0d\0\0\0\0\0");
        let error = worst_error(frame, &djpeg_nv12(as_rgb, row.size(), UNCHANGED));
        assert!(error <= 0.5, "a sample is off by {error}");
    });
}

#[test]
#[ignore = "needs ../shared and djpeg"]
fn rgb_files_show_their_colours() {
    for_each_row("colours", |row, file, outcome| {
        let error =
            worst_error(row.intact(&outcome), &djpeg_nv12(fs::read(file).unwrap(), row.size(), FROM_RGB));
        assert!(error < 1.5, "a sample is off by {error}");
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
