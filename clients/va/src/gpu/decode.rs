//! Jobs for the decoder.

use lumasim_runtime::d3d12::{
    CpuWork, DecodeProfile, DecodeStatistics, HeapType, JpegHeaders, Mapping, QueryHeap, QueryType, Resource,
    VideoDecodeQuery, VideoDecoder,
};

use super::queues::{Engine, Progress};
use super::{Hardware, Memory};
use crate::error::Result;

/// A buffer that stays mapped.
struct MappedBuffer {
    mapping: Mapping,
    buffer: Resource,
}

/// What one picture needs while it is decoded. [`Hardware::finish_decoding`] must come before its drop.
pub struct DecodeSlot {
    bitstream: Option<MappedBuffer>,
    query: QueryHeap,
    status: MappedBuffer,
    /// The job whose status has not been read.
    pending: Option<Progress>,
}

impl Hardware {
    pub fn decode_slot(&self) -> Result<DecodeSlot> {
        Ok(DecodeSlot {
            bitstream: None,
            query: self.device.create_query_heap(QueryType::VideoDecodeStatistics, 1)?,
            status: self.mapped_buffer(HeapType::Readback, DecodeStatistics::SIZE, "decode status")?,
            pending: None,
        })
    }

    /// Whether the decoder can write this memory's layout.
    pub fn decodes_to(&self, memory: &Memory) -> Result<bool> {
        let desc = memory.resource.desc();
        let query =
            VideoDecodeQuery::new(DecodeProfile::MJPEG_420, desc.format, desc.width as u32, desc.height);
        Ok(self.device.check_video_decode_support(&query.with_layout(desc.layout_guid))?.layout_supported)
    }

    /// Decodes the `file` that has these `headers`, in a slot whose last picture is finished.
    pub fn decode(
        &mut self,
        slot: &mut DecodeSlot,
        (headers, file): (&JpegHeaders, &[u8]),
        target: &Memory,
    ) -> Result {
        let size = headers.bitstream_size();
        let bitstream = match &mut slot.bitstream {
            Some(bitstream) if bitstream.mapping.size() >= size => bitstream,
            // The margin spares most later pictures a new buffer.
            small => {
                small.insert(self.mapped_buffer(HeapType::Upload, size + size / 2 + 4096, "bitstream")?)
            }
        };
        bitstream.mapping.write(0, &file[..size as usize])?;
        self.device.model_cpu_work(CpuWork::Copy { bytes: size })?;
        let decoder = self.decoder(headers.profile())?;
        slot.pending = Some(self.queues.submit(&self.device, Engine::Decoder, (&[], target), |list| {
            list.decode_frame(&decoder, (&target.resource, 0), headers, (&bitstream.buffer, 0))?;
            list.end_query(&slot.query, 0)?;
            list.resolve_query_data(&slot.query, 0, 1, &slot.status.buffer, 0)
        })?);
        Ok(())
    }

    /// Waits for the slot's picture, and counts the MCUs that were concealed. `None` if that has been done.
    pub fn finish_decoding(&mut self, slot: &mut DecodeSlot) -> Result<Option<u64>> {
        let Some(job) = slot.pending.take() else { return Ok(None) };
        self.queues.wait(job)?;
        let bytes = slot.status.mapping.read(0, DecodeStatistics::SIZE)?;
        Ok(DecodeStatistics::from_bytes(&bytes).map(|statistics| statistics.damaged_mcus))
    }

    fn decoder(&mut self, profile: DecodeProfile) -> Result<VideoDecoder> {
        if let Some(known) = self.decoders.iter().find(|decoder| decoder.profile() == profile) {
            return Ok(known.clone());
        }
        Ok(self.decoders.push_mut(self.device.create_video_decoder(profile)?).clone())
    }

    fn mapped_buffer(&self, heap_type: HeapType, size: u64, name: &str) -> Result<MappedBuffer> {
        let buffer = self.device.create_buffer(heap_type, size)?;
        buffer.set_name(name);
        Ok(MappedBuffer { mapping: buffer.map(0)?, buffer })
    }
}
