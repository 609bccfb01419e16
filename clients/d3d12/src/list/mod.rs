//! Command lists, and the commands that every type of list has.
//!
//! The runtime has no bundles. A bundle keeps its commands, and `ExecuteBundle` records them on the list
//! that calls it, whose state they inherit as Direct3D says.

mod compute;
mod graphics;
mod transfer;
mod video;

use std::ops::Deref;
use std::sync::{PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

pub use graphics::GraphicsList;
use lumasim_com::{
    Class, Fault, Guid, HResult, In, Out, Ref, Result, Table, Unknown, Void, interfaces, require,
};
pub use video::{DecodeList, ProcessList};

use crate::abi::*;
use crate::child::{Child, Inner, device_child};
use crate::convert::{self, barriers, marker, variant};
use crate::device::Device;
use crate::objects::{Allocator, Pipeline, QueryHeap, Resource};
use crate::rt;

type Command = Box<dyn Fn(&mut rt::CommandList) -> rt::Result<()> + Send + Sync>;

pub struct Recording {
    /// For a bundle it stays empty, and only tells whether the bundle is open, closed or spoilt.
    pub raw: rt::CommandList,
    bundled: Vec<Command>,
    /// Whether a bundle was closed without an error.
    closed: bool,
}

pub struct List {
    kind: u32,
    /// Locked for reading only by submissions, which may name a list twice.
    recording: RwLock<Recording>,
}

/// A list of one of the three classes.
pub struct Typed<const KIND: u32>(List);

impl<const KIND: u32> Deref for Typed<KIND> {
    type Target = List;

    fn deref(&self) -> &List {
        &self.0
    }
}

impl<const KIND: u32> Inner for Typed<KIND> {
    fn rename(&self, name: &str) {
        self.lock().raw.set_name(name);
    }

    /// The runtime has spoilt the list already if the fault is its own.
    fn spoil(&self, call: &'static str, fault: &Fault) {
        match fault {
            Fault::Runtime(_) => {}
            Fault::Unsupported(_) => drop(self.lock().raw.refuse(call)),
            _ => drop(self.lock().raw.reject(&format!("{call}: {fault}"))),
        }
    }
}

pub fn runtime_kind(kind: u32) -> Result<rt::CommandListType> {
    convert::list_kind(if kind == list_type::BUNDLE { list_type::DIRECT } else { kind })
}

/// Makes a list of the class that suits its type.
pub fn create(
    device: &Device,
    kind: u32,
    iid: In<Guid>,
    out: Out<Unknown>,
    make: impl FnOnce() -> Result<List>,
) -> Result<HResult> {
    match kind {
        list_type::VIDEO_DECODE => {
            lumasim_com::create(iid, out, || Ok(DecodeList::new(device, Typed(make()?))))
        }
        list_type::VIDEO_PROCESS => {
            lumasim_com::create(iid, out, || Ok(ProcessList::new(device, Typed(make()?))))
        }
        _ => lumasim_com::create(iid, out, || Ok(GraphicsList::new(device, Typed(make()?)))),
    }
}

impl List {
    pub fn new(kind: u32, raw: rt::CommandList) -> Self {
        Self { kind, recording: RwLock::new(Recording { raw, bundled: Vec::new(), closed: false }) }
    }

    /// The recording of a list that a queue is given.
    pub fn submitted(list: &Unknown) -> Result<RwLockReadGuard<'_, Recording>> {
        let graphics = list.downcast::<GraphicsList>().map(|list| &list.0);
        let video = || {
            list.downcast::<DecodeList>()
                .map(|list| &list.0)
                .or(list.downcast::<ProcessList>().map(|list| &list.0))
        };
        let list = graphics.or_else(video).filter(|list| list.kind != list_type::BUNDLE);
        Ok(list.ok_or(Fault::Invalid("an object is a bundle or no command list"))?.read())
    }

    fn read(&self) -> RwLockReadGuard<'_, Recording> {
        self.recording.read().unwrap_or_else(PoisonError::into_inner)
    }

    fn lock(&self) -> RwLockWriteGuard<'_, Recording> {
        self.recording.write().unwrap_or_else(PoisonError::into_inner)
    }

    /// Records a command that a bundle cannot have.
    fn record(&self, command: impl FnOnce(&mut rt::CommandList) -> rt::Result<()>) -> Void {
        require(self.kind != list_type::BUNDLE, "a bundle cannot have this command")?;
        Ok(command(&mut self.lock().raw)?)
    }

    /// Records a command that a bundle can have too.
    #[inline]
    fn record_or_keep(
        &self,
        command: impl Fn(&mut rt::CommandList) -> rt::Result<()> + Send + Sync + 'static,
    ) -> Void {
        let mut recording = self.lock();
        if self.kind != list_type::BUNDLE {
            return Ok(command(&mut recording.raw)?);
        }
        require(!recording.closed, "the bundle is closed")?;
        recording.bundled.push(Box::new(command));
        Ok(())
    }

    /// Sets the pipeline that a list starts with, if there is one.
    pub fn start_with(&self, pipeline: Ref<Pipeline>) -> Result {
        let Some(pipeline) = pipeline.optional()?.map(|pipeline| pipeline.raw.clone()) else { return Ok(()) };
        self.record_or_keep(move |list| list.set_pipeline_state(&pipeline)).map_err(|unheard| unheard.0)
    }
}

/// `ID3D12CommandList`.
fn command_list<const KIND: u32>() -> Table<Child<Typed<KIND>>>
where
    Child<Typed<KIND>>: Class,
{
    interfaces!(device_child(),
        ID3D12CommandList = 0x7116d91c_e7e4_47ce_b8c6_ec8168f437e5 { GetType: |this: &Child<Typed<KIND>>| this.kind }
    )
}

impl<const KIND: u32> Child<Typed<KIND>> {
    fn close(&self) -> Result {
        let mut recording = self.lock();
        recording.raw.close()?;
        recording.closed = true;
        Ok(())
    }

    fn reset(&self, allocator: Ref<Allocator>) -> Result {
        let mut recording = self.lock();
        recording.raw.reset_with(allocator.get()?.of_kind(self.kind)?)?;
        (recording.bundled, recording.closed) = (Vec::new(), false);
        Ok(())
    }

    fn clear_state(&self) -> Void {
        self.record(rt::CommandList::clear_state)
    }

    fn legacy_barriers(&self, count: u32, barriers: In<RESOURCE_BARRIER>) -> Void {
        let barriers = barriers.slice(count)?;
        let resources: Vec<_> = barriers.iter().map(barriers::resources).collect();
        let converted =
            barriers.iter().zip(&resources).map(|(barrier, resources)| barriers::legacy(barrier, resources));
        let converted = converted.collect::<Result<Vec<_>>>()?;
        self.record(|list| list.resource_barrier(&converted))
    }

    fn enhanced_barriers(&self, count: u32, groups: In<BARRIER_GROUP>) -> Void {
        let record = |group| barriers::enhanced(group, |barriers| self.record(|list| list.barrier(barriers)));
        groups.slice(count)?.iter().try_for_each(record)
    }

    /// What is discarded may hold anything afterwards, so the region does not matter.
    fn discard(&self, resource: Ref<Resource>, _region: In<u8>) -> Void {
        let resource = &resource.get()?.raw;
        self.record(|list| list.discard_resource(resource))
    }

    fn begin_query(&self, heap: Ref<QueryHeap>, kind: u32, index: u32) -> Void {
        let heap = heap.get()?.of_type(kind)?;
        self.record(|list| list.begin_query(heap, index))
    }

    fn end_query(&self, heap: Ref<QueryHeap>, kind: u32, index: u32) -> Void {
        let heap = heap.get()?.of_type(kind)?;
        self.record(|list| list.end_query(heap, index))
    }

    fn resolve_queries(
        &self,
        heap: Ref<QueryHeap>,
        kind: u32,
        first: u32,
        count: u32,
        buffer: Ref<Resource>,
        offset: u64,
    ) -> Void {
        let (heap, buffer) = (heap.get()?.of_type(kind)?, &buffer.get()?.raw);
        self.record(|list| list.resolve_query_data(heap, first, count, buffer, offset))
    }

    fn predicate(&self, buffer: Ref<Resource>, offset: u64, operation: u32) -> Void {
        let operation = variant!(operation, PredicationOp: EqualZero NotEqualZero)?;
        let predicate = buffer.optional()?.map(|buffer| (&buffer.raw, offset, operation));
        self.record(|list| list.set_predication(predicate))
    }

    fn set_marker(&self, encoding: u32, data: In<u8>, size: u32) -> Void {
        let text = marker::text(encoding, data, size)?;
        self.record_or_keep(move |list| list.set_marker(&text))
    }

    fn begin_event(&self, encoding: u32, data: In<u8>, size: u32) -> Void {
        let text = marker::text(encoding, data, size)?;
        self.record_or_keep(move |list| list.begin_event(&text))
    }

    fn end_event(&self) -> Void {
        self.record_or_keep(rt::CommandList::end_event)
    }

    /// The writes are in order with all other work, which is what each of the modes asks for at most.
    fn write_immediate(
        &self,
        count: u32,
        writes: In<WRITEBUFFERIMMEDIATE_PARAMETER>,
        modes: In<u32>,
    ) -> Void {
        require(
            modes.optional_slice(count)?.unwrap_or_default().iter().all(|&mode| mode <= 2),
            "a mode is unknown",
        )?;
        let locate = |write: &WRITEBUFFERIMMEDIATE_PARAMETER| {
            Ok((self.device.buffer_at(write.Dest, 4, rt::ResourceFlags::empty())?, write.Value))
        };
        let writes = writes.slice(count)?.iter().map(locate).collect::<Result<Vec<_>>>()?;
        self.record_or_keep(move |list| {
            list.write_buffer_immediate(
                &writes.iter().map(|((buffer, offset), value)| (buffer, *offset, *value)).collect::<Vec<_>>(),
            )
        })
    }
}
