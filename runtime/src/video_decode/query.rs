//! Decode statistics queries.

use std::sync::Arc;

use lumasim_driver::ddi::{HeapDesc, HeapType};
use lumasim_isa::VirtRange;
use lumasim_isa::decode::DecodeStatus;
use serde::{Deserialize, Serialize};

use super::DecodeError;
use crate::capture::CoreCall;
use crate::command_list::{CommandList, CommandListType};
use crate::device::{Device, Object};
use crate::error::{Error, Result};
use crate::order::{Usage, Use};
use crate::resource::Resource;

/// What a query measures.
#[doc(alias("D3D12_QUERY_TYPE", "D3D12_QUERY_HEAP_TYPE"))]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum QueryType {
    /// How a frame's decoding went: see [`DecodeStatistics`].
    VideoDecodeStatistics = 8,
}

/// A resolved [`QueryType::VideoDecodeStatistics`] query.
#[doc(alias = "D3D12_QUERY_DATA_VIDEO_DECODE_STATISTICS")]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DecodeStatistics {
    /// The MCUs that were missing or corrupt, and were concealed.
    #[doc(alias = "NumMacroblocksAffected")]
    pub damaged_mcus: u64,
}

impl DecodeStatistics {
    /// The size of one in a buffer.
    pub const SIZE: u64 = 32;

    /// Reads one from the start of resolved data. `None` if that is too short.
    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        Some(Self { damaged_mcus: DecodeStatus::from_bytes(*bytes.first_chunk()?).damaged_mcus })
    }
}

/// Slots in which engines store the results of queries.
#[doc(alias = "ID3D12QueryHeap")]
#[derive(Clone, Debug)]
pub struct QueryHeap(Arc<(Object, VirtRange)>);

impl QueryHeap {
    fn count(&self) -> u32 {
        (self.0.1.len / DecodeStatistics::SIZE) as u32
    }

    fn slots(&self, first: u32, count: u32) -> Option<Use> {
        let (object, whole) = &*self.0;
        let bytes = |slots: u32| u64::from(slots) * DecodeStatistics::SIZE;
        let range = VirtRange::new(whole.start + bytes(first), bytes(count));
        (range.end() <= whole.end()).then_some(Use {
            object: object.id,
            usage: Usage::Query,
            range,
            subresource: None,
        })
    }
}

impl Device {
    /// Makes a heap of `count` queries.
    #[doc(alias = "CreateQueryHeap")]
    pub fn create_query_heap(&self, kind: QueryType, count: u32) -> Result<QueryHeap> {
        let call = |heap| CoreCall::CreateQueryHeap { device: self.id(), heap, kind, count };
        let made = self.create(call, &[], |state, id| {
            ensure!(count > 0, DecodeError::EmptyQueryHeap);
            let desc = HeapDesc::new(u64::from(count) * DecodeStatistics::SIZE, HeapType::Default);
            let range = state.driver.create_heap(&desc).map_err(Error::driver)?;
            state.register(id, "query heap", move |state| state.driver.destroy_heap(range.start));
            Ok(range)
        })?;
        Ok(QueryHeap(Arc::new(made)))
    }
}

impl CommandList {
    /// Stores the statistics of the last [`Self::decode_frame`] in a query.
    #[doc(alias = "EndQuery")]
    pub fn end_query(&mut self, heap: &QueryHeap, index: u32) -> Result<()> {
        let call = |list| CoreCall::EndQuery { list, heap: heap.0.0.id, index };
        self.record("EndQuery", &[CommandListType::VideoDecode], call, |list, state| {
            list.device().owns(&heap.0.0)?;
            let slot = heap.slots(index, 1).ok_or(DecodeError::QueryIndex { index, count: heap.count() })?;
            ensure!(
                state.driver.end_decode_query(&mut list.commands, slot.range.start),
                DecodeError::NothingToQuery
            );
            list.add_job("EndQuery", vec![slot], None);
            Ok(())
        })
    }

    /// Copies the results of `count` queries, from `first`, to a buffer.
    #[doc(alias = "ResolveQueryData")]
    pub fn resolve_query_data(
        &mut self,
        heap: &QueryHeap,
        first: u32,
        count: u32,
        buffer: &Resource,
        offset: u64,
    ) -> Result<()> {
        let call = |list| CoreCall::ResolveQueryData {
            list,
            heap: heap.0.0.id,
            first,
            count,
            buffer: buffer.id(),
            offset,
        };
        self.record("ResolveQueryData", &[CommandListType::VideoDecode], call, |list, state| {
            list.device().owns(&heap.0.0)?;
            list.device().owns(&buffer.0.object)?;
            let broken = |rule| DecodeError::Resolve { first, count, offset, buffer: buffer.desc(), rule };
            let slots = heap.slots(first, count).ok_or(broken("the heap has fewer"))?;
            ensure!(offset.is_multiple_of(8), broken("the offset must be a multiple of 8"));
            ensure!(
                buffer.heap_desc().is_none_or(|heap| heap.heap_type != HeapType::Upload),
                broken("it is in an upload heap")
            );
            let target = buffer.buffer_range(offset, slots.range.len).ok_or(broken("they do not fit"))?;
            state.driver.resolve_queries(&mut list.commands, target.start, slots.range);
            list.add_job("ResolveQueryData", vec![slots, buffer.use_range(target, Usage::CopyDest)], None);
            Ok(())
        })
    }
}
