//! The core of the API: memory, copies, queues, fences and wrong programs.

#[path = "../common/mod.rs"]
mod common;
mod copies;
mod decoding;
mod memory;
mod queues;
mod wrong_programs;
