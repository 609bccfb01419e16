//! Recorded commands.

use lumasim_isa::packet::{Job, Packet};

/// The driver's side of a command list. The runtime cannot look inside.
#[derive(Debug, Default)]
pub struct CommandBuffer {
    pub(crate) packets: Vec<Packet>,
}

impl CommandBuffer {
    /// The number of the next packet.
    pub fn position(&self) -> usize {
        self.packets.len()
    }

    pub(crate) fn push(&mut self, job: Job) {
        self.packets.push(Packet::Job(job));
    }
}
