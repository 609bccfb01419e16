//! The driver's side of a ring.

use std::collections::VecDeque;
use std::sync::Arc;

use lumasim_isa::packet::Packet;
use lumasim_isa::{VirtAddr, VirtRange};

use crate::ddi::DriverError;

/// Large enough for the headers of a JPEG with the most scans that the parser takes.
pub(crate) const RING_BYTES: u64 = 1 << 20;

/// Packets wait here while the ring is full, which it can be only behind a stalled wait.
#[derive(Debug)]
pub(crate) struct Queue {
    pub ring: VirtRange,
    write_pointer: u64,
    backlog: VecDeque<Vec<u8>>,
    packets_enqueued: u64,
    /// What reports call its latest work.
    name: Option<Arc<str>>,
}

impl Queue {
    pub fn new(ring: VirtRange) -> Self {
        Self { ring, write_pointer: 0, backlog: VecDeque::new(), packets_enqueued: 0, name: None }
    }

    /// Returns whether that is a change.
    pub fn rename(&mut self, name: &Option<Arc<str>>) -> bool {
        std::mem::replace(&mut self.name, name.clone()) != *name
    }

    /// Encodes all packets, or none, and returns the number of the first.
    pub fn enqueue<'a>(&mut self, packets: impl IntoIterator<Item = &'a Packet>) -> Result<u64, DriverError> {
        let encode = |packet: &Packet| {
            let mut bytes = Vec::new();
            packet.encode(&mut bytes);
            match bytes.len() as u64 {
                len if len > self.ring.len => Err(DriverError::CommandTooLarge { bytes: len }),
                _ => Ok(bytes),
            }
        };
        let encoded: Vec<_> = packets.into_iter().map(encode).collect::<Result<_, _>>()?;
        let first = self.packets_enqueued;
        self.packets_enqueued += encoded.len() as u64;
        self.backlog.extend(encoded);
        Ok(first)
    }

    /// Stores the whole packets that fit behind `read_pointer`. Returns the write pointer if it moved.
    pub fn flush(&mut self, read_pointer: u64, mut store: impl FnMut(VirtAddr, &[u8])) -> Option<u64> {
        let before = self.write_pointer;
        let limit = read_pointer + self.ring.len;
        while let Some(packet) =
            self.backlog.pop_front_if(|next| self.write_pointer + next.len() as u64 <= limit)
        {
            let offset = self.write_pointer % self.ring.len;
            let (head, wrapped) = packet.split_at(packet.len().min((self.ring.len - offset) as usize));
            store(self.ring.start + offset, head);
            store(self.ring.start, wrapped);
            self.write_pointer += packet.len() as u64;
        }
        (self.write_pointer != before).then_some(self.write_pointer)
    }
}
