//! The calls about descriptors and compute work.

use lumasim_runtime::d3d12::*;
use lumasim_runtime::hooks::{
    Color, ConstantBufferView, Depth, DescriptorId, ObjectId as Id, OnError, Place,
};

use super::objects::{Objects, ReplayError};

/// Consecutive descriptors: the first and how many.
type Run = (DescriptorId, u32);

/// Makes a `TryCreate*` call, or its older twin, whose error shows as the device's removal.
macro_rules! create {
    ($o:ident, $device:ident, $target:ident, $on_error:ident, $try:ident | $old:ident($($argument:expr),*)) => {{
        let device = $o.device($device)?;
        let target = $o.cpu_handle(device, $target);
        match $on_error {
            OnError::Return => device.$try($($argument,)* target)?,
            OnError::RemoveDevice => {
                device.$old($($argument,)* target);
                device.removed_reason().map_or(Ok(()), |reason| Err(Error::from(DeviceError::Removed(reason))))?
            }
        }
    }};
}

area! {
    /// A pipeline's payload is its shader.
    BindingCall(o, payload);

    CheckOptions22 { device: Id } => o.device(device)?.options22().map(drop)?;
    CreateDescriptorHeap { device: Id, heap: Id, desc: DescriptorHeapDesc } =>
        o.insert(heap, o.device(device)?.create_descriptor_heap(&desc)?)?;
    CopyDescriptors { device: Id, targets: Vec<Run>, sources: Vec<Run>, heap_type: DescriptorHeapType } => {
        let device = o.device(device)?;
        let ranges = |runs: Vec<Run>| runs.into_iter().map(|(first, count)| (o.cpu_handle(device, first), count));
        device.copy_descriptors(&Vec::from_iter(ranges(targets)), &Vec::from_iter(ranges(sources)), heap_type)?
    };
    CreateRootSignature { device: Id, root_signature: Id, desc: RootSignatureDesc } =>
        o.insert(root_signature, o.device(device)?.create_root_signature(&desc)?)?;
    CreateComputePipeline { device: Id, pipeline: Id, root_signature: Id } =>
        o.insert(pipeline, o.device(device)?.create_compute_pipeline(o.get(root_signature)?, payload)?)?;
    CreateCommandSignature { device: Id, signature: Id, desc: CommandSignatureDesc, root_signature: Option<Id> } =>
        o.insert(signature, o.device(device)?.create_command_signature(&desc, o.optional(root_signature)?)?)?;

    CreateShaderResourceView {
        device: Id, resource: Option<Id>, desc: Option<ShaderResourceViewDesc>, target: DescriptorId,
        #[serde(default)] on_error: OnError,
    } => create!(o, device, target, on_error, try_create_shader_resource_view | create_shader_resource_view(
        o.optional(resource)?, desc.as_ref()
    ));
    CreateUnorderedAccessView {
        device: Id, resource: Option<Id>, counter: Option<Id>, desc: Option<UnorderedAccessViewDesc>,
        target: DescriptorId, #[serde(default)] on_error: OnError,
    } => create!(o, device, target, on_error, try_create_unordered_access_view | create_unordered_access_view(
        o.optional(resource)?, o.optional(counter)?, desc.as_ref()
    ));
    CreateConstantBufferView {
        device: Id, desc: Option<ConstantBufferView>, target: DescriptorId, #[serde(default)] on_error: OnError,
    } => create!(o, device, target, on_error, try_create_constant_buffer_view | create_constant_buffer_view(
        desc.map(|view| o.constant_buffer(view)).transpose()?.as_ref()
    ));
    CreateSampler { device: Id, desc: SamplerDesc, target: DescriptorId, #[serde(default)] on_error: OnError } =>
        create!(o, device, target, on_error, try_create_sampler2 | create_sampler2(&desc));
    CreateRenderTargetView {
        device: Id, resource: Option<Id>, desc: Option<RenderTargetViewDesc>, target: DescriptorId,
        #[serde(default)] on_error: OnError,
    } => create!(o, device, target, on_error, try_create_render_target_view | create_render_target_view(
        o.optional(resource)?, desc.as_ref()
    ));
    CreateDepthStencilView {
        device: Id, resource: Option<Id>, desc: Option<DepthStencilViewDesc>, target: DescriptorId,
        #[serde(default)] on_error: OnError,
    } => create!(o, device, target, on_error, try_create_depth_stencil_view | create_depth_stencil_view(
        o.optional(resource)?, desc.as_ref()
    ));
    CreateSamplerFeedbackUnorderedAccessView {
        device: Id, targeted: Option<Id>, feedback: Option<Id>, target: DescriptorId,
        #[serde(default)] on_error: OnError,
    } => create!(o, device, target, on_error,
        try_create_sampler_feedback_unordered_access_view | create_sampler_feedback_unordered_access_view(
            o.optional(targeted)?, o.optional(feedback)?
        )
    );

    SetDescriptorHeaps { list: Id, heaps: Vec<Id> } => o.list(list)?.set_descriptor_heaps(&o.all(&heaps)?)?;
    SetComputeRootSignature { list: Id, root_signature: Id } =>
        o.list(list)?.set_compute_root_signature(o.get(root_signature)?)?;
    SetPipelineState { list: Id, pipeline: Id } => o.list(list)?.set_pipeline_state(o.get(pipeline)?)?;
    SetComputeRootDescriptorTable { list: Id, parameter: u32, first: DescriptorId } => {
        let first = o.gpu_handle(o.list(list)?.device(), first);
        o.list(list)?.set_compute_root_descriptor_table(parameter, first)?
    };
    SetComputeRootConstants { list: Id, parameter: u32, values: Vec<u32>, first: u32 } =>
        o.list(list)?.set_compute_root_32bit_constants(parameter, &values, first)?;
    SetComputeRootConstantBufferView { list: Id, parameter: u32, buffer: Id, offset: u64 } =>
        o.list(list)?.set_compute_root_constant_buffer_view(parameter, o.get(buffer)?, offset)?;
    SetComputeRootShaderResourceView { list: Id, parameter: u32, buffer: Id, offset: u64 } =>
        o.list(list)?.set_compute_root_shader_resource_view(parameter, o.get(buffer)?, offset)?;
    SetComputeRootUnorderedAccessView { list: Id, parameter: u32, buffer: Id, offset: u64 } =>
        o.list(list)?.set_compute_root_unordered_access_view(parameter, o.get(buffer)?, offset)?;
    SetComputeRootNullDescriptor { list: Id, parameter: u32 } =>
        o.list(list)?.set_compute_root_null_descriptor(parameter)?;
    ClearState { list: Id } => o.list(list)?.clear_state()?;

    Dispatch { list: Id, groups: [u32; 3] } => o.list(list)?.dispatch(groups[0], groups[1], groups[2])?;
    ExecuteIndirect { list: Id, signature: Id, max_count: u32, records: Place, count: Option<Place> } => {
        let count = count.map(|count| o.place(count)).transpose()?;
        o.list(list)?.execute_indirect(o.get(signature)?, max_count, o.place(records)?, count)?
    };

    ClearRenderTargetView { list: Id, view: DescriptorId, color: Color, rects: Vec<Rect> } => {
        let view = o.cpu_handle(o.list(list)?.device(), view);
        o.list(list)?.clear_render_target_view(view, color.0, &rects)?
    };
    ClearDepthStencilView {
        list: Id, view: DescriptorId, depth: Option<Depth>, stencil: Option<u8>, rects: Vec<Rect>,
    } => {
        let view = o.cpu_handle(o.list(list)?.device(), view);
        o.list(list)?.clear_depth_stencil_view(view, depth.map(|depth| depth.0), stencil, &rects)?
    };
    ClearUnorderedAccessViewUint {
        list: Id, gpu: DescriptorId, cpu: DescriptorId, resource: Id, values: [u32; 4], rects: Vec<Rect>,
    } => {
        let (gpu, cpu) = o.handles(list, gpu, cpu)?;
        o.list(list)?.clear_unordered_access_view_uint(gpu, cpu, o.get(resource)?, values, &rects)?
    };
    ClearUnorderedAccessViewFloat {
        list: Id, gpu: DescriptorId, cpu: DescriptorId, resource: Id, values: Color, rects: Vec<Rect>,
    } => {
        let (gpu, cpu) = o.handles(list, gpu, cpu)?;
        o.list(list)?.clear_unordered_access_view_float(gpu, cpu, o.get(resource)?, values.0, &rects)?
    };
}

impl Objects {
    fn constant_buffer(&self, view: ConstantBufferView) -> Result<ConstantBufferViewDesc<'_>, ReplayError> {
        Ok(ConstantBufferViewDesc::new(self.get(view.buffer)?, view.offset, view.size_in_bytes))
    }

    /// The handle that `id` was on the captured device. Like that one, it may be stale.
    fn cpu_handle(&self, device: &Device, id: DescriptorId) -> CpuDescriptorHandle {
        CpuDescriptorHandle::new(device, self.descriptor(id))
    }

    fn gpu_handle(&self, device: &Device, id: DescriptorId) -> GpuDescriptorHandle {
        GpuDescriptorHandle::new(device, self.descriptor(id))
    }

    fn handles(
        &self,
        list: Id,
        gpu: DescriptorId,
        cpu: DescriptorId,
    ) -> Result<(GpuDescriptorHandle, CpuDescriptorHandle), ReplayError> {
        let list = self.list(list)?;
        Ok((self.gpu_handle(list.device(), gpu), self.cpu_handle(list.device(), cpu)))
    }

    /// Objects get new ids in a replay. No heap has the id 0.
    fn descriptor(&self, id: DescriptorId) -> DescriptorId {
        DescriptorId { heap: self.get(id.heap).map_or(Id(0), DescriptorHeap::id), ..id }
    }
}
