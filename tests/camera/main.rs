//! The camera pipeline, as a library and as a command.

mod command;
#[path = "../common/mod.rs"]
mod common;
mod gates;
mod pipeline;
