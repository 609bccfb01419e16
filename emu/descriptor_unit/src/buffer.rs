//! Structured, raw and constant buffers: from operands to addresses.

use lumasim_isa::VirtAddr;
use lumasim_isa::descriptor::Problem;
use lumasim_isa::shader::{BufferAccess, LANES, Lanes};

use crate::bus::Places;

/// Bytes with no format.
#[derive(Clone, Copy, Debug)]
pub struct Buffer {
    pub base: VirtAddr,
    /// A root descriptor has none.
    pub size: Option<u64>,
    /// A raw buffer has none.
    pub stride: Option<u32>,
    pub counter: Option<VirtAddr>,
}

impl Buffer {
    /// Where bounds checks begin to fail.
    #[inline]
    pub fn limit(&self) -> u64 {
        self.size.unwrap_or(VirtAddr::LIMIT.0)
    }

    /// The answer to a size query by a shader whose elements have `stride` bytes.
    pub fn length(&self, stride: u32) -> u32 {
        let elements = self.size.unwrap_or(0) / u64::from(self.stride.unwrap_or(stride));
        elements.try_into().unwrap_or(u32::MAX)
    }

    /// The part of each lane's bytes that is in range, and the first lane's problem if that is not all.
    #[inline]
    pub fn places(&self, access: &BufferAccess<'_>) -> (Places, Option<Problem>) {
        let (limit, bytes) = (self.limit(), u64::from(access.bytes));
        let stride = u64::from(self.stride.unwrap_or(access.stride));
        let (mut places, mut whole) = (Places::default(), 0);
        for lane in 0..LANES {
            let element = u64::from(access.element[lane]) * stride;
            let start = element + access.offset_of(lane);
            let end = if self.stride.is_some() { limit.min(element + stride) } else { limit };
            let len = end.saturating_sub(start).min(bytes);
            places.address[lane] = self.base.0.wrapping_add(start);
            places.len[lane] = if access.mask.0 >> lane & 1 == 1 { len as u32 } else { 0 };
            whole |= u32::from(len == bytes) << lane;
        }
        let cut = access.mask.0 & !whole;
        (places, (cut != 0).then(|| self.problem(access, cut.trailing_zeros() as usize)))
    }

    #[cold]
    fn problem(&self, access: &BufferAccess<'_>, lane: usize) -> Problem {
        let (element, start, size) = (access.element[lane], access.offset_of(lane), self.limit());
        let end = |start: u64| start.saturating_add(access.bytes.into());
        match self.stride.map(|stride| (stride, size / u64::from(stride))) {
            Some((_, elements)) if u64::from(element) >= elements => {
                Problem::PastElements { element, elements }
            }
            Some((stride, _)) => Problem::PastStructure { start, end: end(start), stride },
            None => {
                let start = start + u64::from(element) * u64::from(access.stride);
                Problem::PastBytes { start, end: end(start), size }
            }
        }
    }
}

/// Spreads one lane's bytes over registers that are zero.
#[inline]
pub fn to_registers(bytes: &[u8], lane: usize, registers: &mut [Lanes]) {
    let (words, rest) = bytes.as_chunks();
    for (register, word) in registers.iter_mut().zip(words) {
        register[lane] = u32::from_le_bytes(*word);
    }
    if !rest.is_empty() {
        registers[words.len()][lane] = rest.iter().rfold(0, |word, &byte| word << 8 | u32::from(byte));
    }
}

/// Collects one lane's bytes from registers.
#[inline]
pub fn from_registers(registers: &[Lanes], lane: usize, bytes: &mut [u8]) {
    let (words, rest) = bytes.as_chunks_mut();
    for (register, word) in registers.iter().zip(words.iter_mut()) {
        *word = register[lane].to_le_bytes();
    }
    if !rest.is_empty() {
        rest.copy_from_slice(&registers[words.len()][lane].to_le_bytes()[..rest.len()]);
    }
}
