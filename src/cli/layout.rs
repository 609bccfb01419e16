//! `lumasim layout`.

use anyhow::{Result, bail};

use super::exit::Status;

/// Not available yet
#[derive(Debug, clap::Args)]
pub struct Args {}

pub fn run(_: &Args) -> Result<Status> {
    bail!("this command is not available yet")
}
