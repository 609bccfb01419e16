//! Runs the `lumasim` commands of the README and of every page in docs/, and follows their links.
//!
//! A command in an `sh` block must succeed. One in a `console` block must print what the block shows.
#![cfg(unix)]

#[path = "../common/mod.rs"]
mod common;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use jpeg_encoder::SamplingFactor;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

struct Example {
    command: String,
    output: Option<String>,
}

impl Example {
    fn needs_other_programs(&self) -> bool {
        self.command.split_whitespace().any(|word| ["ffmpeg", "parallel", "run"].contains(&word))
    }
}

fn pages() -> Vec<PathBuf> {
    let docs = fs::read_dir(Path::new(ROOT).join("docs")).unwrap().map(|entry| entry.unwrap().path());
    docs.filter(|path| path.extension().unwrap() == "md").chain([Path::new(ROOT).join("README.md")]).collect()
}

/// The language and the body of each fenced block.
fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap())
}

fn examples(page: &str) -> Vec<Example> {
    let example = |command: &str, output: Option<&str>| Example {
        command: command.replace("cargo run --release --", "lumasim"),
        output: output.map(String::from),
    };
    let mut found = Vec::new();
    for (language, body) in blocks(page) {
        match language {
            "sh" => found.extend(body.replace("\\\n", "").lines().map(|line| example(line, None))),
            "console" => found.extend(format!("\n{}", body.trim_end()).split("\n$ ").skip(1).map(|step| {
                step.split_once('\n')
                    .map_or(example(step, None), |(command, output)| example(command, Some(output)))
            })),
            _ => {}
        }
    }
    found.retain(|example| {
        example.command.split_whitespace().any(|word| ["lumasim", "ffmpeg"].contains(&word))
    });
    // `.ci/check-d3d12` runs a Windows program, and builds and runs the C++ example.
    let elsewhere = |command: &str| {
        command.starts_with("cargo ") || command.contains("app.exe") || command.contains("./camera")
    };
    found.retain(|example| !elsewhere(&example.command));
    found
}

/// A folder with the files that the manual takes its reader to have.
fn readers_folder() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, bytes: &[u8]| fs::write(folder.path().join(name), bytes).unwrap();
    write(
        "clip.avi",
        &(0..2).flat_map(|seed| common::jpeg(64, 48, SamplingFactor::F_2_1, seed)).collect::<Vec<_>>(),
    );
    write("mesh.bin", &[0f32, 1., 2., 3., 4., 5., 6., 7.].map(f32::to_le_bytes).concat());
    write("board.csv", b"file,cycles\nclip.avi,9000\n");
    let profiles = fs::read_to_string(Path::new(ROOT).join("docs/profiles.md")).unwrap();
    write("mine.toml", blocks(&profiles).find(|block| block.0 == "toml").unwrap().1.as_bytes());
    std::os::unix::fs::symlink(Path::new(ROOT).join("traces"), folder.path().join("traces")).unwrap();
    common::lumasim()
        .current_dir(&folder)
        .args(["camera", "clip.avi", "--capture", "run.trace"])
        .assert()
        .success();
    folder
}

/// A real AVI file, and a program that has work for the GPU.
fn add_pipeline(folder: &Path) {
    let script = "ffmpeg -nostdin -v error -f lavfi -i testsrc2=320x180 -frames:v 2 -pix_fmt yuvj420p -c:v mjpeg cam.avi
        printf '#!/bin/sh\\nexec ffmpeg -v error -hwaccel vaapi -i cam.avi -f null -' >app && chmod +x app";
    assert!(Command::new("bash").args(["-ec", script]).current_dir(folder).status().unwrap().success());
}

/// Runs the pages that need other programs, or those that do not. Returns the number of commands.
fn run_pages(with_other_programs: bool) -> usize {
    let program = Path::new(env!("CARGO_BIN_EXE_lumasim"));
    let search_path = format!("{}:{}", program.parent().unwrap().display(), std::env::var("PATH").unwrap());
    let mut count = 0;
    for page in pages() {
        let examples = examples(&fs::read_to_string(&page).unwrap());
        if examples.is_empty() || examples.iter().any(Example::needs_other_programs) != with_other_programs {
            continue;
        }
        let folder = readers_folder();
        if with_other_programs {
            add_pipeline(folder.path());
        }
        for Example { command, output } in examples {
            let mut shell = Command::new("bash");
            shell.args(["-o", "pipefail", "-c", &format!("exec 2>&1; {command}")]).stdin(Stdio::null());
            let result = shell.current_dir(&folder).env("PATH", &search_path).output().unwrap();
            let printed = String::from_utf8_lossy(&result.stdout);
            match output {
                Some(shown) => assert_eq!(printed.trim_end(), shown, "{}: {command}", page.display()),
                None => assert!(result.status.success(), "{}: {command}\n{printed}", page.display()),
            }
            count += 1;
        }
    }
    count
}

#[test]
fn the_commands_work_as_shown() {
    assert!(run_pages(false) >= 15);
}

#[test]
#[ignore = "needs ffmpeg, GStreamer, GNU parallel and the client libraries (cargo build --workspace)"]
fn the_commands_that_use_other_programs_work_as_shown() {
    assert!(run_pages(true) >= 8);
}

#[test]
fn links_lead_to_files_and_the_readme_lists_every_page() {
    let readme = fs::read_to_string(Path::new(ROOT).join("README.md")).unwrap();
    for page in pages() {
        let name = page.file_name().unwrap().to_str().unwrap();
        assert!(name == "README.md" || readme.contains(&format!("(docs/{name})")), "{name} is not listed");
        for link in fs::read_to_string(&page).unwrap().split("](").skip(1) {
            let target = link.split([')', '#']).next().unwrap();
            assert!(
                target.starts_with("https://") || page.with_file_name(target).exists(),
                "{name}: {target}"
            );
        }
    }
}
