//! The decoder of one scan, which conceals what it cannot decode.

use std::ops::Range;

use lumasim_isa::Simd;
use lumasim_isa::decode::{HuffmanTable, Picture, Scan};

use super::burst::{BURST_BLOCKS, BURST_ROOM, Burst, DecodeBurst};
use super::grid::Grid;
use super::huffman::Huffman;
use super::intervals::{Context, Intervals};
#[cfg(target_arch = "x86_64")]
use super::lanes::{LaneBuffers, LaneReader};
use super::progressive::{AcPass, Band};
use super::steps::StepCache;
use super::stream::Stream;
use super::{Corrupt, sequential};
use crate::block::Block;
use crate::damage::Damage;
use crate::kernels;

/// The most data after a scan's last MCU that is worth decoding to see what it is.
const MAX_SURPLUS_BYTES: usize = 256 << 10;

/// The coefficients of some MCUs of one of the frame's MCU rows.
#[derive(Debug, Default)]
pub struct Coefficients {
    /// The blocks, MCU after MCU. The IDCT leaves them zero.
    pub blocks: Vec<Block>,
    /// For each block, the AC coefficients that progressive scans have set, by zigzag index.
    pub nonzero: Vec<u64>,
}

impl Coefficients {
    /// Makes room for so many `blocks`, all zero.
    pub fn reset(&mut self, blocks: usize) {
        self.blocks.clear();
        self.blocks.resize(blocks + BURST_ROOM, Block::ZERO);
        self.nonzero.resize(blocks, 0);
    }
}

/// The memory of the fast ways through a scan, which is kept from frame to frame.
#[derive(Debug, Default)]
pub struct SinglePassBuffers {
    steps: StepCache,
    #[cfg(target_arch = "x86_64")]
    lanes: LaneBuffers,
}

/// The fast ways through a scan that has all of a picture's blocks.
#[derive(Debug)]
struct SinglePass<'a> {
    burst: Box<Burst<'a>>,
    #[cfg(target_arch = "x86_64")]
    lanes: Option<LaneReader<'a>>,
    simd: Simd,
}

impl SinglePass<'_> {
    /// Does what a [`DecodeBurst`] does, by the fastest way.
    fn decode(
        &mut self,
        context: &mut Context,
        blocks: &mut [Block],
        symbols: &mut [u8],
    ) -> Result<(), Corrupt> {
        #[cfg(target_arch = "x86_64")]
        if let Some(lanes) = &mut self.lanes {
            return lanes.decode(&mut self.burst, context, blocks, symbols);
        }
        let room = blocks.first_chunk_mut().expect("spare blocks");
        kernels::dispatch(self.simd, DecodeBurst { burst: &mut self.burst, context, room, symbols })
    }
}

/// How a scan codes one component's blocks.
#[derive(Debug)]
enum Coding {
    Sequential { dc: Box<Huffman>, ac: Box<Huffman> },
    DcFirst(Box<Huffman>),
    DcRefine,
    AcFirst(Box<Huffman>),
    AcRefine(Box<Huffman>),
}

/// A scan in the course of being decoded.
#[derive(Debug)]
pub struct ScanDecoder<'a> {
    /// Where its blocks go.
    pub grid: Grid,
    /// One for each of its components.
    codings: Vec<Coding>,
    band: Band,
    /// The fast way, if this is the picture's single pass.
    single_pass: Option<SinglePass<'a>>,
    #[cfg_attr(not(target_arch = "x86_64"), expect(dead_code, reason = "only the lanes read it"))]
    stream: &'a Stream,
    intervals: Intervals<'a>,
    /// The bytes of the bitstream that it has not read yet.
    unread: Range<u32>,
    offset: u32,
}

impl<'a> ScanDecoder<'a> {
    /// The MCUs in each restart interval of a scan.
    pub fn interval_length(scan: &Scan, grid: &Grid) -> usize {
        if scan.restart_interval == 0 { grid.across * grid.down } else { scan.restart_interval.into() }
    }

    /// Starts on a valid `scan`, whose bytes are in `stream`.
    pub fn new(picture: &Picture, scan: &Scan, grid: Grid, stream: &'a Stream) -> Self {
        let table = |index| Huffman::new(huffman_table(picture, index));
        let codings =
            scan.components.iter().map(|part| match (scan.spectral_start, scan.approximation_high) {
                _ if !picture.progressive => {
                    Coding::Sequential { dc: table(part.dc_table), ac: table(part.ac_table) }
                }
                (0, 0) => Coding::DcFirst(table(part.dc_table)),
                (0, _) => Coding::DcRefine,
                (_, 0) => Coding::AcFirst(table(part.ac_table)),
                (_, _) => Coding::AcRefine(table(part.ac_table)),
            });
        let band = if picture.progressive {
            Band {
                start: scan.spectral_start.into(),
                end: scan.spectral_end.into(),
                bit: scan.approximation_low,
            }
        } else {
            Band { start: 0, end: 63, bit: 0 }
        };
        let intervals = Intervals::new(stream, Self::interval_length(scan, &grid), grid.across * grid.down);
        // Offsets past 4 GiB matter only to the activity record.
        let unread = scan.offset..scan.offset.saturating_add(scan.size);
        Self {
            grid,
            codings: codings.collect(),
            band,
            single_pass: None,
            stream,
            intervals,
            unread,
            offset: scan.offset,
        }
    }

    /// Takes the picture's only scan the fast way, if it has all blocks whole and in the frame's order.
    pub fn try_single_pass(
        &mut self,
        picture: &Picture,
        scan: &Scan,
        buffers: &'a mut SinglePassBuffers,
        simd: Simd,
    ) {
        if self.grid.in_frame_order && !picture.progressive {
            let tables: Vec<_> = scan
                .components
                .iter()
                .map(|part| [part.dc_table, part.ac_table].map(|index| huffman_table(picture, index)))
                .collect();
            let components: Vec<_> = self.grid.blocks.iter().map(|&(part, _)| part).collect();
            self.single_pass = Some(SinglePass {
                burst: Box::new(Burst::new(&components, &buffers.steps.get(&tables))),
                #[cfg(target_arch = "x86_64")]
                lanes: {
                    let blocks: Vec<_> = components.iter().map(|&part| tables[part]).collect();
                    LaneReader::new(
                        simd,
                        self.stream,
                        self.grid.across * self.grid.down,
                        &blocks,
                        &mut buffers.lanes,
                    )
                },
                simd,
            });
        }
    }

    /// Whether [`Self::try_single_pass`] succeeded.
    pub fn is_single_pass(&self) -> bool {
        self.single_pass.is_some()
    }

    /// Decodes the next MCUs of row `y` into the `columns` of `target`, and sets the zeroed `symbols` to
    /// each block's count of them.
    pub fn decode(
        &mut self,
        columns: Range<usize>,
        y: usize,
        target: &mut Coefficients,
        mut symbols: &mut [u8],
        damage: &mut Damage,
    ) {
        let mut x = columns.start;
        let most = if self.is_single_pass() { BURST_BLOCKS / self.grid.blocks.len() } else { usize::MAX };
        while x < columns.end {
            let (mcus, first) =
                (self.intervals.begin_run(most.min(columns.end - x)), self.intervals.next_mcu());
            let counts =
                symbols.split_off_mut(..mcus * self.grid.blocks.len()).expect("a count for each block");
            let intact = self.decode_run(x, y, target, counts);
            if intact < mcus {
                self.intervals.context = None;
                damage.mark(self.grid.frame_mcus(first + intact..first + mcus));
            }
            if let Some((interval, context)) = self.intervals.end_run(mcus)
                && self.is_out_of_step(context, interval.end)
            {
                damage.mark(self.grid.frame_mcus(interval));
            }
            x += mcus;
        }
    }

    /// The bytes of the bitstream that were read since the last call.
    pub fn take_read(&mut self) -> Range<u32> {
        let Range { start, end } = self.unread;
        let position = self.intervals.coded_position();
        self.unread.start =
            position.map_or(end, |at| self.offset.saturating_add(at as u32).clamp(start, end));
        start..self.unread.start
    }

    /// Decodes MCUs of one interval until `symbols` is full, and returns how many were intact.
    fn decode_run(&mut self, x: usize, y: usize, target: &mut Coefficients, symbols: &mut [u8]) -> usize {
        let Some(context) = &mut self.intervals.context else { return 0 };
        if let Some(single_pass) = &mut self.single_pass {
            let room = &mut target.blocks[x * self.grid.blocks.len()..];
            if single_pass.decode(context, room, symbols).is_ok() {
                return symbols.len() / self.grid.blocks.len();
            }
            // Go again the plain way, which finds the first MCU that is damaged.
            room[..symbols.len()].fill(Block::ZERO);
        }
        let mut context = *context;
        let mut intact = 0;
        for (counts, origin) in symbols.chunks_exact_mut(self.grid.blocks.len()).zip(self.grid.origins(x, y))
        {
            if self.decode_mcu(&mut context, origin, target, counts).is_err() {
                self.erase_mcu(origin, target);
                break;
            }
            intact += 1;
        }
        self.intervals.context = Some(context);
        intact
    }

    #[inline(always)]
    fn decode_mcu(
        &self,
        context: &mut Context,
        origin: usize,
        target: &mut Coefficients,
        symbols: &mut [u8],
    ) -> Result<(), Corrupt> {
        for (&(part, place), count) in self.grid.blocks.iter().zip(symbols) {
            let Context { bits, predictions, empty_blocks, .. } = context;
            let (block, nonzero) = (&mut target.blocks[origin + place], &mut target.nonzero[origin + place]);
            let band = self.band;
            *count = match &self.codings[part] {
                coding @ (Coding::Sequential { dc, .. } | Coding::DcFirst(dc)) => {
                    predictions[part] = predictions[part].wrapping_add(sequential::dc_difference(bits, dc)?);
                    *block.zigzag(0) = predictions[part] << band.bit;
                    match coding {
                        Coding::Sequential { ac, .. } => 1 + sequential::ac_coefficients(bits, ac, block)?,
                        _ => 1,
                    }
                }
                Coding::DcRefine => {
                    *block.zigzag(0) |= (bits.take(1) as i16) << band.bit;
                    0
                }
                Coding::AcFirst(table) => {
                    AcPass { bits, table, band, empty_blocks, block, nonzero }.first()?
                }
                Coding::AcRefine(table) => {
                    AcPass { bits, table, band, empty_blocks, block, nonzero }.refine()?
                }
            };
        }
        context.check_overrun()
    }

    /// Whether the bytes left after MCU number `end` are the scan's own, which means that damage made
    /// up MCUs before them. Stray bytes are harmless, and so are whole rows coded below the picture.
    #[cold]
    fn is_out_of_step(&self, context: Context, end: usize) -> bool {
        // Stray bytes can pass for MCUs by chance, so that test is not risked at every restart marker.
        let is_last = end == self.grid.across * self.grid.down;
        let is_countable = is_last && self.is_single_pass() && context.bytes_left() <= MAX_SURPLUS_BYTES;
        match is_countable.then(|| self.count_surplus(context)).flatten() {
            Some(mcus) => !mcus.is_multiple_of(self.grid.across),
            None => !context.is_at_padding(),
        }
    }

    /// The MCUs that the rest of an interval holds, if it is exactly some MCUs.
    fn count_surplus(&self, mut context: Context) -> Option<usize> {
        let (mut discarded, mut symbols) = (Coefficients::default(), vec![0; self.grid.blocks.len()]);
        discarded.reset(symbols.len());
        let mut mcus = 0;
        while context.bytes_left() > 0 {
            self.decode_mcu(&mut context, 0, &mut discarded, &mut symbols).ok()?;
            mcus += 1;
        }
        context.is_at_padding().then_some(mcus)
    }

    /// Takes back what a corrupt MCU has set. A refinement stays, since it is wrong by one bit at most.
    fn erase_mcu(&self, origin: usize, target: &mut Coefficients) {
        if !matches!(self.codings[0], Coding::DcRefine | Coding::AcRefine(_)) {
            for &(_, place) in &self.grid.blocks {
                for k in self.band.start..=self.band.end {
                    *target.blocks[origin + place].zigzag(k) = 0;
                    target.nonzero[origin + place] &= !(1 << k);
                }
            }
        }
    }
}

fn huffman_table(picture: &Picture, index: Option<u16>) -> &HuffmanTable {
    &picture.huffman_tables[usize::from(index.expect("the job was validated"))]
}
