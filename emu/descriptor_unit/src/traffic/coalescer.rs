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

/// Each line of a piece, with a bit for each of its sectors that the piece touches.
#[inline(always)]
pub fn lines_of(piece: Piece) -> impl Iterator<Item = (u64, u8)> {
    const SECTORS: u64 = LINE_BYTES / SECTOR_BYTES;
    let (first, last) = (piece.address / SECTOR_BYTES, (piece.address + piece.len - 1) / SECTOR_BYTES);
    (first / SECTORS..last / SECTORS + 1).map(move |line| {
        let (low, high) = (first.saturating_sub(line * SECTORS), (last - line * SECTORS).min(SECTORS - 1));
        (line, (2 << high) - (1 << low))
    })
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
