//! Capture, replay, snapshots and the `trace` commands.

#[path = "../common/mod.rs"]
mod common;
mod every_call;
mod file;
mod pointers;
#[path = "../../examples/make_traces/programs.rs"]
mod programs;
mod replay;
mod rig;
mod samples;
mod snapshot;
mod text;
mod trim;
