//! One frame's way through the stages, an MCU row at a time.

use std::cell::Cell;

use lumasim_isa::Simd;
use lumasim_isa::activity::Work;
use lumasim_isa::decode::{DecodeJob, DecodeStatus, DecodeWork};
use lumasim_mmu::{JobMemory, PageFault};

use crate::entropy::BURST_BLOCKS;
use crate::field::{Field, FieldBuffers};
use crate::geometry::Geometry;
use crate::output::{Strip, Target, Writer};

/// Buffers that a thread keeps from frame to frame. No result depends on what they held.
#[derive(Debug, Default)]
struct Scratch {
    fields: [FieldBuffers; 2],
    strip: Strip,
}

thread_local! {
    static SCRATCH: Cell<Scratch> = Cell::default();
}

/// The most coded bytes in a frame whose buffers are kept.
const KEPT_BYTES: u32 = 16 << 20;

/// Decodes a valid job.
pub fn decode(job: &DecodeJob, memory: &mut JobMemory, simd: Simd) -> Result<DecodeStatus, PageFault> {
    let mut scratch = SCRATCH.take();
    let geometry = Geometry::new(&job.frame);
    let mut fields = Vec::with_capacity(2);
    let mut headers = 0;
    for (picture, buffers) in job.frame.pictures().zip(&mut scratch.fields) {
        fields.push(Field::new(picture, &geometry, (job.bitstream.start, headers), memory, buffers, simd)?);
        headers = picture.scans.last().map_or(0, |scan| scan.offset.saturating_add(scan.size));
    }
    let writer = Writer::new(job, &geometry, &mut scratch.strip, simd);
    let mut pipeline = Pipeline { job, geometry: &geometry, memory, writer };
    for row in 0..geometry.mcus_down {
        match &mut fields[..] {
            [field] if field.is_single_pass() => pipeline.stream_row(field, row)?,
            fields => pipeline.assemble_row(fields, row)?,
        }
    }
    let damaged_mcus = fields.into_iter().map(|field| field.damage.count()).sum();
    if job.frame.pictures().flat_map(|picture| &picture.scans).map(|scan| scan.size).sum::<u32>()
        <= KEPT_BYTES
    {
        SCRATCH.set(scratch);
    }
    Ok(DecodeStatus { damaged_mcus })
}

struct Pipeline<'a> {
    job: &'a DecodeJob,
    geometry: &'a Geometry,
    memory: &'a mut JobMemory,
    writer: Writer<'a>,
}

impl Pipeline<'_> {
    /// An MCU row of a single-pass picture, as one slice.
    fn stream_row(&mut self, field: &mut Field, row: usize) -> Result<(), PageFault> {
        let Self { job, geometry, .. } = *self;
        let mut symbols = vec![0; geometry.mcus_across * geometry.mcu_blocks];
        let batch = BURST_BLOCKS / geometry.mcu_blocks;
        Target::write(self.memory, &job.output, geometry, row, |target| {
            for (index, symbols) in symbols.chunks_mut(batch * geometry.mcu_blocks).enumerate() {
                let columns = index * batch..geometry.mcus_across.min((index + 1) * batch);
                field.decode_mcus(columns.len(), symbols);
                self.writer.write_mcus(columns, &mut field.coefficients.blocks, &field.quantisers, target);
            }
        })?;
        field.end_row(geometry, symbols, self.memory);
        Ok(())
    }

    /// An MCU row that is put together from several scans or fields, and then written in a last slice.
    fn assemble_row(&mut self, fields: &mut [Field], row: usize) -> Result<(), PageFault> {
        let Self { job, geometry, .. } = *self;
        let blocks = geometry.mcus_across * geometry.mcu_blocks;
        let mut assembled_blocks = 0;
        for (index, field) in fields.iter_mut().enumerate() {
            if field.is_single_pass() {
                let mut symbols = vec![0; blocks];
                field.decode_mcus(geometry.mcus_across, &mut symbols);
                field.end_row(geometry, symbols, self.memory);
            } else {
                field.decode_row(geometry, row, self.memory);
                assembled_blocks += blocks as u32;
            }
            self.writer.add_field(index, &mut field.coefficients.blocks, &field.quantisers);
        }
        Target::write(self.memory, &job.output, geometry, row, |target| self.writer.write_fields(target))?;
        self.memory.end_slice(Work::Decode(DecodeWork {
            blocks_per_mcu: geometry.mcu_blocks as u8,
            mcu_block_rows: geometry.max_v as u8,
            transformed_blocks: assembled_blocks,
            ..DecodeWork::default()
        }));
        Ok(())
    }
}
