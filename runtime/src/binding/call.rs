//! The calls of this area as data, and the way back.
#![allow(missing_docs, reason = "each variant is the API call of its name, and each field its argument")]

use lumasim_driver::binding::float;
use lumasim_isa::Rect;
use serde::{Deserialize, Serialize};

use super::desc::{
    ConstantBufferViewDesc, DepthStencilViewDesc, RenderTargetViewDesc, RootSignatureDesc, SamplerDesc,
    ShaderResourceViewDesc, UnorderedAccessViewDesc,
};
use super::heap::{
    CpuDescriptorHandle, DescriptorHeap, DescriptorHeapDesc, DescriptorHeapType, DescriptorId,
    GpuDescriptorHandle, Run,
};
use super::views::OnError;
use crate::capture::{ObjectId as Id, Objects, Replay, ReplayError, Returned};
use crate::device::Device;
use crate::resource::Resource;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ConstantBufferView {
    pub buffer: Id,
    pub offset: u64,
    pub size_in_bytes: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Depth(#[serde(with = "float")] pub f32);

/// A call about descriptors or compute work. A pipeline's payload is its SPIR-V.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "call", rename_all = "snake_case", deny_unknown_fields)]
#[rustfmt::skip]
pub enum BindingCall {
    CheckOptions22 { device: Id },
    CreateDescriptorHeap { device: Id, heap: Id, desc: DescriptorHeapDesc },
    CopyDescriptors { device: Id, targets: Vec<Run>, sources: Vec<Run>, heap_type: DescriptorHeapType },
    CreateRootSignature { device: Id, root_signature: Id, desc: RootSignatureDesc },
    CreateComputePipeline { device: Id, pipeline: Id, root_signature: Id },

    CreateShaderResourceView {
        device: Id, resource: Option<Id>, desc: Option<ShaderResourceViewDesc>, target: DescriptorId,
        #[serde(default)] on_error: OnError,
    },
    CreateUnorderedAccessView {
        device: Id, resource: Option<Id>, counter: Option<Id>, desc: Option<UnorderedAccessViewDesc>,
        target: DescriptorId, #[serde(default)] on_error: OnError,
    },
    CreateConstantBufferView {
        device: Id, desc: Option<ConstantBufferView>, target: DescriptorId,
        #[serde(default)] on_error: OnError,
    },
    CreateSampler { device: Id, desc: SamplerDesc, target: DescriptorId, #[serde(default)] on_error: OnError },
    CreateRenderTargetView {
        device: Id, resource: Option<Id>, desc: Option<RenderTargetViewDesc>, target: DescriptorId,
        #[serde(default)] on_error: OnError,
    },
    CreateDepthStencilView {
        device: Id, resource: Option<Id>, desc: Option<DepthStencilViewDesc>, target: DescriptorId,
        #[serde(default)] on_error: OnError,
    },
    CreateSamplerFeedbackUnorderedAccessView {
        device: Id, targeted: Option<Id>, feedback: Option<Id>, target: DescriptorId,
        #[serde(default)] on_error: OnError,
    },

    SetDescriptorHeaps { list: Id, heaps: Vec<Id> },
    SetComputeRootSignature { list: Id, root_signature: Id },
    SetPipelineState { list: Id, pipeline: Id },
    SetComputeRootDescriptorTable { list: Id, parameter: u32, first: DescriptorId },
    SetComputeRootConstants { list: Id, parameter: u32, values: Vec<u32>, first: u32 },
    SetComputeRootConstantBufferView { list: Id, parameter: u32, buffer: Id, offset: u64 },
    SetComputeRootShaderResourceView { list: Id, parameter: u32, buffer: Id, offset: u64 },
    SetComputeRootUnorderedAccessView { list: Id, parameter: u32, buffer: Id, offset: u64 },
    Dispatch { list: Id, groups: [u32; 3] },
    ClearRenderTargetView {
        list: Id, view: DescriptorId, #[serde(with = "float::color")] color: [f32; 4], rects: Vec<Rect>,
    },
    ClearDepthStencilView {
        list: Id, view: DescriptorId, depth: Option<Depth>, stencil: Option<u8>, rects: Vec<Rect>,
    },
}

impl Objects {
    fn resource(&self, id: Option<Id>) -> Result<Option<&Resource>, ReplayError> {
        id.map(|id| self.get(id)).transpose()
    }

    fn constant_buffer(&self, view: ConstantBufferView) -> Result<ConstantBufferViewDesc<'_>, ReplayError> {
        Ok(ConstantBufferViewDesc::new(self.get(view.buffer)?, view.offset, view.size_in_bytes))
    }

    /// The handle that `id` was on the captured device. Like that one, it may be stale.
    fn handle(&self, device: &Device, id: DescriptorId) -> CpuDescriptorHandle {
        CpuDescriptorHandle::new(device, self.descriptor(id))
    }

    fn ranges(&self, device: &Device, runs: &[Run]) -> Vec<(CpuDescriptorHandle, u32)> {
        runs.iter().map(|&(first, count)| (self.handle(device, first), count)).collect()
    }

    /// Objects get new ids in a replay. No heap has the id 0.
    fn descriptor(&self, id: DescriptorId) -> DescriptorId {
        let heap = self.get::<DescriptorHeap>(id.heap).map_or(Id(0), |heap| heap.object.id);
        DescriptorId { heap, ..id }
    }
}

impl BindingCall {
    #[rustfmt::skip]
    pub(crate) fn replay(&self, o: &mut Objects, payload: &[u8]) -> Replay {
        match *self {
            Self::CheckOptions22 { device } => on_device(o, device, |device| Ok(device.options22().map(drop)?)),
            Self::CreateDescriptorHeap { device, heap, ref desc } =>
                o.insert(heap, o.device(device)?.create_descriptor_heap(desc)?),
            Self::CopyDescriptors { device, ref targets, ref sources, heap_type } => on_device(o, device, |d|
                Ok(d.copy_descriptors(&o.ranges(d, targets), &o.ranges(d, sources), heap_type)?)),
            Self::CreateRootSignature { device, root_signature, ref desc } =>
                o.insert(root_signature, o.device(device)?.create_root_signature(desc)?),
            Self::CreateComputePipeline { device, pipeline, root_signature } =>
                o.insert(pipeline, o.device(device)?.create_compute_pipeline(o.get(root_signature)?, payload)?),

            Self::CreateShaderResourceView { device, resource, ref desc, target, on_error } =>
                on_device(o, device, |d| {
                    let (resource, target) = (o.resource(resource)?, o.handle(d, target));
                    Ok(d.write_shader_resource_view(resource, desc.as_ref(), target, on_error)?)
                }),
            Self::CreateUnorderedAccessView { device, resource, counter, ref desc, target, on_error } =>
                on_device(o, device, |d| {
                    let (resource, counter) = (o.resource(resource)?, o.resource(counter)?);
                    let target = o.handle(d, target);
                    Ok(d.write_unordered_access_view(resource, counter, desc.as_ref(), target, on_error)?)
                }),
            Self::CreateConstantBufferView { device, desc, target, on_error } => on_device(o, device, |d| {
                let desc = desc.map(|desc| o.constant_buffer(desc)).transpose()?;
                Ok(d.write_constant_buffer_view(desc.as_ref(), o.handle(d, target), on_error)?)
            }),
            Self::CreateSampler { device, ref desc, target, on_error } =>
                on_device(o, device, |d| Ok(d.write_sampler(desc, o.handle(d, target), on_error)?)),
            Self::CreateRenderTargetView { device, resource, ref desc, target, on_error } =>
                on_device(o, device, |d| {
                    let (resource, target) = (o.resource(resource)?, o.handle(d, target));
                    Ok(d.write_render_target_view(resource, desc.as_ref(), target, on_error)?)
                }),
            Self::CreateDepthStencilView { device, resource, ref desc, target, on_error } =>
                on_device(o, device, |d| {
                    let (resource, target) = (o.resource(resource)?, o.handle(d, target));
                    Ok(d.write_depth_stencil_view(resource, desc.as_ref(), target, on_error)?)
                }),
            Self::CreateSamplerFeedbackUnorderedAccessView { device, targeted, feedback, target, on_error } =>
                on_device(o, device, |d| {
                    let (targeted, feedback) = (o.resource(targeted)?, o.resource(feedback)?);
                    Ok(d.write_feedback_view(targeted, feedback, o.handle(d, target), on_error)?)
                }),

            Self::SetDescriptorHeaps { list, ref heaps } => o.with_list(list, |list, o| {
                let heaps = heaps.iter().map(|&heap| o.get(heap)).collect::<Result<Vec<_>, _>>()?;
                Ok(list.set_descriptor_heaps(&heaps)?)
            }),
            Self::SetComputeRootSignature { list, root_signature } =>
                o.with_list(list, |list, o| Ok(list.set_compute_root_signature(o.get(root_signature)?)?)),
            Self::SetPipelineState { list, pipeline } =>
                o.with_list(list, |list, o| Ok(list.set_pipeline_state(o.get(pipeline)?)?)),
            Self::SetComputeRootDescriptorTable { list, parameter, first } => o.with_list(list, |list, o| {
                let first = GpuDescriptorHandle::new(list.device(), o.descriptor(first));
                Ok(list.set_compute_root_descriptor_table(parameter, first)?)
            }),
            Self::SetComputeRootConstants { list, parameter, ref values, first } =>
                o.with_list(list, |list, _| Ok(list.set_compute_root_32bit_constants(parameter, values, first)?)),
            Self::SetComputeRootConstantBufferView { list, parameter, buffer, offset } => o.with_list(list, |list, o|
                Ok(list.set_compute_root_constant_buffer_view(parameter, o.get(buffer)?, offset)?)),
            Self::SetComputeRootShaderResourceView { list, parameter, buffer, offset } => o.with_list(list, |list, o|
                Ok(list.set_compute_root_shader_resource_view(parameter, o.get(buffer)?, offset)?)),
            Self::SetComputeRootUnorderedAccessView { list, parameter, buffer, offset } => o.with_list(list, |list, o|
                Ok(list.set_compute_root_unordered_access_view(parameter, o.get(buffer)?, offset)?)),
            Self::Dispatch { list, groups: [x, y, z] } => o.with_list(list, |list, _| Ok(list.dispatch(x, y, z)?)),
            Self::ClearRenderTargetView { list, view, color, ref rects } => o.with_list(list, |list, o|
                Ok(list.clear_render_target_view(o.handle(list.device(), view), color, rects)?)),
            Self::ClearDepthStencilView { list, view, depth, stencil, ref rects } => o.with_list(list, |list, o| {
                let (view, depth) = (o.handle(list.device(), view), depth.map(|Depth(depth)| depth));
                Ok(list.clear_depth_stencil_view(view, depth, stencil, rects)?)
            }),
        }
    }
}

fn on_device(objects: &Objects, device: Id, call: impl FnOnce(&Device) -> Result<(), ReplayError>) -> Replay {
    call(objects.device(device)?).map(Returned::from)
}
