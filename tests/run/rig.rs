use std::process::Output;
use std::{env, fs};

use serde_json::Value;

use crate::client;
use crate::common::{Folder, json};

/// A folder with `./app`, and stand-ins for the libraries in `lib`.
pub fn folder() -> Folder {
    let folder = Folder::with(&[]);
    fs::create_dir(folder.path("lib")).unwrap();
    fs::create_dir(folder.path("tmp")).unwrap();
    folder.write("lib/libd3d12.so", "");
    let program = env::current_exe().unwrap();
    folder.script(
        "app",
        &format!("STEPS=\"$*\" exec '{}' --exact {} --nocapture >&2", program.display(), client::NAME),
    );
    folder
}

impl Folder {
    pub fn script(&self, name: &str, body: &str) {
        // Another process writes it: a file that a forking thread of ours holds open cannot be run.
        let mut shell = assert_cmd::Command::new("sh");
        shell.args(["-c", "cat >\"$0\" && chmod +x \"$0\""]).arg(self.path(name));
        shell.write_stdin(format!("#!/bin/sh\n{body}\n")).assert().success();
    }

    /// `lumasim run OPTIONS -- sh -c SCRIPT`.
    pub fn shell(&self, options: &str, script: &str) -> assert_cmd::Command {
        let mut command = self.run(&format!("{options} -- sh -c"));
        command.arg(script);
        command
    }

    pub fn run(&self, words: &str) -> assert_cmd::Command {
        let mut command = self.command(&format!("run {words}"));
        command.env("LUMASIM_LIBRARIES", self.path("lib")).env("TMPDIR", self.path("tmp"));
        command
    }

    /// The JSON of a captured run, which must end with `status`, and what it printed.
    pub fn results(&self, options: &str, script: &str, status: i32) -> (Value, String) {
        let mut command = self.shell(&format!("--json-file out.json {options}"), script);
        let printed = stderr(command.assert().code(status).get_output());
        assert_eq!(fs::read_dir(self.path("tmp")).unwrap().count(), 0, "files are left behind");
        (serde_json::from_slice(&self.read("out.json")).unwrap(), printed)
    }

    /// Checks that `app.trace` replays with the very figures of `results`.
    pub fn assert_replays_as(&self, results: &Value) {
        let replayed = json(&mut self.command("replay app.trace"));
        for (field, value) in replayed.as_object().unwrap() {
            assert!(["calls", "snapshot"].contains(&&**field) || results[field] == *value, "{field}");
        }
    }
}

pub fn stderr(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).into_owned()
}

pub fn jobs(results: &Value) -> u64 {
    results["engines"]["copy"]["jobs"].as_u64().unwrap()
}
