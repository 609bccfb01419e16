//! Query heaps.

use std::sync::Arc;

use lumasim_driver::ddi::{HeapDesc, HeapType};
use lumasim_isa::{VirtAddr, VirtRange};

use crate::device::{Device, Object, Reader, State, lock};
use crate::error::{DecodeError, Error, Result};
use crate::vocabulary::{QueryType, Usage, Use};

/// Slots in which the GPU stores the results of queries. Clones refer to the same one.
#[doc(alias = "ID3D12QueryHeap")]
#[derive(Clone, Debug)]
pub struct QueryHeap {
    object: Arc<Object>,
    kind: QueryType,
    start: VirtAddr,
    count: u32,
}

object!(QueryHeap, |heap| heap.object);

impl QueryHeap {
    /// What its queries measure.
    pub fn kind(&self) -> QueryType {
        self.kind
    }

    /// The results of `count` queries from `first`, once all work that can run has run.
    #[doc(alias = "ResolveQueryData")]
    pub fn read(&self, first: u32, count: u32) -> Result<Vec<u8>> {
        let is_time = self.kind == QueryType::Timestamp;
        let read = |state: &mut State| {
            let index = first.saturating_add(count).saturating_sub(1);
            let range =
                self.slots(first, count).ok_or(DecodeError::QueryIndex { index, count: self.count })?.range;
            state.finish_all()?;
            let mut bytes = Vec::new();
            if is_time {
                let slots: Vec<_> = (0..range.len).step_by(8).map(|offset| range.start + offset).collect();
                let times = lock(&self.device().0.simulator).timestamps(&slots);
                bytes.extend(times.into_iter().flat_map(|time| (time.0 / 1000).to_le_bytes()));
            } else {
                state.driver.read(range, &mut |piece| bytes.extend_from_slice(piece));
            }
            Ok(bytes)
        };
        // Times differ from one profile to the next, so a replay does not check them.
        let checked =
            |_: &State, bytes: &Vec<u8>, reader: Reader<'_>| reader(if is_time { &[] } else { bytes });
        self.device().call_with_data(
            || call!(read_queries { heap: self.id(), first, count }),
            &[],
            read,
            checked,
        )
    }

    /// The use of some slots, if it has them.
    pub(crate) fn slots(&self, first: u32, count: u32) -> Option<Use> {
        let bytes = |slots: u32| u64::from(slots) * self.kind.size();
        let usage = if self.kind == QueryType::Timestamp { Usage::Timestamp } else { Usage::Query };
        let range = VirtRange::new(self.start + bytes(first), bytes(count));
        first.checked_add(count).filter(|&end| end <= self.count).map(|_| Use::new(self.id(), usage, range))
    }

    pub(crate) fn slot(&self, index: u32) -> Result<Use, DecodeError> {
        self.slots(index, 1).ok_or(DecodeError::QueryIndex { index, count: self.count })
    }
}

impl Device {
    /// Makes a heap of `count` queries.
    #[doc(alias = "CreateQueryHeap")]
    pub fn create_query_heap(&self, kind: QueryType, count: u32) -> Result<QueryHeap> {
        let call = |heap| call!(create_query_heap { device: self.id(), heap, kind, count });
        let (object, start) = self.create(call, &[], |state, id| {
            ensure!(count > 0, DecodeError::EmptyQueryHeap);
            let desc = HeapDesc::new(u64::from(count) * kind.size(), HeapType::Default);
            let start = state.driver.create_heap(&desc).map_err(Error::driver)?.start;
            state.register(id, "query heap", move |state| state.destroy_heap(start));
            Ok(start)
        })?;
        Ok(QueryHeap { object: Arc::new(object), kind, start, count })
    }
}
