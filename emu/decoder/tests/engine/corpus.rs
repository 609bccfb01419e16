//! Public files, against hashes of libjpeg-turbo's samples.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use lumasim_isa::{Format, Simd};
use sha2::{Digest, Sha256};

use crate::rig::Rig;

fn corpus() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/corpus")
}

/// The name, bytes and hash of each single JPEG with this kind of check.
fn files(check: &str) -> Vec<(String, Vec<u8>, String)> {
    let table = fs::read_to_string(corpus().join("expected.tsv")).unwrap();
    let rows = table.lines().map(|line| line.split('\t').collect::<Vec<_>>());
    let rows = rows.filter(|row| row[2] == check && row[3] == "1");
    let files: Vec<_> =
        rows.map(|row| (row[0].into(), fs::read(corpus().join(row[0])).unwrap(), row[6].into())).collect();
    assert!(!files.is_empty());
    files
}

#[test]
#[ignore = "needs ../shared"]
fn files_give_their_hashes() {
    for check in ["nv12", "luma"] {
        for (name, jpeg, hash) in files(check) {
            let (width, height) = lumasim_jpeg::parse(&jpeg).unwrap().size();
            let mut decoded = Rig::default().decode(&jpeg);
            if check == "luma" {
                decoded.bytes.truncate((width * height) as usize);
            }
            assert_eq!(format!("{:x}", Sha256::digest(&decoded.bytes)), hash, "{name}");
            assert_eq!(decoded.damaged_mcus, 0, "{name}");
        }
    }
}

/// What `program` writes when it is given `input`.
fn output_of(program: impl AsRef<OsStr>, arguments: &[&str], input: &[u8]) -> Vec<u8> {
    let file = tempfile::Builder::new().suffix(".jpg").tempfile().unwrap();
    fs::write(&file, input).unwrap();
    let output = Command::new(program).args(arguments).arg(file.path()).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

#[test]
#[ignore = "needs ../shared and djpeg"]
fn unusual_files_show_the_colours_of_djpeg() {
    for (name, jpeg, _) in files("luma").into_iter().chain(files("colours")) {
        let ayuv = Rig { format: Format::AYUV, ..Rig::default() }.decode(&jpeg).bytes;
        let ppm = output_of("djpeg", &["-nosmooth", "-rgb"], &jpeg);
        let expected = &ppm[ppm.len() - ayuv.len() / 4 * 3..];
        let rgb = ayuv.as_chunks::<4>().0.iter().flat_map(|pixel| {
            let [v, u, y, _] = pixel.map(f64::from);
            let (u, v) = (u - 128.0, v - 128.0);
            [y + 1.402 * v, y - 0.344_136 * u - 0.714_136 * v, y + 1.772 * u]
        });
        let errors =
            rgb.zip(expected).map(|(ours, &theirs)| (ours.clamp(0.0, 255.0) - f64::from(theirs)).abs());
        // Rounding Y and Cb to bytes can move blue by half of 1 + 1.772.
        assert!(errors.fold(0.0, f64::max) < 1.4, "{name}");
    }
}

#[test]
#[ignore = "needs ../shared, djpeg, cjpeg and libturbojpeg"]
fn files_from_cjpeg_equal_the_reference() {
    let photo = fs::read(corpus().join("esp32-camera/test_outside.jpeg")).unwrap();
    let pixels = output_of("djpeg", &["-crop", "423x251+0+0"], &photo);
    let codings =
        ["-quality 100", "-quality 3", "-optimize -restart 3B", "-progressive -quality 95 -restart 1"];
    for (sampling, coding) in
        ["1x1", "2x1", "1x2", "2x2"].iter().flat_map(|h_v| codings.map(|coding| (h_v, coding)))
    {
        let options = format!("-sample {sampling} {coding}");
        let jpeg = output_of("cjpeg", &options.split(' ').collect::<Vec<_>>(), &pixels);
        let expected = output_of(corpus().join("../tools/reference-nv12"), &[], &jpeg);
        for simd in Simd::all() {
            let decoded = Rig { simd, ..Rig::default() }.decode(&jpeg);
            assert!(decoded.bytes == expected && decoded.damaged_mcus == 0, "{options}");
        }
    }
}
