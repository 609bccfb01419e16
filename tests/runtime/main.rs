//! The core of the API: memory, copies, queues, fences and wrong programs.

mod allocators;
mod barriers;
#[path = "../common/mod.rs"]
mod common;
mod copies;
mod decoding;
mod memory;
mod pointers;
mod queries;
mod queues;
mod rules;
mod waits;
mod wrong_programs;
