//! The fastest way through a single-pass scan: at dozens of places at once, one to a lane of AVX-512.
//!
//! Each symbol's position follows from the one before, so one decoder mostly waits. But a decoder that
//! starts at a wrong bit falls into step with the right one within a few MCUs. So each lane guesses that
//! an MCU starts where it is put, and turns what follows into tokens. The reader knows where the next MCU
//! really starts. If a lane began an MCU at that very bit, its tokens from there on are the true ones. If
//! none did, a [`Burst`] decodes some MCUs. No result depends on a guess.

mod avx512;
mod batch;
mod table;
mod token;

use lumasim_isa::Simd;
use lumasim_isa::decode::HuffmanTable;

use self::avx512::Placer;
use self::batch::{BATCH_BITS, Batch};
use self::table::Table;
use super::Corrupt;
use super::burst::{BURST_ROOM, Burst, DecodeBurst};
use super::intervals::Context;
use super::stream::Stream;
use crate::block::Block;
use crate::kernels;

/// A smaller scan cannot keep the lanes busy, and a larger one has positions that outgrow them.
const SCAN_BYTES: std::ops::Range<usize> = 8 << 10..256 << 20;
/// With fewer bytes in a restart interval, starting a lane on it costs more than the lane saves.
const MIN_INTERVAL_BYTES: usize = 128;
/// The MCUs in which a lane nearly always falls into step.
const OVERLAP_MCUS: usize = 6;
const OVERLAP_BITS: std::ops::RangeInclusive<usize> = 512..=4096;

/// The lanes' memory, which is kept from frame to frame.
#[derive(Debug, Default)]
pub struct LaneBuffers {
    table: Table,
    batch: Batch,
    placer: Option<Box<Placer>>,
}

/// Takes MCUs from the lanes' tokens.
#[derive(Debug)]
pub struct LaneReader<'a> {
    simd: Simd,
    stream: &'a Stream,
    table: &'a Table,
    /// What is left of it. The last run is the current one, and loses its tokens as they are passed.
    batch: &'a mut Batch,
    /// The position up to which batches have been made.
    batched: usize,
    placer: &'a mut Placer,
    mcu_blocks: usize,
    overlap: u32,
    /// The MCUs for the next burst. It doubles while no lane is in step, as in a flat area.
    patience: usize,
}

impl<'a> LaneReader<'a> {
    /// A reader for a scan of so many `mcus`, whose `blocks` have these tables, if lanes suit it and the host.
    pub fn new(
        simd: Simd,
        stream: &'a Stream,
        mcus: usize,
        blocks: &[[&HuffmanTable; 2]],
        LaneBuffers { table, batch, placer }: &'a mut LaneBuffers,
    ) -> Option<Self> {
        let bytes = stream.bytes().len();
        if !simd.avx512()
            || !SCAN_BYTES.contains(&bytes)
            || bytes < MIN_INTERVAL_BYTES * stream.segments().len()
        {
            return None;
        }
        table.load(blocks);
        batch.runs.clear();
        let overlap = (OVERLAP_MCUS * 8 * bytes / mcus).clamp(*OVERLAP_BITS.start(), *OVERLAP_BITS.end());
        table.is_usable().then(|| Self {
            simd,
            stream,
            table,
            batch,
            batched: 0,
            placer: placer.get_or_insert_with(Placer::new),
            mcu_blocks: blocks.len(),
            overlap: overlap as u32,
            patience: 1,
        })
    }

    /// Does what a [`DecodeBurst`] does. `blocks` must have [`BURST_ROOM`] more than are decoded.
    pub fn decode(
        &mut self,
        burst: &mut Burst,
        context: &mut Context,
        blocks: &mut [Block],
        symbols: &mut [u8],
    ) -> Result<(), Corrupt> {
        let (mut moved, mut done) = (*context, 0);
        while done < symbols.len() {
            let room = blocks[done..].first_chunk_mut().expect("spare blocks");
            match self.decode_some(burst, &mut moved, room, &mut symbols[done..]) {
                Ok(blocks) => done += blocks,
                Err(Corrupt) => {
                    symbols.fill(0);
                    return Err(Corrupt);
                }
            }
        }
        *context = moved;
        Ok(())
    }

    /// Decodes at least one MCU, and returns the number of blocks.
    fn decode_some(
        &mut self,
        burst: &mut Burst,
        context: &mut Context,
        room: &mut [Block; BURST_ROOM],
        symbols: &mut [u8],
    ) -> Result<usize, Corrupt> {
        let position = context.bits.position;
        if position >= self.batched {
            self.make_batch(context);
        }
        loop {
            if let Some((blocks, bits)) = self.take_tokens(position, room, symbols) {
                context.bits.position += bits;
                context.check_overrun()?;
                burst.predict(&mut context.predictions, &mut room[..blocks]);
                self.patience = 1;
                return Ok(blocks);
            }
            match &self.batch.runs[..] {
                [.., next, _] if next.position <= position => drop(self.batch.runs.pop()),
                _ => break,
            }
        }
        let blocks = symbols.len().min(self.patience * self.mcu_blocks);
        self.patience = BURST_ROOM.min(2 * self.patience);
        kernels::dispatch(self.simd, DecodeBurst { burst, context, room, symbols: &mut symbols[..blocks] })?;
        Ok(blocks)
    }

    /// Takes MCUs from the current run, if it has any at `position`, and returns their blocks and bits.
    fn take_tokens(
        &mut self,
        position: usize,
        room: &mut [Block; BURST_ROOM],
        symbols: &mut [u8],
    ) -> Option<(usize, usize)> {
        let mut run = self.batch.runs.last()?.clone();
        for token in &self.batch.tokens(run.tokens.start)[..run.tokens.len()] {
            if run.position >= position {
                break;
            }
            run.position += usize::from(token.bits);
            run.tokens.start += 1;
        }
        let tokens = self.batch.tokens(run.tokens.start);
        let [blocks, taken, bits] = if run.position == position && tokens[0].starts_mcu() {
            self.placer.place(self.simd, (tokens, run.tokens.len()), self.mcu_blocks, room, symbols)
        } else {
            [0; 3]
        };
        run.position += bits;
        run.tokens.start += taken;
        *self.batch.runs.last_mut()? = run;
        (blocks > 0).then_some((blocks, bits))
    }

    /// Has the lanes decode the rest of the current restart interval and those after it, up to a limit.
    fn make_batch(&mut self, context: &Context) {
        let (position, segments) = (context.bits.position, self.stream.segments());
        let left = (8 * self.stream.bytes().len()).saturating_sub(position);
        self.batched = position + left.div_ceil(left.div_ceil(BATCH_BITS).max(1));
        let limit = self.batched as u32;
        let later =
            &segments[segments.partition_point(|segment| 8 * segment.bytes.start as usize <= position)..];
        let later = later.iter().map(|segment| 8 * segment.bytes.start..8 * segment.bytes.end);
        let stretches = std::iter::once(position as u32..context.end as u32).chain(later);
        let stretches =
            stretches.take_while(|bits| bits.start < limit).map(|bits| bits.start..bits.end.min(limit));
        self.batch.fill(
            self.simd,
            (self.stream.bytes(), self.table),
            (stretches, limit - position as u32),
            self.overlap,
        );
    }
}

#[cfg(test)]
mod tests {
    use jpeg_encoder::{ColorType, Encoder, SamplingFactor};

    use super::*;
    use crate::entropy::intervals::Intervals;
    use crate::entropy::steps::StepCache;

    /// Lanes that never fell into step would give the right bytes too, only slowly.
    #[test]
    fn nearly_all_blocks_come_from_the_lanes() {
        let noise = |at: u32| (at.wrapping_mul(at).wrapping_mul(2_654_435_761) >> (26 + at / 5000 % 4)) as u8;
        let mut jpeg = Vec::new();
        let mut encoder = Encoder::new(&mut jpeg, 85);
        encoder.set_sampling_factor(SamplingFactor::R_4_2_2);
        encoder
            .encode(&(0..1280 * 720 * 3).map(noise).collect::<Vec<_>>(), 1280, 720, ColorType::Rgb)
            .unwrap();
        let (picture, components, mcus) =
            (lumasim_jpeg::parse(&jpeg).unwrap().picture, [0, 0, 1, 2], 80 * 90);
        let scan = &picture.scans[0];
        let table = |index: Option<u16>| &picture.huffman_tables[usize::from(index.unwrap())];
        let tables: Vec<_> =
            scan.components.iter().map(|part| [part.dc_table, part.ac_table].map(table)).collect();
        let (mut stream, mut buffers, mut steps) =
            (Stream::default(), LaneBuffers::default(), StepCache::default());
        stream.load(&jpeg[scan.offset as usize..][..scan.size as usize], 1);

        let simd = Simd::detect();
        let reader = LaneReader::new(simd, &stream, mcus, &components.map(|part| tables[part]), &mut buffers);
        assert_eq!(reader.is_some(), simd.avx512());
        let Some(mut reader) = reader else { return };
        let (mut burst, mut intervals) =
            (Burst::new(&components, &steps.get(&tables)), Intervals::new(&stream, mcus, mcus));
        intervals.begin_run(mcus);
        let (mut context, mut room) = (intervals.context.unwrap(), [Block::ZERO; BURST_ROOM]);
        let (mut left, mut from_bursts) = (4 * mcus, 0);
        while left > 0 {
            let symbols = &mut [0; 240][..left.min(240)];
            let blocks = reader.decode_some(&mut burst, &mut context, &mut room, symbols).unwrap();
            from_bursts += if reader.patience > 1 { blocks } else { 0 };
            left -= blocks;
        }
        assert_eq!(context.bytes_left(), 0);
        assert!(from_bursts < 4 * mcus / 10, "{from_bursts}");
    }
}
