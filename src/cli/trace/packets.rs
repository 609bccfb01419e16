//! `lumasim trace dump --packets`.

use std::io::Write;
use std::sync::mpsc;

use anyhow::Result;
use lumasim::trace::{Trace, TraceError};

use crate::cli::model::ModelArgs;
use crate::cli::replay::on_model;

/// Writes each packet under the call during which the command processor took it from its ring, and
/// returns the checks that failed.
pub fn write(trace: &Trace, model: &ModelArgs, out: &mut impl Write) -> Result<Vec<TraceError>> {
    let (sender, packets) = mpsc::channel();
    let mut replay = on_model(trace, model)?.configure(move |device, builder| {
        let sender = sender.clone();
        // A failure to send means that the listing has been given up.
        builder.watch_packets(move |ring, packet| {
            drop(sender.send(format!("  device {} ring {}: {packet}", device + 1, ring.0)));
        })
    });
    while let Some(step) = replay.step()? {
        let lines: Vec<_> = packets.try_iter().collect();
        if !lines.is_empty() {
            writeln!(out, "call {} ({})\n{}", step.number, step.name, lines.join("\n"))?;
        }
    }
    Ok(replay.finish_leniently()?.1)
}
