//! The command line: one module for each command, and what they share.

mod camera;
mod correlate;
mod exit;
mod feed;
mod frame_output;
mod gate;
mod interrupt;
mod layout;
mod model;
mod profile;
mod replay;
mod report;
mod run;
mod sweep;
mod terminal;
mod trace;
mod values;
mod view;

use std::process::ExitCode;

use anyhow::Result;
use clap::{CommandFactory, Parser, Subcommand};
use exit::Status;

const EXAMPLES: &str = "\
Examples:
  lumasim camera                              Compare the three camera paths on a built-in sample
  lumasim camera clip.avi -o out.y4m          Decode a clip through the emulated GPU
  lumasim camera clip.avi --capture run.trace Record the run
  lumasim run -- ./app                        Run a Direct3D 12 or VA-API program, and report its cost
  lumasim replay run.trace --profile integrated
  lumasim sweep clip.avi --vary decoder.clock_mhz=300,600 -o designs.csv

Exit status: 0 done, 1 a check failed, 2 bad usage or input.";

/// A cycle-approximate virtual GPU: exact frames and buffer reads, with their cost in time and energy.
#[derive(Debug, Parser)]
#[command(name = "lumasim", version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Debug, Subcommand)]
enum Command {
    Run(run::Args),
    Camera(camera::Args),
    Replay(replay::Args),
    Trace(trace::Args),
    Sweep(sweep::Args),
    Correlate(correlate::Args),
    Profile(profile::Args),
    Layout(layout::Args),
    View(view::Args),
    /// Print a shell's completion script
    #[command(
        after_help = "Example:\n  lumasim completions bash > ~/.local/share/bash-completion/completions/lumasim"
    )]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

pub fn main() -> ExitCode {
    let matches = Cli::command().get_matches();
    let cli = <Cli as clap::FromArgMatches>::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let json =
        matches.subcommand().is_some_and(|(_, args)| matches!(args.try_get_one("json"), Ok(Some(true))));
    exit::conclude(run(cli.command), json)
}

fn run(command: Command) -> Result<Status> {
    match command {
        Command::Run(args) => run::run(&args),
        Command::Camera(args) => camera::run(&args),
        Command::Replay(args) => replay::run(&args),
        Command::Trace(args) => trace::run(&args),
        Command::Sweep(args) => sweep::run(&args),
        Command::Correlate(args) => correlate::run(&args),
        Command::Profile(args) => profile::run(&args),
        Command::Layout(args) => layout::run(&args),
        Command::View(args) => view::run(&args),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "lumasim", &mut script);
            terminal::print(String::from_utf8_lossy(&script))?;
            Ok(Status::Done)
        }
    }
}
