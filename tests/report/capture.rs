use crate::Folder;
use crate::common::json;

#[test]
fn a_capture_replays_to_the_same_frames_and_cost() {
    let folder = Folder::new();
    folder.run("camera clip.mjpeg -o camera.nv12");
    for (option, path) in [("", "vpblit"), (" --path staging", "staging"), (" --path direct", "direct")] {
        let camera = json(&mut folder.command(&format!("camera clip.mjpeg --capture c.trace{option}")));
        assert!(camera["paths"].as_object().unwrap().keys().eq([path]));
        let replay = json(&mut folder.command("replay c.trace -o replay.nv12"));
        assert_eq!(replay["engines"], camera["paths"][path]["engines"], "{path}");
        assert!(folder.read("replay.nv12") == folder.read("camera.nv12"), "{path}");
    }
}

#[test]
fn a_capture_of_all_paths_is_refused() {
    let folder = Folder::new();
    assert!(folder.refusal("camera clip.mjpeg --path all --capture c.trace").contains("one path"));
    assert_eq!(folder.names(), ["clip.mjpeg"]);
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_stops_the_run() {
    let folder = Folder::new();
    assert!(folder.refusal("camera clip.mjpeg --capture /dev/full -o out.nv12").contains("/dev/full"));
    assert_eq!(folder.names(), ["clip.mjpeg"]);
}
