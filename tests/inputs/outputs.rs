//! An output is whole or absent, whatever stops the program, and never replaces the input.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use tempfile::TempDir;

use crate::common::lumasim;
use crate::rig::frames;

/// A folder that holds only the clip `in.nv12`, whose name would do for an output too.
fn folder_with_clip(repeats: usize) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("in.nv12"), frames(1)[0].repeat(repeats)).unwrap();
    folder
}

fn names(folder: impl AsRef<Path>) -> Vec<String> {
    let mut names: Vec<_> = fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect();
    names.sort();
    names
}

fn camera(folder: &TempDir, arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_lumasim"));
    command
        .current_dir(folder)
        .arg("camera")
        .args(arguments.split(' '))
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    command
}

#[test]
fn an_output_never_overwrites_the_input() {
    let folder = folder_with_clip(1);
    let input = folder.path().join("in.nv12");
    fs::hard_link(&input, folder.path().join("link.y4m")).unwrap();
    let cases = [
        "in.nv12 -o in.nv12",
        "in.nv12 -o ./link.y4m",
        ". -o in.nv12",
        "- -o in.nv12",
        "in.nv12 --report in.nv12",
        "in.nv12 --timeline link.y4m",
        "in.nv12 --path vpblit --capture in.nv12",
    ];
    for arguments in cases {
        let output = camera(&folder, arguments).stdin(fs::File::open(&input).unwrap()).output().unwrap();
        let stderr = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(2) && stderr.contains("overwrite the input"),
            "{arguments}: {stderr}"
        );
        assert!(fs::read(&input).unwrap() == frames(1)[0] && names(&folder) == ["in.nv12", "link.y4m"]);
    }
}

#[test]
fn a_numbered_png_is_written_for_each_frame() {
    let folder = folder_with_clip(2);
    lumasim().current_dir(&folder).args(["camera", "in.nv12", "-o", "frames/%04d.png"]).assert().success();
    assert_eq!(names(folder.path().join("frames")), ["0001.png", "0002.png"]);
}

#[test]
fn a_refused_command_leaves_an_existing_trace() {
    let folder = folder_with_clip(9);
    let run = |options: &str| camera(&folder, &format!("{options} --capture old.trace")).output().unwrap();
    fs::write(folder.path().join("old.json"), run("in.nv12 --json").stdout).unwrap();
    fs::write(folder.path().join("cut.jpg"), &frames(1)[0][..100]).unwrap();
    let old = fs::read(folder.path().join("old.trace")).unwrap();
    let refused = [
        "cut.jpg",
        "in.nv12 --path direct --rotate 90",
        "in.nv12 --size 0x0",
        "in.nv12 --crop 0,0,999x1",
        "in.nv12 --fps 9999999",
        "in.nv12 --snapshot missing",
        "in.nv12 -o cut.jpg/%d.png",
        "in.nv12 --path staging --baseline old.json",
    ];
    for options in refused {
        assert!(!run(options).status.success(), "{options}");
        assert!(fs::read(folder.path().join("old.trace")).unwrap() == old, "{options}");
    }
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let folder = folder_with_clip(200);
    let mut child = camera(&folder, "in.nv12 -o -").spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &String::from_utf8_lossy(&output.stderr)[..]), (Some(141), ""));
}

#[cfg(unix)]
mod unix {
    use std::io::Write;
    use std::process::Child;
    use std::time::Duration;

    use super::*;
    use crate::rig::{FRAME_BYTES, decode};

    /// Sends a `signal` once the unfinished output holds a frame.
    fn interrupt_while_writing(child: &mut Child, folder: &TempDir, signal: &str) {
        let is_started = |name: &String| {
            name.starts_with('.') && fs::metadata(folder.path().join(name)).is_ok_and(|file| file.len() > 0)
        };
        while !names(folder).iter().any(is_started) {
            assert!(child.try_wait().unwrap().is_none(), "the program ended by itself");
            if let Some(stdin) = &mut child.stdin {
                stdin.write_all(&frames(1)[0]).unwrap();
            }
            std::thread::sleep(Duration::from_millis(2));
        }
        assert!(
            Command::new("sh")
                .args(["-c", &format!("kill -{signal} {}", child.id())])
                .status()
                .unwrap()
                .success()
        );
    }

    #[test]
    fn a_signal_on_a_file_leaves_no_output() {
        let folder = folder_with_clip(20_000);
        for signal in ["INT", "TERM", "HUP"] {
            let mut child = camera(&folder, "in.nv12 -o out.y4m").spawn().unwrap();
            interrupt_while_writing(&mut child, &folder, signal);
            assert_eq!(child.wait().unwrap().code(), Some(130));
            assert_eq!(names(&folder), ["in.nv12"]);
        }
    }

    #[test]
    fn ctrl_c_on_a_live_stream_finishes_with_the_frames_so_far() {
        let folder = tempfile::tempdir().unwrap();
        let mut child = camera(&folder, "- --json -o out.nv12").stdin(Stdio::piped()).spawn().unwrap();
        interrupt_while_writing(&mut child, &folder, "INT");
        let _still_open = child.stdin.take();
        let output = child.wait_with_output().unwrap();
        assert!(output.status.success() && names(&folder) == ["out.nv12"]);
        let written = fs::read(folder.path().join("out.nv12")).unwrap();
        let count = written.len() / FRAME_BYTES;
        assert_eq!(serde_json::from_slice::<serde_json::Value>(&output.stdout).unwrap()["frames"], count);
        assert!(written == decode(&frames(1)[0]).repeat(count));
    }

    /// A limit on the size of files fails a write part of the way through, as a full disk does.
    #[test]
    fn a_failed_write_leaves_the_old_output() {
        let folder = folder_with_clip(50);
        fs::write(folder.path().join("out.y4m"), "old").unwrap();
        let script = r#"trap '' XFSZ; ulimit -f 64; exec "$0" camera in.nv12 -o out.y4m"#;
        let output = Command::new("sh")
            .args(["-c", script, env!("CARGO_BIN_EXE_lumasim")])
            .current_dir(&folder)
            .output()
            .unwrap();
        let stderr = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(2) && stderr.contains("cannot write out.y4m"), "{stderr}");
        assert_eq!(names(&folder), ["in.nv12", "out.y4m"]);
        assert_eq!(fs::read(folder.path().join("out.y4m")).unwrap(), b"old");
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn a_full_device_is_named() {
        let output = camera(&folder_with_clip(1), "in.nv12 -o /dev/full").output().unwrap();
        assert_eq!(output.status.code(), Some(2));
        assert!(String::from_utf8_lossy(&output.stderr).contains("cannot write /dev/full: No space left"));
    }
}
