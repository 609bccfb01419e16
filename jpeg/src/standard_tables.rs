//! The Huffman tables of T.81, annex K.3, which Motion JPEG frames use without defining them.

use lumasim_isa::decode::HuffmanTable;

use crate::tables::Class;

/// Code counts by length, for luma and for chroma.
const DC_COUNTS: [[u8; 16]; 2] =
    [[0, 1, 5, 1, 1, 1, 1, 1, 1, 0, 0, 0, 0, 0, 0, 0], [0, 3, 1, 1, 1, 1, 1, 1, 1, 1, 1, 0, 0, 0, 0, 0]];
const AC_COUNTS: [[u8; 16]; 2] =
    [[0, 2, 1, 3, 3, 2, 4, 3, 5, 5, 4, 4, 0, 0, 1, 125], [0, 2, 1, 2, 4, 4, 3, 4, 7, 5, 4, 4, 0, 1, 2, 119]];

/// The AC symbols with codes under 16 bits. All other run and size pairs follow in rising order.
const SHORT_AC_SYMBOLS: [&[u8]; 2] = [
    &[
        0x01, 0x02, 0x03, 0x00, 0x04, 0x11, 0x05, 0x12, 0x21, 0x31, 0x41, 0x06, 0x13, 0x51, 0x61, 0x07, 0x22,
        0x71, 0x14, 0x32, 0x81, 0x91, 0xa1, 0x08, 0x23, 0x42, 0xb1, 0xc1, 0x15, 0x52, 0xd1, 0xf0, 0x24, 0x33,
        0x62, 0x72, 0x82,
    ],
    &[
        0x00, 0x01, 0x02, 0x03, 0x11, 0x04, 0x05, 0x21, 0x31, 0x06, 0x12, 0x41, 0x51, 0x07, 0x61, 0x71, 0x13,
        0x22, 0x32, 0x81, 0x08, 0x14, 0x42, 0x91, 0xa1, 0xb1, 0xc1, 0x09, 0x23, 0x33, 0x52, 0xf0, 0x15, 0x62,
        0x72, 0xd1, 0x0a, 0x16, 0x24, 0x34, 0xe1, 0x25, 0xf1,
    ],
];

/// The luma table for slot 0, and the chroma table for slot 1.
pub(crate) fn huffman(class: Class, slot: u8) -> Option<HuffmanTable> {
    let slot = usize::from(slot);
    Some(match class {
        Class::Dc => HuffmanTable { counts: *DC_COUNTS.get(slot)?, symbols: (0..12).collect() },
        Class::Ac => {
            let short = *SHORT_AC_SYMBOLS.get(slot)?;
            let long = (0..=255).filter(|pair| (1..=10).contains(&(pair & 15)) && !short.contains(pair));
            HuffmanTable { counts: AC_COUNTS[slot], symbols: short.iter().copied().chain(long).collect() }
        }
    })
}
