//! What the program sees of `run`, and what the caller sees of the program.

use std::fs;

use crate::rig::{folder, jobs, stderr};

#[test]
fn input_output_and_status_pass_through() {
    let folder = folder();
    let mut command = folder.shell("", "cat; ./app open copy; exit 42");
    command.write_stdin("some bytes").assert().code(42).stdout("some bytes");
    folder.run("-- echo --profile x -- y").assert().success().stdout("--profile x -- y\n");
}

#[test]
fn signals_reach_the_program_and_run_still_reports() {
    let folder = folder();
    for signal in ["TERM", "HUP", "USR1"] {
        let script = format!(
            "trap 'exit 5' {signal}; ./app open copy; kill -{signal} $PPID; while sleep 0.05; do :; done"
        );
        assert_eq!(jobs(&folder.results("", &script, 5).0), 1);
    }
    let (results, _) = folder.results("", "./app open copy; kill -KILL $$", 137);
    assert_eq!(results["signal"], "SIGKILL");
}

#[test]
#[cfg(target_os = "linux")]
fn a_signal_that_the_caller_ignores_stays_ignored() {
    let folder = folder();
    let inner = format!(
        "trap '' HUP; exec '{}' run -- sh -c 'kill -HUP $$; echo alive'",
        env!("CARGO_BIN_EXE_lumasim")
    );
    folder.shell("", &inner).assert().success().stdout("alive\n");
}

#[test]
fn the_libraries_come_before_the_callers_own() {
    let folder = folder();
    let script =
        "ls \"${LD_LIBRARY_PATH%%:*}\"; echo \"${LD_LIBRARY_PATH#*:} $LIBVA_DRIVER_NAME $LUMASIM_SET\"";
    folder.write("lib/libother.so", "");
    let variables = [("LD_LIBRARY_PATH", "/opt/own"), ("LIBVA_DRIVER_NAME", "iHD"), ("LUMASIM_SET", "a=b")];
    if cfg!(target_os = "linux") {
        folder.shell("", script).envs(variables).assert().stdout("libd3d12.so\n/opt/own liblumasim \n");
    }
}

#[test]
fn other_gpus_are_hidden() {
    let folder = folder();
    let mut command = folder.shell("", "echo $CUDA_VISIBLE_DEVICES $ROCR_VISIBLE_DEVICES");
    command.env("CUDA_VISIBLE_DEVICES", "0").assert().stdout("-1 -1\n");
}

#[test]
fn mistakes_are_found_before_the_program_starts() {
    let folder = folder();
    folder.write("clip.avi", "frames");
    for (words, message) in [
        ("--set no.such=1 -- touch ran", "no.such"),
        ("--expect latncy_ms<=1 -- touch ran", "latncy_ms"),
        ("--capture no/folder/app.trace -- touch ran", "no/folder"),
        ("--json-file - -- touch ran", "standard output is the program's"),
        ("--capture out --report out -- touch ran", "both name out"),
        ("--capture clip.avi -- touch ran clip.avi", "clip.avi"),
        ("-- ./absent", "cannot run ./absent"),
        ("-- app", "write ./app"),
    ] {
        let printed = stderr(folder.run(words).assert().code(2).get_output());
        assert!(printed.contains(message) && !folder.path("ran").exists(), "{words}: {printed}");
    }
    fs::remove_file(folder.path("lib/libd3d12.so")).unwrap();
    let printed = stderr(folder.run("-- touch ran").assert().code(2).get_output());
    assert!(printed.contains("libd3d12.so") && printed.contains("`tools/install`"), "{printed}");
    let mut left: Vec<_> = fs::read_dir(&folder.0).unwrap().map(|entry| entry.unwrap().file_name()).collect();
    left.sort();
    assert_eq!(left, ["app", "clip.avi", "lib", "tmp"]);
}
