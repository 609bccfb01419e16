//! One picture of a frame, with all its scans.

use std::ops::Range;

use lumasim_isa::activity::Work;
use lumasim_isa::decode::{DecodeWork, Picture, Scan};
use lumasim_isa::{Access, Simd, Span, VirtAddr, VirtRange};
use lumasim_mmu::{JobMemory, PageFault};

use crate::block::Block;
use crate::damage::Damage;
use crate::entropy::{Coefficients, Grid, ScanDecoder, SinglePassBuffers, Stream};
use crate::geometry::Geometry;

/// A field's memory, which is kept from frame to frame.
#[derive(Debug, Default)]
pub struct FieldBuffers {
    streams: Vec<Stream>,
    /// A scan's bytes, if their pages are scattered.
    gathered: Vec<u8>,
    single_pass: SinglePassBuffers,
    coefficients: Coefficients,
}

/// A picture in the course of being decoded.
#[derive(Debug)]
pub struct Field<'a> {
    /// Its scans, each with the header bytes before it that are not in the record yet.
    scans: Vec<(ScanDecoder<'a>, u32)>,
    bitstream: VirtAddr,
    /// Each component's quantisers.
    pub quantisers: Vec<Block>,
    /// What its scans have decoded and the IDCT has not taken yet.
    pub coefficients: &'a mut Coefficients,
    /// What they could not decode.
    pub damage: Damage,
}

impl<'a> Field<'a> {
    /// Fetches the scans of a valid `picture`, whose headers start at `headers` in the `bitstream`.
    pub fn new(
        picture: &Picture,
        geometry: &Geometry,
        (bitstream, mut headers): (VirtAddr, u32),
        memory: &JobMemory,
        buffers: &'a mut FieldBuffers,
        simd: Simd,
    ) -> Result<Self, PageFault> {
        let FieldBuffers { streams, gathered, single_pass, coefficients } = buffers;
        let (used, complete) = useful_scans(picture);
        streams.resize_with(used.len(), Stream::default);
        let mut scans = Vec::with_capacity(used.len());
        for (scan, stream) in used.iter().zip(streams) {
            let grid = Grid::new(geometry, scan);
            let range = VirtRange::new(bitstream + scan.offset.into(), scan.size.into());
            let intervals = (grid.across * grid.down).div_ceil(ScanDecoder::interval_length(scan, &grid));
            stream.load(fetch(memory, range, gathered)?, intervals);
            scans.push((ScanDecoder::new(picture, scan, grid, stream), scan.offset.saturating_sub(headers)));
            headers = scan.offset.saturating_add(scan.size);
        }
        if let [(decoder, _)] = &mut scans[..] {
            decoder.try_single_pass(picture, used[0], single_pass, simd);
        }
        coefficients.reset(geometry.mcus_across * geometry.mcu_blocks);
        let mut damage = Damage::default();
        damage.mark((!complete).then_some(0..geometry.mcus_across * geometry.mcus_down));
        let tables =
            picture.components.iter().map(|part| &picture.quant_tables[usize::from(part.quant_table)]);
        Ok(Self {
            scans,
            bitstream,
            quantisers: tables.map(Block::from_rows).collect(),
            coefficients,
            damage,
        })
    }

    /// Whether one scan has all blocks whole and in the frame's order, so that it can be decoded piecemeal.
    pub fn is_single_pass(&self) -> bool {
        matches!(&self.scans[..], [(scan, _)] if scan.is_single_pass())
    }

    /// Decodes the next `mcus` of a single-pass picture to the start of the coefficients.
    pub fn decode_mcus(&mut self, mcus: usize, symbols: &mut [u8]) {
        self.scans[0].0.decode(0..mcus, 0, self.coefficients, symbols, &mut self.damage);
    }

    /// Ends the slice of a single-pass picture's MCU row, whose blocks had these `symbols`.
    pub fn end_row(&mut self, geometry: &Geometry, symbols: Vec<u8>, memory: &mut JobMemory) {
        let transformed_blocks = symbols.len() as u32;
        let work = self.log_row(0, geometry, symbols, memory);
        memory.end_slice(Work::Decode(DecodeWork { transformed_blocks, ..work }));
    }

    /// Decodes the frame's MCU row `row` from every scan, with a slice for each row of each scan.
    pub fn decode_row(&mut self, geometry: &Geometry, row: usize, memory: &mut JobMemory) {
        self.coefficients.nonzero.fill(0);
        for index in 0..self.scans.len() {
            for y in self.scans[index].0.grid.rows_in(row) {
                let scan = &mut self.scans[index].0;
                let mut symbols = vec![0; scan.grid.across * scan.grid.blocks.len()];
                scan.decode(0..scan.grid.across, y, self.coefficients, &mut symbols, &mut self.damage);
                let work = self.log_row(index, geometry, symbols, memory);
                memory.end_slice(Work::Decode(work));
            }
        }
    }

    /// Logs what a scan has read for its last row, and describes that row's entropy decoding.
    fn log_row(
        &mut self,
        scan: usize,
        geometry: &Geometry,
        symbols: Vec<u8>,
        memory: &mut JobMemory,
    ) -> DecodeWork {
        let (scan, header_bytes) = &mut self.scans[scan];
        let Range { start, end } = scan.take_read();
        memory.log(Access::Read, Span::linear(self.bitstream + start.into(), end - start));
        let blocks_per_mcu = scan.grid.blocks.len() as u8;
        DecodeWork {
            header_bytes: std::mem::take(header_bytes),
            blocks_per_mcu,
            mcu_block_rows: if blocks_per_mcu == 1 { 1 } else { geometry.max_v as u8 },
            symbols,
            transformed_blocks: 0,
        }
    }
}

/// The scans to decode, and whether they give every component its DC values. A sequential scan of a
/// component that is already done is left out: it is the remains of another frame.
fn useful_scans(picture: &Picture) -> (Vec<&Scan>, bool) {
    let mut covered = 0;
    let scans = picture.scans.iter().filter(|scan| {
        let components = scan.components.iter().fold(0_u8, |mask, part| mask | 1 << part.component);
        let useful = picture.progressive || covered & components == 0;
        if useful && (!picture.progressive || scan.spectral_start == 0) {
            covered |= components;
        }
        useful
    });
    (scans.collect(), covered.count_ones() as usize == picture.components.len())
}

/// The bytes of `range`: in place if they are contiguous, or else `gathered`.
fn fetch<'a>(
    memory: &'a JobMemory,
    range: VirtRange,
    gathered: &'a mut Vec<u8>,
) -> Result<&'a [u8], PageFault> {
    if range.len == 0 {
        return Ok(&[]);
    }
    let start = memory.view(range)?;
    if start.len() as u64 == range.len {
        return Ok(start);
    }
    memory.probe(range, Access::Read)?;
    gathered.resize(range.len as usize, 0);
    memory.read_unlogged(range.start, gathered)?;
    Ok(gathered)
}
