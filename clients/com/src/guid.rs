//! GUIDs as C lays them out.

use crate::Plain;

/// A `GUID`.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Guid(u32, u16, u16, [u8; 8]);

// SAFETY: it has only integers.
unsafe impl Plain for Guid {}

impl Guid {
    /// The GUID whose text has these 32 digits.
    pub const fn new(digits: u128) -> Self {
        Self(
            (digits >> 96) as u32,
            (digits >> 80) as u16,
            (digits >> 64) as u16,
            (digits as u64).to_be_bytes(),
        )
    }

    /// The digits of its text.
    pub const fn digits(self) -> u128 {
        let head = (self.0 as u128) << 32 | (self.1 as u128) << 16 | self.2 as u128;
        head << 64 | u64::from_be_bytes(self.3) as u128
    }
}
