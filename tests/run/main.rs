//! `lumasim run`, with this test program standing in for a program that has loaded a client library.
#![cfg(unix)]

mod client;
#[path = "../common/mod.rs"]
mod common;
mod process;
mod results;
mod rig;
mod wine;
