//! Atomic operations whose results nobody uses, gathered by word. Their order does not matter, so a draft can
//! combine them on its own thread, and leave one for each word to be carried out.

use lumasim_isa::shader::{AtomicOp, LANES, Lanes, Mask, each_lane};
use lumasim_isa::{VirtAddr, VirtRange};
use lumasim_mmu::{JobMemory, PageFault};

use crate::places::Cluster;

/// The words of a wider range would be hit too seldom.
const MAX_BYTES: u64 = 64 << 10;

#[derive(Debug)]
pub struct Tally {
    op: AtomicOp,
    /// The operand that changes nothing.
    neutral: u32,
    start: VirtAddr,
    /// The combined operands of consecutive words. The clusters taken span them without a gap.
    operands: Vec<u8>,
}

impl Tally {
    /// An empty one. `None` if the order of these operations matters.
    pub fn new(op: AtomicOp, start: VirtAddr) -> Option<Self> {
        let neutral = match op {
            AtomicOp::Add | AtomicOp::Or | AtomicOp::Xor | AtomicOp::MaxUnsigned => 0,
            AtomicOp::And | AtomicOp::MinUnsigned => u32::MAX,
            AtomicOp::MinSigned => i32::MAX.cast_unsigned(),
            AtomicOp::MaxSigned => i32::MIN.cast_unsigned(),
            AtomicOp::Exchange | AtomicOp::CompareExchange => return None,
        };
        Some(Self { op, neutral, start, operands: Vec::new() })
    }

    pub fn size(&self) -> usize {
        self.operands.len()
    }

    /// Returns false, with nothing done, if the cluster is of another kind or lies apart.
    #[inline(always)]
    pub fn take(&mut self, op: AtomicOp, cluster: &Cluster, values: &Lanes) -> bool {
        let (range, own_end) = (cluster.range, self.start + self.operands.len() as u64);
        let (start, end) = (self.start.min(range.start), own_end.max(range.end()));
        let bits =
            cluster.offsets.iter().fold((range.start.0 | self.start.0) as u32, |bits, offset| bits | offset);
        let touches = range.start <= own_end && self.start <= range.end();
        if op != self.op || !touches || bits % 4 != 0 || end.0 - start.0 > MAX_BYTES {
            return false;
        }
        if (start, end) != (self.start, own_end) {
            self.widen(self.start.0 - start.0, end.0 - own_end.0);
        }
        let words = &mut self.operands[(range.start.0 - start.0) as usize..];
        op.apply_to_words(words, &cluster.offsets, cluster.mask, [values; 2]);
        true
    }

    #[cold]
    fn widen(&mut self, before: u64, after: u64) {
        let neutral = |bytes: u64| self.neutral.to_le_bytes().repeat(bytes as usize / 4);
        self.operands.splice(..0, neutral(before));
        self.operands.extend(neutral(after));
        self.start = VirtAddr(self.start.0 - before);
    }

    pub fn apply(&self, memory: &mut JobMemory) -> Result<(), PageFault> {
        let (mut at, mut rest) = (self.start, &self.operands[..]);
        let offsets = each_lane(|lane| 4 * lane as u32);
        while !rest.is_empty() {
            // Lanes past the end of the window do nothing.
            let window = memory.view_mut(VirtRange::new(at, rest.len().min(4 * LANES) as u64))?;
            let values =
                each_lane(|lane| rest.as_chunks().0.get(lane).map_or(0, |word| u32::from_le_bytes(*word)));
            self.op.apply_to_words(window, &offsets, Mask::ALL, [&values; 2]);
            (at, rest) = (at + window.len() as u64, &rest[window.len()..]);
        }
        Ok(())
    }
}
