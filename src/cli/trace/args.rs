//! The options of `lumasim trace`.

use std::ops::Range;
use std::path::PathBuf;

use crate::cli::model::ModelArgs;
use crate::cli::values;

const EXAMPLES: &str = "\
Examples:
  lumasim trace info run.trace
  lumasim trace dump run.trace -o run.jsonl --payload-files
  lumasim trace build run.jsonl -o edited.trace
  lumasim trace dump run.trace --packets
  lumasim trace trim run.trace --frames 100..110 -o part.trace
  lumasim trace diff run.trace edited.trace";

/// Inspect, edit, cut and compare traces
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Debug, clap::Subcommand)]
pub enum Command {
    /// Summarise a trace, and check all of its checksums
    Info {
        /// A trace, or - for standard input
        trace: PathBuf,
        /// Print JSON instead of text
        #[arg(long)]
        json: bool,
    },
    Dump(Dump),
    /// Make a trace of JSON Lines, as `dump` prints them
    Build {
        /// The text, or - for standard input
        text: PathBuf,
        /// The trace to write, or - for standard output
        #[arg(short, long, value_name = "TRACE")]
        output: PathBuf,
    },
    /// Cut out some frames, as a trace that replays alone
    Trim {
        /// A trace, or - for standard input
        trace: PathBuf,
        /// Skip A frames and stop after frame B, so that 0..1 is the first; also A..=B, A.., ..B or one number
        #[arg(long, value_name = "A..B", value_parser = values::frame_range)]
        frames: Range<u64>,
        /// The trace to write, or - for standard output
        #[arg(short, long, value_name = "TRACE")]
        output: PathBuf,
    },
    /// Show the first call and the first frame that differ, and exit with status 1 if any does
    Diff {
        /// A trace
        first: PathBuf,
        /// Another
        second: PathBuf,
        /// Print JSON instead of text
        #[arg(long)]
        json: bool,
    },
}

/// Print a trace as JSON Lines, one call a line
#[derive(Debug, clap::Args)]
pub struct Dump {
    /// A trace, or - for standard input
    pub trace: PathBuf,
    /// The file to write [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
    /// Put long payloads into the folder OUT.payloads, which keeps the lines short
    #[arg(long, requires = "output", conflicts_with = "packets")]
    pub payload_files: bool,
    /// Replay the trace and disassemble the hardware's command stream instead
    #[arg(long)]
    pub packets: bool,
    #[command(flatten)]
    pub model: ModelArgs,
}
