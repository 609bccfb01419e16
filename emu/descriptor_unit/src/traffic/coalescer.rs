//! The coalescer: from the addresses of one instruction's lanes to lines, sectors and banks.

use lumasim_isa::waves::{LINE_BYTES, Requests, SECTOR_BYTES};

/// Lanes further apart than this are taken to be in other DRAM rows and other pages.
const NEAR_BYTES: u64 = 4096;

/// Consecutive bytes, at least one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Piece {
    pub address: u64,
    pub len: u64,
}

impl Piece {
    #[inline(always)]
    pub fn lines(self) -> std::ops::Range<u64> {
        self.address / LINE_BYTES..(self.address + self.len - 1) / LINE_BYTES + 1
    }

    /// A bit for each sector that it touches of one of its lines.
    #[inline]
    pub fn sectors(self, line: u64) -> u8 {
        let sector =
            |address: u64| address.saturating_sub(line * LINE_BYTES).min(LINE_BYTES - 1) / SECTOR_BYTES;
        (2 << sector(self.address + self.len - 1)) - (1 << sector(self.address))
    }
}

/// Sorts the pieces, and returns how many lie far from all below them.
pub fn sort(pieces: &mut [Piece]) -> u64 {
    if !pieces.is_sorted() {
        pieces.sort_unstable_by_key(|piece| piece.address);
    }
    pieces.windows(2).filter(|pair| pair[1].address - pair[0].address > NEAR_BYTES).count() as u64
}

/// The requests of one instruction, with its sorted pieces moved back by `skew`.
pub fn measure(pieces: &[Piece], skew: u64) -> Requests {
    // The blocks of a size that each piece adds to those before it.
    let blocks = |bytes: u64| {
        let mut next = 0;
        pieces.iter().map(move |piece| {
            let start = piece.address - skew;
            let (first, end) = ((start / bytes).max(next), (start + piece.len).div_ceil(bytes).max(next));
            next = end;
            first..end
        })
    };
    let count = |bytes| blocks(bytes).map(|blocks| blocks.end - blocks.start).sum();
    let meeting = pieces.chunk_by(|a, b| a.address == b.address).map(<[_]>::len);
    let mut requests = Requests {
        measured: 1,
        bytes: pieces.iter().map(|piece| piece.len).sum(),
        lines: count(LINE_BYTES),
        sectors: count(SECTOR_BYTES),
        collisions: meeting.max().unwrap_or(0) as u64,
        ..Requests::default()
    };
    requests.count_passes(blocks(4).flatten());
    requests
}
