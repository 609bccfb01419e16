//! A decoded symbol that does not know its block yet.

use bytemuck::{Pod, Zeroable};

/// One symbol with its value. An end of block is a zero for the next coefficient.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C, align(4))]
pub struct Token {
    /// The bits that it took.
    pub bits: u8,
    /// Where in a block the value goes, which is 0 only for the DC difference, and the two flags.
    pub place: u8,
    /// The coefficient or difference.
    pub value: i16,
}

impl Token {
    /// The bits were no code, or led out of the block.
    pub const INVALID: u8 = 0x40;
    /// It was decoded as part of an MCU's first block.
    pub const IN_FIRST_BLOCK: u8 = 0x80;

    /// Whether its lane took an MCU to start here.
    pub fn starts_mcu(self) -> bool {
        self.place == Self::IN_FIRST_BLOCK
    }
}
