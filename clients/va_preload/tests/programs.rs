//! What programs see with the library loaded. `.ci/check-va` runs those that need libdrm, gudev and libva.
#![cfg(all(target_os = "linux", target_env = "gnu"))]

use std::path::Path;
use std::process::Command;
use std::{env, fs};

fn printed(folder: &Path, script: &str) -> String {
    let library = env::current_exe().unwrap().with_file_name("liblumasim_va_preload.so");
    let mut shell = Command::new("sh");
    shell.args(["-ec", script]).current_dir(folder).env("LD_PRELOAD", library).env("LUMASIM_DRI", folder);
    let output = shell.output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn the_node_is_there_and_no_other() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("renderD128"), "").unwrap();
    let script = "cat /dev/dri/renderD128; ls /dev/dri; ls -l /dev/dri >/dev/null
        for node in renderD128 renderD129 card0; do [ -c /dev/dri/$node ] && [ -w /dev/dri/$node ] || echo no $node; done";
    assert_eq!(printed(folder.path(), script), "renderD128\nno renderD129\nno card0\n");
}

#[test]
fn other_files_are_as_they_were() {
    let folder = tempfile::tempdir().unwrap();
    let script = "umask 027; echo text >file; cat file; stat -c %a file; cat absent 2>&1 | grep -c absent";
    assert_eq!(printed(folder.path(), script), "text\n640\n1\n");
}

#[test]
fn the_node_answers_as_a_render_node_does() {
    let folder = tempfile::tempdir().unwrap();
    fs::copy(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/probe.c"), folder.path().join("probe.c")).unwrap();
    let output = printed(folder.path(), "cc -fPIC -pie -Wall -Werror probe.c -o probe; ./probe");
    assert_eq!(output, "1 device: /dev/dri/renderD128, type 2, driver luma of 7\nanother file: -1, -1\n");
}
