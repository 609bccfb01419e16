//! Queries, and predication.

use lumasim_isa::indirect::{Counting, Predicate};

use super::list::CommandList;
use crate::error::{CommandError, DecodeError, Result};
use crate::objects::{QueryHeap, Resource};
use crate::vocabulary::{ALL_LISTS, ObjectId, Place, PredicationOp, QueryType, Usage};

/// Where a pipeline statistics query has its count of compute shader threads.
const INVOCATIONS_OFFSET: u64 = 80;

impl CommandList {
    /// Begins a query that measures the work up to its end, in the same list.
    #[doc(alias = "BeginQuery")]
    pub fn begin_query(&mut self, heap: &QueryHeap, index: u32) -> Result<()> {
        self.record(
            "BeginQuery",
            ALL_LISTS,
            |list| call!(begin_query { list, heap: heap.id(), index }),
            |list, state| {
                list.check_query_heap("BeginQuery", heap)?;
                let (slot, kind, query) = (heap.slot(index)?, heap.kind(), (heap.id(), index));
                let broken = |rule| DecodeError::Query { kind, index, rule };
                ensure!(kind.has_beginning(), broken("it only ends"));
                ensure!(!list.content.open_queries.contains(&query), broken("it has begun already"));
                list.content.open_queries.push(query);
                if kind == QueryType::PipelineStatistics {
                    state.driver.count_invocations(
                        &mut list.content.commands,
                        Counting::Begin(slot.range.start + INVOCATIONS_OFFSET),
                    );
                }
                Ok(())
            },
        )
    }

    /// Stores a query's result in its heap. Decode statistics are those of the last [`Self::decode_frame`].
    #[doc(alias = "EndQuery")]
    pub fn end_query(&mut self, heap: &QueryHeap, index: u32) -> Result<()> {
        self.record(
            "EndQuery",
            ALL_LISTS,
            |list| call!(end_query { list, heap: heap.id(), index }),
            |list, state| {
                list.check_query_heap("EndQuery", heap)?;
                let (slot, kind) = (heap.slot(index)?, heap.kind());
                let begun =
                    list.content.open_queries.extract_if(.., |open| *open == (heap.id(), index)).count() > 0;
                ensure!(
                    begun == kind.has_beginning(),
                    DecodeError::Query { kind, index, rule: "it has not begun" }
                );
                let (commands, address) = (&mut list.content.commands, slot.range.start);
                match kind {
                    QueryType::Timestamp => state.driver.take_timestamp(commands, address),
                    QueryType::PipelineStatistics => {
                        state.driver.count_invocations(commands, Counting::End(address + INVOCATIONS_OFFSET))
                    }
                    QueryType::VideoDecodeStatistics => {
                        ensure!(
                            state.driver.end_decode_query(commands, address),
                            DecodeError::NothingToQuery
                        );
                    }
                    // With no draws, the slot's zeros are the result.
                    QueryType::Occlusion | QueryType::SoStatistics => {}
                }
                list.add_job("EndQuery", vec![slot]);
                Ok(())
            },
        )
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
        let call = |list| {
            call!(resolve_query_data { list, heap: heap.id(), first, count, buffer: buffer.id(), offset })
        };
        self.record("ResolveQueryData", ALL_LISTS, call, |list, state| {
            list.check_query_heap("ResolveQueryData", heap)?;
            let buffer = list.device().own(buffer)?;
            let broken = |rule| DecodeError::Resolve { first, count, offset, buffer: buffer.desc, rule };
            let slots = heap.slots(first, count).ok_or(broken("the heap has fewer"))?;
            ensure!(offset.is_multiple_of(8), broken("the offset must be a multiple of 8"));
            ensure!(!buffer.is_upload(), broken("it is in an upload heap"));
            let is_open =
                |&(of, index): &(ObjectId, u32)| of == heap.id() && (first..first + count).contains(&index);
            ensure!(!list.content.open_queries.iter().any(is_open), broken("one of them has not ended"));
            let target = buffer
                .use_aligned(offset, slots.range.len, 8, Usage::CopyDest)
                .ok_or(broken("they do not fit"))?;
            if heap.kind() == QueryType::Timestamp {
                state.driver.resolve_timestamps(&mut list.content.commands, target.range.start, slots.range);
            } else {
                state.driver.resolve_queries(&mut list.content.commands, target.range.start, slots.range);
            }
            list.add_job("ResolveQueryData", vec![slots, target]);
            Ok(())
        })
    }

    fn check_query_heap(&self, command: &'static str, heap: &QueryHeap) -> Result<()> {
        ensure!(heap.kind().suits(self.kind()), CommandError::WrongList { command, kind: self.kind() });
        self.device().owns(heap.object())
    }

    /// Has the list's later copies, clears and dispatches skipped, if the 64-bit word at an offset of a buffer
    /// is as `op` says when the queue gets here. `None` ends that, as does the list's end.
    #[doc(alias = "SetPredication")]
    pub fn set_predication(&mut self, predicate: Option<(&Resource, u64, PredicationOp)>) -> Result<()> {
        let recorded = |(buffer, offset, op): (&Resource, u64, PredicationOp)| {
            (Place { buffer: buffer.id(), offset }, op)
        };
        let call = |list| call!(set_predication { list, predicate: predicate.map(recorded) });
        self.record("SetPredication", ALL_LISTS, call, |list, state| {
            list.content.is_predicated = predicate.is_some();
            let Some((buffer, offset, op)) = predicate else {
                state.driver.set_predicate(&mut list.content.commands, None);
                return Ok(());
            };
            let word = list.device().own(buffer)?.use_aligned(offset, 8, 8, Usage::IndirectRead);
            let word = word.ok_or(CommandError::Predicate { offset })?;
            let predicate =
                Predicate { address: word.range.start, skip_if_zero: op == PredicationOp::EqualZero };
            state.driver.set_predicate(&mut list.content.commands, Some(predicate));
            list.add_job("SetPredication", vec![word]);
            Ok(())
        })
    }
}
