//! Files that other programs wrote: the shared awkward ones, and ffmpeg's at other sizes and rates.

use std::fs;
use std::process::Command;

use crate::common::{Folder, json, shared};
use crate::rig::{Outcome, decode, y4m};

#[test]
#[ignore = "needs ../shared"]
fn the_awkward_files_hold_the_clean_frames() {
    let file = |name: &str| fs::read(shared(&format!("inputs/{name}"))).unwrap();
    let clean = y4m(&file("clean.mjpeg"), "").1;
    let tags = [
        ("quantisers-once.mjpeg huffman-once.mjpeg tables-only-first.mjpeg chunked.http", " F30:1 Ip A1:1 "),
        ("silent-tracks.mkv remuxed.avi fragments.mp4", " F30:1 Ip A1:1 "),
        ("ticks.avi slow-timestamps.mkv", " F10:1 "),
        ("wide-pixels.mov", " F30:1 Ip A4:3 "),
    ];
    for (name, tags) in tags.iter().flat_map(|(names, tags)| names.split(' ').map(move |name| (name, tags))) {
        let (header, frames, stderr) = y4m(&file(name), "");
        assert!(header.contains(tags) && frames == clean && stderr.is_empty(), "{name}: {header} {stderr}");
    }
    for (name, degrees) in [("exif-rotated.jpg", 90), ("rotated.mov", 270)] {
        assert!(
            y4m(&file(name), "--rotate auto") == y4m(&file(name), &format!("--rotate {degrees}")),
            "{name}"
        );
    }
    assert!(y4m(&file("limited.avi"), "").0.ends_with("=LIMITED\n"));
}

fn ffmpeg(folder: &Folder, words: &str) {
    let arguments = words.split_whitespace();
    let status =
        Command::new("ffmpeg").current_dir(&folder.0).args(["-v", "error", "-y"]).args(arguments).status();
    assert!(status.unwrap().success(), "{words}");
}

#[test]
#[ignore = "needs ffmpeg"]
fn a_rate_survives_any_remuxing() {
    let folder = Folder::with(&[]);
    for (rate, fps) in [("15", 15.0), ("24", 24.0), ("60", 60.0), ("30000/1001", 30000.0 / 1001.0)] {
        ffmpeg(
            &folder,
            &format!(
                "-f lavfi -i testsrc=s=48x32:r={rate} -frames:v 130 -c:v mjpeg -pix_fmt yuvj420p in.mkv"
            ),
        );
        let wanted = decode(&folder.read("in.mkv"));
        let fragments = "-f lavfi -i sine=d=1 -c:a aac -movflags frag_keyframe+empty_moov -c:v copy out.mp4";
        for output in ["-c copy out.avi", "-c copy out.mov", fragments, "-c copy out.nut", "-c copy out.asf"]
        {
            ffmpeg(&folder, &format!("-i in.mkv {output}"));
            let mut name = output.rsplit(' ').next().unwrap();
            let said = folder.command(&format!("camera {name} --frames 1")).output().unwrap().stderr;
            if let Some((_, repacking)) = str::from_utf8(&said).unwrap().split_once("repack it with: ffmpeg")
            {
                ffmpeg(&folder, repacking);
                name = "converted.avi";
            }
            let results = json(&mut folder.command(&format!("camera {name} --path direct -o out.nv12")));
            assert!(
                results["fps"] == fps && folder.read("out.nv12") == wanted,
                "{rate} {output}: {}",
                results["fps"]
            );
        }
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn ffmpegs_tags_are_understood() {
    let folder = Folder::with(&[]);
    for name in ["out.avi", "out.mov", "out.mkv"] {
        for (order, wanted) in [("tt", "top first"), ("bb", "bottom first")] {
            let source =
                "-f lavfi -i testsrc=s=48x32:d=0.1 -vf setsar=3/2 -c:v mjpeg -pix_fmt yuv420p -strict -1";
            ffmpeg(&folder, &format!("{source} -field_order {order} {name}"));
            let results = Outcome::of_path(&folder.path(name), &[]).json;
            let found =
                ["range", "pixel_aspect", "field_order"].map(|field| results[field].as_str().unwrap());
            assert_eq!(found, ["studio", "3:2", wanted], "{name}");
        }
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn the_advice_repacks_a_container_that_has_no_name_for_jpeg() {
    let folder = Folder::with(&[]);
    ffmpeg(&folder, "-f lavfi -i testsrc=s=160x120:d=0.3 -c:v mjpeg -pix_fmt yuvj420p in.mkv");
    for name in ["out.ts", "out.m2ts", "out.mpg", "out.rm"] {
        ffmpeg(&folder, &format!("-i in.mkv -c copy {name}"));
        let said =
            String::from_utf8(folder.command(&format!("camera {name}")).output().unwrap().stderr).unwrap();
        let (_, repacking) = said.split_once("repack it with: ffmpeg").expect(&said);
        ffmpeg(&folder, repacking);
        let repacked = folder.read(repacking.split_whitespace().last().unwrap());
        assert!(Outcome::of(&repacked, &[]).pixels(0) == decode(&folder.read("in.mkv")), "{name}");
    }
}
