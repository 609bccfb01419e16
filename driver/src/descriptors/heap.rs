//! The driver's side of a descriptor heap.

use bitvec::vec::BitVec;
use lumasim_isa::VirtAddr;
use lumasim_isa::descriptor::{DESCRIPTOR_BYTES, DescriptorBits};

/// The descriptors that are flushed together: 4 KiB.
const PAGE: usize = 128;

/// Descriptors are written to a copy on the host, and reach the GPU's memory a page at a time before the
/// GPU next starts work, as they would through a write-combining buffer.
#[derive(Debug)]
pub(crate) struct Heap {
    /// Where shaders see it. A heap that is not shader-visible exists only on the host.
    pub address: Option<VirtAddr>,
    descriptors: Vec<[u8; DESCRIPTOR_BYTES]>,
    dirty_pages: BitVec,
}

impl Heap {
    pub fn new(count: u32, address: Option<VirtAddr>) -> Self {
        let count = count as usize;
        let dirty_pages = BitVec::repeat(false, count.div_ceil(PAGE));
        Self { address, descriptors: vec![[0; DESCRIPTOR_BYTES]; count], dirty_pages }
    }

    pub fn len(&self) -> u32 {
        self.descriptors.len() as u32
    }

    pub fn get(&self, index: u32) -> DescriptorBits {
        DescriptorBits::from_bytes(&self.descriptors[index as usize])
    }

    #[inline]
    pub fn set(&mut self, index: u32, bits: DescriptorBits) {
        self.descriptors[index as usize] = bits.to_bytes();
        self.dirty_pages.set(index as usize / PAGE, true);
    }

    /// Hands `store` each page that has changed.
    pub fn flush(&mut self, mut store: impl FnMut(VirtAddr, &[u8])) {
        let Some(address) = self.address else { return };
        for first in self.dirty_pages.iter_ones().map(|page| page * PAGE) {
            let page = &self.descriptors[first..self.descriptors.len().min(first + PAGE)];
            store(address + (first * DESCRIPTOR_BYTES) as u64, page.as_flattened());
        }
        self.dirty_pages.fill(false);
    }
}
