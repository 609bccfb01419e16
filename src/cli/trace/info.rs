//! `lumasim trace info`.

use std::cmp::Reverse;
use std::path::Path;

use anyhow::Result;
use indicatif::HumanBytes;
use lumasim_traces::{Info, Origin};

use crate::cli::exit::Status;
use crate::cli::replay::{open, verdict};
use crate::cli::terminal;

pub fn run(path: &Path, json: bool) -> Result<Status> {
    let trace = open(path)?;
    let info = lumasim_traces::info(&trace)?;
    terminal::print(if json { terminal::to_json(&info)? } else { describe(trace.name(), &info) })?;
    Ok(verdict(info.cut_off))
}

fn describe(name: &str, info: &Info) -> String {
    let Info { version, frames, frame_marks, calls, failed_calls, hashes, .. } = info;
    let (bytes, payloads) = (HumanBytes(info.bytes), HumanBytes(info.payload_bytes));
    let (state, profiles) = (if info.complete { "complete" } else { "cut off" }, info.profiles.join(", "));
    let size =
        info.width.zip(info.height).map_or(String::new(), |(width, height)| format!(" at {width}x{height}"));
    let pace = info.fps.map_or(String::new(), |fps| format!(" at {} fps", (fps * 1000.0).round() / 1000.0));
    let trimmed = info.trimmed.map_or(String::new(), |Origin { first, end, of }| {
        format!(", trimmed to frames {} to {end} of {of}", first.saturating_add(1))
    });
    let mut counts: Vec<_> = info.calls_by_name.iter().collect();
    counts.sort_by_key(|&(_, count)| Reverse(count));
    let counts =
        terminal::table(counts.into_iter().map(|(name, count)| [name.to_string(), count.to_string()]));
    format!(
        "{name}: format version {version}, {bytes}, {state}{trimmed}\n\
         devices   {profiles}\n\
         frames    {frames} read back{size}, {frame_marks} marked{pace}\n\
         calls     {calls}, of which {failed_calls} failed and {hashes} have a hash\n\
         payloads  {payloads} before compression, with repeats\n\n{counts}"
    )
}
