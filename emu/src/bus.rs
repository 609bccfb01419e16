//! The command processor's way to memory.

use lumasim_isa::activity::{Engine, JobRecord, Work};
use lumasim_isa::{Access, PhysAddr, VirtAddr, VirtRange};
use lumasim_mmu::{Footprint, JobMemory, PageFault, PhysicalMemory, Translation};

/// Each access waits for the jobs that were issued before it on the same bytes.
pub(crate) struct Bus {
    pub memory: PhysicalMemory,
    pub page_table_root: PhysAddr,
}

impl Bus {
    pub fn translate(&self, footprint: Footprint) -> Translation {
        Translation::new(&self.memory, self.page_table_root, footprint)
    }

    fn lease(&self, access: Access, range: VirtRange) -> JobMemory {
        self.translate(Footprint::default().with(access, range)).lease_blocking(Engine::CommandProcessor)
    }

    pub fn load(&self, address: VirtAddr, bytes: &mut [u8]) -> Result<(), PageFault> {
        self.lease(Access::Read, VirtRange::new(address, bytes.len() as u64)).read_unlogged(address, bytes)
    }

    pub fn word(&self, address: VirtAddr) -> Result<u64, PageFault> {
        let mut word = [0; 8];
        self.load(address, &mut word).map(|()| u64::from_le_bytes(word))
    }

    pub fn set_word(&self, address: VirtAddr, value: u64) -> Result<(), PageFault> {
        self.lease(Access::Write, VirtRange::new(address, 8)).write_unlogged(address, &value.to_le_bytes())
    }

    /// A read that takes time: the bytes, and the record of fetching them.
    pub fn fetch(&self, range: VirtRange) -> Result<(Vec<u8>, JobRecord), PageFault> {
        const SLICE_BYTES: usize = 64 << 10;
        let mut memory = self.lease(Access::Read, range);
        memory.probe(range, Access::Read)?;
        let mut bytes = vec![0; range.len as usize];
        for (offset, piece) in (0..).step_by(SLICE_BYTES).zip(bytes.chunks_mut(SLICE_BYTES)) {
            memory.read(range.start + offset, piece)?;
            memory.end_slice(Work::Copy { bytes: piece.len() as u64 });
        }
        Ok((bytes, memory.finish()))
    }
}
