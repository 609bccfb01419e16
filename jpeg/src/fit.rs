//! Whether coded data was written with a given set of Huffman tables.
//!
//! Nothing in a header tells. But under the right tables each restart interval holds exactly its blocks,
//! and under wrong ones it hardly ever does. The codes are only counted: no coefficient is kept.

use lumasim_isa::decode::{HuffmanTable, Picture, Scan};

/// How well coded data suits the tables. More is better.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Fit {
    /// Intervals that end with their last block.
    exact: u32,
    /// Intervals that are sound as far as they go, as in a frame that is cut off.
    short: u32,
}

/// Why an interval does not hold its blocks.
enum Misfit {
    Short,
    Invalid,
}

impl Fit {
    /// Measures the scans that can be read without earlier ones.
    pub fn of(picture: &Picture, bytes: &[u8]) -> Self {
        let codes: Vec<_> = picture.huffman_tables.iter().map(Code::new).collect();
        let mut fit = Self::default();
        for scan in picture.scans.iter().filter(|scan| scan.approximation_high == 0) {
            let data = &bytes[scan.offset as usize..][..scan.size as usize];
            let (mut left, blocks) = layout(picture, scan, &codes);
            let mut bits = Bits { data, held: 0, count: 0 };
            while left > 0 {
                let mcus =
                    if scan.restart_interval == 0 { left } else { left.min(scan.restart_interval.into()) };
                left -= mcus;
                match bits.interval(scan, picture.progressive, &blocks, mcus) {
                    Ok(()) => fit.exact += 1,
                    Err(Misfit::Short) => fit.short += 1,
                    Err(Misfit::Invalid) => {}
                }
                if !bits.restart() {
                    break;
                }
            }
        }
        fit
    }
}

/// The DC and AC codes of a block.
type BlockCodes<'a> = [Option<&'a Code<'a>>; 2];

/// A scan's MCUs, and the blocks of each (T.81, A.2).
fn layout<'a>(picture: &Picture, scan: &Scan, codes: &'a [Code<'a>]) -> (u32, Vec<BlockCodes<'a>>) {
    let factors = |index: usize| [picture.components[index].h, picture.components[index].v].map(u32::from);
    let largest = |axis: usize| (0..picture.components.len()).map(|c| factors(c)[axis]).max().unwrap_or(1);
    let (mut share, mut blocks) = ([1, 1], Vec::new());
    for part in &scan.components {
        let [h, v] = factors(part.component.into());
        let tables =
            [part.dc_table, part.ac_table].map(|table| table.map(|table| &codes[usize::from(table)]));
        if scan.components.len() == 1 {
            share = [h, v];
            blocks.push(tables);
        } else {
            blocks.extend(std::iter::repeat_n(tables, (h * v) as usize));
        }
    }
    let along = |axis: usize, pixels: u16| (u32::from(pixels) * share[axis]).div_ceil(8 * largest(axis));
    (along(0, picture.width) * along(1, picture.height), blocks)
}

/// A canonical prefix code.
struct Code<'a> {
    /// For each length, the first 16-bit pattern past its codes, and the first symbol past them.
    ends: [(u32, usize); 16],
    symbols: &'a [u8],
}

impl<'a> Code<'a> {
    fn new(table: &'a HuffmanTable) -> Self {
        let (mut pattern, mut symbol) = (0, 0);
        let ends = std::array::from_fn(|index| {
            pattern += u32::from(table.counts[index]) << (15 - index);
            symbol += usize::from(table.counts[index]);
            (pattern, symbol)
        });
        Self { ends, symbols: &table.symbols }
    }

    /// The symbol whose code starts `pattern`, and the code's length.
    fn lookup(&self, pattern: u32) -> Option<(u8, u32)> {
        let index = self.ends.iter().position(|&(end, _)| pattern < end)?;
        let (end, past) = self.ends[index];
        Some((self.symbols[past - 1 - ((end - 1 - pattern) >> (15 - index)) as usize], index as u32 + 1))
    }
}

/// The bits of a scan, up to the next marker.
struct Bits<'a> {
    data: &'a [u8],
    /// The next `count` bits, in the low end.
    held: u64,
    count: u32,
}

impl Bits<'_> {
    fn refill(&mut self) {
        while self.count <= 48 {
            let (byte, rest) = match *self.data {
                [0xff, 0, ref rest @ ..] => (0xff, rest),
                [] | [0xff, ..] => return,
                [byte, ref rest @ ..] => (byte, rest),
            };
            (self.held, self.count, self.data) = (self.held << 8 | u64::from(byte), self.count + 8, rest);
        }
    }

    fn take(&mut self, count: u32) -> Result<u32, Misfit> {
        self.count = self.count.checked_sub(count).ok_or(Misfit::Short)?;
        Ok((self.held >> self.count) as u32 & ((1 << count) - 1))
    }

    /// It leaves enough bits held for the value that follows a symbol.
    fn symbol(&mut self, code: &Code) -> Result<u32, Misfit> {
        self.refill();
        let pattern = (u128::from(self.held) << 16 >> self.count) as u32 & 0xffff;
        let (symbol, length) = code.lookup(pattern).ok_or(Misfit::Invalid)?;
        self.take(length).map(|_| symbol.into())
    }

    fn interval(
        &mut self,
        scan: &Scan,
        progressive: bool,
        blocks: &[BlockCodes],
        mcus: u32,
    ) -> Result<(), Misfit> {
        let mut empty_blocks = 0;
        for &[dc, ac] in (0..mcus).flat_map(|_| blocks) {
            if let Some(dc) = dc {
                let size = self.symbol(dc)?;
                self.take(size)?;
            }
            match ac {
                Some(ac) if empty_blocks == 0 => empty_blocks = self.band(scan, progressive, ac)?,
                _ => empty_blocks = empty_blocks.saturating_sub(1),
            }
        }
        self.refill();
        if self.count < 8 { Ok(()) } else { Err(Misfit::Invalid) }
    }

    /// Passes over a block's AC codes, and gives the number of empty blocks that follow it.
    fn band(&mut self, scan: &Scan, progressive: bool, code: &Code) -> Result<u32, Misfit> {
        let (mut next, end) = (u32::from(scan.spectral_start.max(1)), u32::from(scan.spectral_end) + 1);
        while next < end {
            let symbol = self.symbol(code)?;
            match (symbol >> 4, symbol & 15) {
                (run @ 0..15, 0) if progressive || run == 0 => return Ok((1 << run) + self.take(run)? - 1),
                (run, size) => {
                    next += run + 1;
                    self.take(size)?;
                }
            }
        }
        if next == end { Ok(0) } else { Err(Misfit::Invalid) }
    }

    /// Goes past the next restart marker, if there is one.
    fn restart(&mut self) -> bool {
        let found = self.data.windows(2).position(|pair| matches!(pair, [0xff, 0xd0..=0xd7]));
        found.map(|at| (self.data, self.count) = (&self.data[at + 2..], 0)).is_some()
    }
}
