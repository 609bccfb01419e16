//! The device's methods that make queues, lists, fences, pipelines and their like.

use lumasim_com::{
    Fault, Guid, HResult, Handle, In, Out, Plain, Ref, Result, Unknown, WideChar, create, require,
};

use super::{Device, views};
use crate::abi::*;
use crate::convert::{self, node_mask, pipeline_stream};
use crate::list::{self, List};
use crate::objects::{
    Allocator, CommandSignature, DescriptorHeap, Fence, Pipeline, QueryHeap, Queue, RootSignature, set_event,
};
use crate::rt::{self, IndirectArgument};

type Iid = In<Guid>;
type Made = Out<Unknown>;

impl Device {
    pub(super) fn make_queue(&self, desc: In<COMMAND_QUEUE_DESC>, iid: Iid, out: Made) -> Result<HResult> {
        create(iid, out, || Queue::make(self, desc.get()?))
    }

    pub(super) fn make_allocator(&self, kind: u32, iid: Iid, out: Made) -> Result<HResult> {
        create(iid, out, || Allocator::make(self, kind))
    }

    pub(super) fn make_list(
        &self,
        nodes: u32,
        kind: u32,
        allocator: Ref<Allocator>,
        pipeline: Ref<Pipeline>,
        iid: Iid,
        out: Made,
    ) -> Result<HResult> {
        list::create(self, kind, iid, out, || {
            node_mask(nodes)?;
            let list = List::new(kind, self.create_command_list_with(allocator.get()?.of_kind(kind)?)?);
            list.start_with(pipeline).map(|()| list)
        })
    }

    pub(super) fn make_closed_list(
        &self,
        nodes: u32,
        kind: u32,
        flags: u32,
        iid: Iid,
        out: Made,
    ) -> Result<HResult> {
        list::create(self, kind, iid, out, || {
            node_mask(nodes)?;
            require(flags == 0, "a flag is unknown")?;
            Ok(List::new(kind, self.create_closed_command_list(list::runtime_kind(kind)?)?))
        })
    }

    pub(super) fn make_descriptor_heap(
        &self,
        desc: In<DESCRIPTOR_HEAP_DESC>,
        iid: Iid,
        out: Made,
    ) -> Result<HResult> {
        create(iid, out, || {
            let desc = desc.get()?;
            node_mask(desc.NodeMask)?;
            require(desc.Flags <= 1, "a flag is unknown")?;
            let hidden = rt::DescriptorHeapDesc::new(views::heap_type(desc.Type)?, desc.NumDescriptors);
            let raw =
                self.create_descriptor_heap(&if desc.Flags == 1 { hidden.shader_visible() } else { hidden })?;
            Ok(DescriptorHeap::wrap(self, raw, desc))
        })
    }

    pub(super) fn make_root_signature(
        &self,
        nodes: u32,
        blob: In<u8>,
        size: usize,
        iid: Iid,
        out: Made,
    ) -> Result<HResult> {
        create(iid, out, || node_mask(nodes).and_then(|()| RootSignature::make(self, blob.slice(size)?)))
    }

    pub(super) fn make_root_signature_from_library(
        &self,
        nodes: u32,
        library: In<u8>,
        size: usize,
        name: In<WideChar>,
        iid: Iid,
        out: Made,
    ) -> Result<HResult> {
        create(iid, out, || {
            node_mask(nodes).and_then(|()| RootSignature::from_library(self, library.slice(size)?, name))
        })
    }

    pub(super) fn make_compute_pipeline(
        &self,
        desc: In<COMPUTE_PIPELINE_STATE_DESC>,
        iid: Iid,
        out: Made,
    ) -> Result<HResult> {
        create(iid, out, || Pipeline::make(self, desc.get()?, Plain::ZERO))
    }

    pub(super) fn make_pipeline_from_stream(
        &self,
        stream: In<PIPELINE_STATE_STREAM_DESC>,
        iid: Iid,
        out: Made,
    ) -> Result<HResult> {
        create(iid, out, || {
            let stream = pipeline_stream::read(stream.get()?)?;
            Pipeline::make(self, stream.desc, stream.root_signature)
        })
    }

    pub(super) fn make_fence(&self, value: u64, flags: u32, iid: Iid, out: Made) -> Result<HResult> {
        create(iid, out, || {
            Ok(Fence::wrap(self, self.create_fence(value, rt::FenceFlags::from_bits_retain(flags))?, flags))
        })
    }

    pub(super) fn set_event_on_fences(
        &self,
        fences: In<Ref<Fence>>,
        values: In<u64>,
        count: u32,
        flags: u32,
        event: Handle,
    ) -> Result {
        require(flags <= 1, "a flag is unknown")?;
        let pairs = fences.slice(count)?.iter().zip(values.slice(count)?);
        let waits =
            pairs.map(|(fence, &value)| Ok((&fence.get()?.raw, value))).collect::<Result<Vec<_>>>()?;
        set_event(self, &waits, if flags == 1 { rt::WaitFor::Any } else { rt::WaitFor::All }, event)
    }

    pub(super) fn make_query_heap(
        &self,
        desc: In<QUERY_HEAP_DESC>,
        flags: u32,
        iid: Iid,
        out: Made,
    ) -> Result<HResult> {
        create(iid, out, || {
            let desc = desc.get()?;
            node_mask(desc.NodeMask)?;
            require(flags <= 1, "a flag is unknown")?;
            let kind = convert::query_heap_type(desc.Type)?;
            Ok(QueryHeap::wrap(self, self.create_query_heap(kind, desc.Count)?, flags == 1))
        })
    }

    pub(super) fn make_command_signature(
        &self,
        desc: In<COMMAND_SIGNATURE_DESC>,
        root: Ref<RootSignature>,
        iid: Iid,
        out: Made,
    ) -> Result<HResult> {
        create(iid, out, || {
            let desc = desc.get()?;
            node_mask(desc.NodeMask)?;
            let arguments = desc.pArgumentDescs.slice(desc.NumArgumentDescs)?.iter().map(indirect_argument);
            let arguments = arguments.collect::<Result<Option<Vec<_>>>>()?;
            let root = root.optional()?.map(|root| &root.raw);
            let make = |arguments| {
                self.create_command_signature(
                    &rt::CommandSignatureDesc::new(desc.ByteStride, arguments),
                    root,
                )
            };
            Ok(CommandSignature::new(self, arguments.map(make).transpose()?))
        })
    }
}

/// `None` for an argument of draws.
fn indirect_argument(desc: &INDIRECT_ARGUMENT_DESC) -> Result<Option<IndirectArgument>> {
    let [parameter, first, count] = desc.Constant;
    Ok(Some(match desc.Type {
        indirect::DISPATCH => IndirectArgument::Dispatch,
        indirect::CONSTANT => IndirectArgument::Constants { parameter, first, count },
        indirect::INCREMENTING_CONSTANT => IndirectArgument::IncrementingConstant { parameter, first },
        indirect::CONSTANT_BUFFER_VIEW => IndirectArgument::Cbv { parameter },
        indirect::SHADER_RESOURCE_VIEW => IndirectArgument::Srv { parameter },
        indirect::UNORDERED_ACCESS_VIEW => IndirectArgument::Uav { parameter },
        indirect::DRAW
        | indirect::DRAW_INDEXED
        | indirect::VERTEX_BUFFER_VIEW
        | indirect::INDEX_BUFFER_VIEW => return Ok(None),
        indirect::DISPATCH_RAYS | indirect::DISPATCH_MESH => return Err(Fault::lacks("rays and meshes")),
        _ => return Err(Fault::Invalid("the type of an argument is unknown")),
    }))
}
