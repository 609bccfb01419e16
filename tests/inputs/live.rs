//! A live stream that stalls, and signals that end one.

use std::io::{Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc;
use std::time::Duration;

use lumasim::trace::Trace;

use crate::common::{Folder, json};
use crate::containers::{Clip, Container};
use crate::rig::{FRAME_BYTES, HEIGHT, decode, frames};

/// Far longer than anything takes. It only keeps a failure from hanging.
const TIMEOUT: Duration = Duration::from_secs(120);

fn start(folder: &Folder, arguments: &str) -> Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_lumasim"));
    command.current_dir(&folder.0).args(["camera", "-", "--json"]).args(arguments.split(' '));
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

fn wait_until(is_done: impl Fn() -> bool) {
    let pause = Duration::from_millis(10);
    let mut tries = (0..TIMEOUT.div_duration_f64(pause) as u64).map(|_| std::thread::sleep(pause));
    assert!(tries.any(|()| is_done()));
}

#[test]
fn a_stall_holds_no_frame_back_and_moves_no_figure() {
    let packets = frames(7);
    let pixels = decode(&packets.concat());
    let clip = Clip { times: &[0, 100, 200, 300, 500, 600, 700], ..Clip::new(&packets, HEIGHT) };
    for container in [Container::Multipart, Container::Avi, Container::Matroska, Container::FragmentedMp4] {
        let bytes = container.wrap_clip(clip);
        let folder = Folder::with(&[("in", &bytes)]);
        let mut child = start(&folder, "-o - --path staging --capture live.trace");
        let (mut stdin, mut stdout) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
        let (sender, received) = mpsc::channel();
        std::thread::spawn(move || {
            let mut frame = vec![0; FRAME_BYTES];
            while stdout.read_exact(&mut frame).is_ok() && sender.send(frame.clone()).is_ok() {}
        });
        let captured = || {
            let mut replay = Trace::open(folder.path("live.trace")).ok()?.replay();
            Some(std::iter::from_fn(|| replay.next_frame().ok()?.map(drop)).count())
        };
        let mut sent = 0;
        for (index, packet) in packets.iter().enumerate() {
            let end = packet.len() + bytes.windows(packet.len()).position(|part| part == packet).unwrap();
            stdin.write_all(&bytes[std::mem::replace(&mut sent, end)..end]).unwrap();
            assert!(received.recv_timeout(TIMEOUT).unwrap() == pixels[index * FRAME_BYTES..][..FRAME_BYTES]);
            if index < 2 {
                wait_until(|| captured() == Some(index + 1));
            }
        }
        stdin.write_all(&bytes[sent..]).unwrap();
        drop(stdin);
        let said = String::from_utf8(child.wait_with_output().unwrap().stderr).unwrap();
        let live: serde_json::Value = serde_json::from_str(&said[said.find('{').unwrap()..]).unwrap();
        assert_eq!(live, json(&mut folder.command("camera in --path staging")), "{container:?}");
        assert_eq!(
            json(&mut folder.command("replay live.trace"))["latency"],
            live["paths"]["staging"]["latency"]
        );
    }
}

#[test]
#[cfg(unix)]
fn sigterm_and_sighup_finish_a_live_run() {
    for signal in ["TERM", "HUP"] {
        let folder = Folder::with(&[]);
        let mut child = start(&folder, "-o out.nv12");
        let mut stdin = child.stdin.take().unwrap();
        stdin.write_all(&frames(2).concat()).unwrap();
        let sizes =
            || std::fs::read_dir(&folder.0).unwrap().map(|entry| entry.unwrap().metadata().unwrap().len());
        wait_until(|| sizes().eq([2 * FRAME_BYTES as u64]));
        // As `timeout` does, to the program and to its group.
        let script = format!("kill -{signal} {0}; kill -{signal} {0}", child.id());
        Command::new("sh").args(["-c", &script]).status().unwrap();
        assert!(child.wait_with_output().unwrap().status.success() && sizes().count() == 1);
        assert!(folder.read("out.nv12") == decode(&frames(2).concat()));
    }
}
