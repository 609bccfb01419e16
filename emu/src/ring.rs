//! A command ring: a circular buffer in memory, and its registers.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use lumasim_isa::packet::{HEADER_BYTES, Packet};
use lumasim_isa::{VirtAddr, VirtRange};
use lumasim_mmu::PageFault;

use crate::EngineError;

/// The pointers count bytes since the ring was made, and never wrap.
#[derive(Debug, Default)]
pub(crate) struct Ring {
    buffer: VirtRange,
    read: u64,
    write: u64,
    /// The prefetched bytes from `read` to `write`, behind `consumed` bytes that are done with.
    fetched: Vec<u8>,
    consumed: usize,
    packets_taken: u64,
    /// Each with the number of the first packet that has it.
    names: VecDeque<(u64, Option<Arc<str>>)>,
    /// Whether its predicate says to skip work.
    pub skipping: bool,
    /// The threads in a group of the next dispatch.
    pub group_size: u32,
    /// The counts of invocations that are under way, by where they will be stored.
    pub counts: BTreeMap<VirtAddr, u64>,
}

impl Ring {
    pub fn new(buffer: VirtRange) -> Self {
        Self { buffer, ..Self::default() }
    }

    pub fn add_name(&mut self, packet: u64, name: Option<Arc<str>>) {
        self.names.push_back((packet, name));
    }

    /// The new name, if it changes with the packet just taken.
    pub fn take_name(&mut self) -> Option<Option<Arc<str>>> {
        let due = std::iter::from_fn(|| self.names.pop_front_if(|(first, _)| *first < self.packets_taken));
        due.last().map(|(_, name)| name)
    }

    pub fn count_invocations(&mut self, groups: [u32; 3]) {
        let threads =
            groups.into_iter().fold(u64::from(self.group_size), |product, n| product.wrapping_mul(n.into()));
        self.counts.values_mut().for_each(|count| *count = count.wrapping_add(threads));
    }

    pub fn read_pointer(&self) -> u64 {
        self.read
    }

    /// Moves the write pointer, fetches the new bytes through `load`, and returns their number.
    pub fn advance(
        &mut self,
        write: u64,
        mut load: impl FnMut(VirtAddr, &mut [u8]) -> Result<(), PageFault>,
    ) -> Result<u64, EngineError> {
        let (read, size) = (self.read, self.buffer.len);
        if write < self.write || write - read > size {
            return Err(EngineError::WritePointer { read, write, size });
        }
        self.fetched.drain(..std::mem::take(&mut self.consumed));
        let new = write - self.write;
        while self.write < write {
            let offset = self.write % size;
            let (len, start) = ((write - self.write).min(size - offset), self.fetched.len());
            self.fetched.resize(start + len as usize, 0);
            load(self.buffer.start + offset, &mut self.fetched[start..])?;
            self.write += len;
        }
        Ok(new)
    }

    /// Takes the next packet, if there is one.
    pub fn next_packet(&mut self) -> Result<Option<Packet>, EngineError> {
        let (position, bytes) = (self.read, &self.fetched[self.consumed..]);
        if bytes.is_empty() {
            return Ok(None);
        }
        let cut_off = |needed| EngineError::CutOffPacket { position, needed, available: bytes.len() as u64 };
        let (header, rest) = bytes.split_first_chunk().ok_or_else(|| cut_off(HEADER_BYTES))?;
        let len = u32::from_le_bytes(*header);
        let size = HEADER_BYTES + u64::from(len);
        let body = rest.get(..len as usize).ok_or_else(|| cut_off(size))?;
        let packet = Packet::decode(body).map_err(|cause| EngineError::Packet { position, cause })?;
        self.read += size;
        self.packets_taken += 1;
        self.consumed += size as usize;
        Ok(Some(packet))
    }
}
