//! Reading bits, most significant first, from unstuffed bytes.

/// A position in unstuffed bytes. Reading never fails: the caller checks the position afterwards.
#[derive(Clone, Copy, Debug)]
pub struct Bits<'a> {
    bytes: &'a [u8],
    /// The bits before the next one.
    pub position: usize,
}

impl<'a> Bits<'a> {
    /// Zero bytes that must follow the data, so that a whole word can be loaded a word after its last bit.
    pub const PADDING: usize = 16;

    /// Starts at the first bit.
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, position: 0 }
    }

    /// At least the next 57 bits, from the top of the word, and then zeros. Past the data all are zero.
    #[inline(always)]
    pub fn peek(&self) -> u64 {
        self.peek_after(0)
    }

    /// The same, so many `bytes` further on.
    #[inline(always)]
    pub fn peek_after(&self, bytes: usize) -> u64 {
        let at = self.position / 8 + bytes;
        let Some(word) = self.bytes.get(at..at + 8).and_then(<[u8]>::as_array) else {
            std::hint::cold_path();
            return 0;
        };
        u64::from_be_bytes(*word) << (self.position % 8)
    }

    /// Takes up to 16 bits as a number.
    #[inline(always)]
    pub fn take(&mut self, count: u8) -> u32 {
        let value = leading(self.peek(), count);
        self.position += usize::from(count);
        value
    }
}

/// The first `count` bits of `window`, which may be none and at most 32.
#[inline(always)]
pub fn leading(window: u64, count: u8) -> u32 {
    (window >> 32 << count >> 32) as u32
}

/// The value that `size` bits stand for: those that start with a zero are the negative ones.
#[inline(always)]
pub fn extend(bits: u32, size: u8) -> i16 {
    let range = 1 << size;
    (if 2 * bits < range { bits.wrapping_sub(range - 1) } else { bits }) as i16
}
