//! The calls of this area as data, and the way back.
#![allow(missing_docs, reason = "each variant is the API call of its name, and each field its argument")]

use lumasim_isa::Rect;
use serde::{Deserialize, Serialize};

use super::desc::{
    ConstantBufferViewDesc, DepthStencilViewDesc, RenderTargetViewDesc, RootSignatureDesc, SamplerDesc,
    ShaderResourceViewDesc, UnorderedAccessViewDesc, float,
};
use super::heap::{
    CpuDescriptorHandle, DescriptorHeapDesc, DescriptorHeapType, DescriptorId, GpuDescriptorHandle, Run,
};
use super::views::OnError;
use crate::capture::{ObjectId as Id, Objects, Replay, ReplayError};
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

    /// The handle that `id` was on the captured device. Like that one, it may be stale.
    fn handle(&self, device: Id, id: DescriptorId) -> Result<CpuDescriptorHandle, ReplayError> {
        Ok(CpuDescriptorHandle::new(self.device(device)?, self.descriptor(id)))
    }

    /// Objects get new ids in a replay. No heap has the id 0.
    fn descriptor(&self, id: DescriptorId) -> DescriptorId {
        let heap = self.get::<super::DescriptorHeap>(id.heap).map_or(Id(0), |heap| heap.object.id);
        DescriptorId { heap, ..id }
    }
}

impl BindingCall {
    pub(crate) fn replay(&self, o: &mut Objects, payload: &[u8]) -> Replay {
        let done = match *self {
            Self::CheckOptions22 { device } => o.device(device)?.options22().map(drop),
            Self::CreateDescriptorHeap { device, heap, ref desc } => {
                return o.insert(heap, o.device(device)?.create_descriptor_heap(desc)?);
            }
            Self::CopyDescriptors { device, ref targets, ref sources, heap_type } => {
                let ranges =
                    |runs: &[Run]| {
                        runs.iter()
                            .map(|&(first, count)| Ok((o.handle(device, first)?, count)))
                            .collect::<Result<Vec<_>, ReplayError>>()
                    };
                o.device(device)?.copy_descriptors(&ranges(targets)?, &ranges(sources)?, heap_type)
            }
            Self::CreateRootSignature { device, root_signature, ref desc } => {
                return o.insert(root_signature, o.device(device)?.create_root_signature(desc)?);
            }
            Self::CreateComputePipeline { device, pipeline, root_signature } => {
                return o.insert(
                    pipeline,
                    o.device(device)?.create_compute_pipeline(o.get(root_signature)?, payload)?,
                );
            }

            Self::CreateShaderResourceView { device, resource, ref desc, target, on_error } => {
                let (resource, target) = (o.resource(resource)?, o.handle(device, target)?);
                o.device(device)?.write_shader_resource_view(resource, desc.as_ref(), target, on_error)
            }
            Self::CreateUnorderedAccessView { device, resource, counter, ref desc, target, on_error } => {
                let (resource, counter, target) =
                    (o.resource(resource)?, o.resource(counter)?, o.handle(device, target)?);
                o.device(device)?.write_unordered_access_view(
                    resource,
                    counter,
                    desc.as_ref(),
                    target,
                    on_error,
                )
            }
            Self::CreateConstantBufferView { device, desc, target, on_error } => {
                let view = |desc: ConstantBufferView| {
                    o.get(desc.buffer)
                        .map(|buffer| ConstantBufferViewDesc::new(buffer, desc.offset, desc.size_in_bytes))
                };
                let (desc, target) = (desc.map(view).transpose()?, o.handle(device, target)?);
                o.device(device)?.write_constant_buffer_view(desc.as_ref(), target, on_error)
            }
            Self::CreateSampler { device, ref desc, target, on_error } => {
                o.device(device)?.write_sampler(desc, o.handle(device, target)?, on_error)
            }
            Self::CreateRenderTargetView { device, resource, ref desc, target, on_error } => {
                let (resource, target) = (o.resource(resource)?, o.handle(device, target)?);
                o.device(device)?.write_render_target_view(resource, desc.as_ref(), target, on_error)
            }
            Self::CreateDepthStencilView { device, resource, ref desc, target, on_error } => {
                let (resource, target) = (o.resource(resource)?, o.handle(device, target)?);
                o.device(device)?.write_depth_stencil_view(resource, desc.as_ref(), target, on_error)
            }
            Self::CreateSamplerFeedbackUnorderedAccessView {
                device,
                targeted,
                feedback,
                target,
                on_error,
            } => {
                let (targeted, feedback, target) =
                    (o.resource(targeted)?, o.resource(feedback)?, o.handle(device, target)?);
                o.device(device)?.write_feedback_view(targeted, feedback, target, on_error)
            }

            Self::SetDescriptorHeaps { list, ref heaps } => {
                return o.with_list(list, |list, o| {
                    let heaps = heaps.iter().map(|&heap| o.get(heap)).collect::<Result<Vec<_>, _>>()?;
                    Ok(list.set_descriptor_heaps(&heaps)?)
                });
            }
            Self::SetComputeRootSignature { list, root_signature } => {
                return o
                    .with_list(list, |list, o| Ok(list.set_compute_root_signature(o.get(root_signature)?)?));
            }
            Self::SetPipelineState { list, pipeline } => {
                return o.with_list(list, |list, o| Ok(list.set_pipeline_state(o.get(pipeline)?)?));
            }
            Self::SetComputeRootDescriptorTable { list, parameter, first } => {
                return o.with_list(list, |list, o| {
                    let first = GpuDescriptorHandle::new(list.device(), o.descriptor(first));
                    Ok(list.set_compute_root_descriptor_table(parameter, first)?)
                });
            }
            Self::SetComputeRootConstants { list, parameter, ref values, first } => {
                return o.with_list(list, |list, _| {
                    Ok(list.set_compute_root_32bit_constants(parameter, values, first)?)
                });
            }
            Self::SetComputeRootConstantBufferView { list, parameter, buffer, offset } => {
                return o.with_list(list, |list, o| {
                    Ok(list.set_compute_root_constant_buffer_view(parameter, o.get(buffer)?, offset)?)
                });
            }
            Self::SetComputeRootShaderResourceView { list, parameter, buffer, offset } => {
                return o.with_list(list, |list, o| {
                    Ok(list.set_compute_root_shader_resource_view(parameter, o.get(buffer)?, offset)?)
                });
            }
            Self::SetComputeRootUnorderedAccessView { list, parameter, buffer, offset } => {
                return o.with_list(list, |list, o| {
                    Ok(list.set_compute_root_unordered_access_view(parameter, o.get(buffer)?, offset)?)
                });
            }
            Self::Dispatch { list, groups: [x, y, z] } => {
                return o.with_list(list, |list, _| Ok(list.dispatch(x, y, z)?));
            }
            Self::ClearRenderTargetView { list, view, color, ref rects } => {
                return o.with_list(list, |list, o| {
                    let view = CpuDescriptorHandle::new(list.device(), o.descriptor(view));
                    Ok(list.clear_render_target_view(view, color, rects)?)
                });
            }
            Self::ClearDepthStencilView { list, view, depth, stencil, ref rects } => {
                return o.with_list(list, |list, o| {
                    let view = CpuDescriptorHandle::new(list.device(), o.descriptor(view));
                    Ok(list.clear_depth_stencil_view(view, depth.map(|depth| depth.0), stencil, rects)?)
                });
            }
        };
        Ok(done?.into())
    }
}
