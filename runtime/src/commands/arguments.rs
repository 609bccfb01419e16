//! The commands that bind a pipeline and its arguments.

use lumasim_driver::ddi::ResourceFlags;

use super::bindings::{ListBindings, RootArgument};
use super::list::CommandList;
use crate::device::State;
use crate::error::{BindingError, Result, RootArgumentKind as Kind};
use crate::objects::{ComputePipeline, DescriptorHeap, GpuDescriptorHandle, Resource, RootSignature};
use crate::vocabulary::{
    ALL_LISTS, Bytes, COMPUTE_LISTS, DescriptorHeapType, DescriptorId, DescriptorRangeType, RootParameter,
};

impl CommandList {
    /// Sets the shader-visible heaps that tables point into: at most one of views and one of samplers.
    /// Tables in any other heap are unset.
    #[doc(alias = "SetDescriptorHeaps")]
    pub fn set_descriptor_heaps(&mut self, heaps: &[&DescriptorHeap]) -> Result<()> {
        let ids = || heaps.iter().map(|heap| heap.object.id).collect::<Vec<_>>();
        let call = |list| call!(set_descriptor_heaps { list, heaps: ids() });
        self.record("SetDescriptorHeaps", COMPUTE_LISTS, call, |list, _| {
            for (index, heap) in heaps.iter().enumerate() {
                list.device().owns(&heap.object)?;
                ensure!(heap.desc().shader_visible, BindingError::NotShaderVisible);
                let heap_type = heap.desc().heap_type;
                let first = heaps[..index].iter().all(|other| other.desc().heap_type != heap_type);
                ensure!(first, BindingError::TwoHeaps { heap_type });
            }
            let ListBindings { heaps, arguments, .. } = &mut list.content.bindings;
            *heaps = ids();
            for argument in arguments {
                argument.take_if(
                    |old| matches!(old, RootArgument::Table(first, _) if !heaps.contains(&first.heap)),
                );
            }
            Ok(())
        })
    }

    /// Sets the root signature. Unless it equals the last one, all root arguments are unset. On a conformant
    /// device, as on real GPUs, those stay whose parameter is of the same kind in both.
    #[doc(alias = "SetComputeRootSignature")]
    pub fn set_compute_root_signature(&mut self, root_signature: &RootSignature) -> Result<()> {
        let RootSignature { object, layout } = root_signature;
        let call = |list| call!(set_compute_root_signature { list, root_signature: object.id });
        self.record("SetComputeRootSignature", COMPUTE_LISTS, call, |list, state| {
            list.device().owns(object)?;
            list.content.bindings.set_layout(layout, state.conformant);
            Ok(())
        })
    }

    /// Sets the pipeline that dispatches run.
    #[doc(alias = "SetPipelineState")]
    pub fn set_pipeline_state(&mut self, pipeline: &ComputePipeline) -> Result<()> {
        let call = |list| call!(set_pipeline_state { list, pipeline: pipeline.object.id });
        self.record("SetPipelineState", COMPUTE_LISTS, call, |list, _| {
            list.device().owns(&pipeline.object)?;
            list.content.bindings.pipeline = Some(pipeline.linked.clone());
            Ok(())
        })
    }

    /// Points a table at `first`. Its descriptors are read when the dispatch runs, so they can still change.
    #[doc(alias = "SetComputeRootDescriptorTable")]
    pub fn set_compute_root_descriptor_table(
        &mut self,
        parameter: u32,
        first: GpuDescriptorHandle,
    ) -> Result<()> {
        let call = |list| call!(set_compute_root_descriptor_table { list, parameter, first: first.id });
        self.record("SetComputeRootDescriptorTable", COMPUTE_LISTS, call, |list, state| {
            let alive = |first: DescriptorId| state.bindings.heaps.contains_key(&first.heap).then_some(first);
            let Some(first) = first.on(list.device()).ok().and_then(alive) else {
                return state.overlook(Err(BindingError::StaleHandle));
            };
            let is_set = list.content.bindings.heaps.contains(&first.heap);
            let (description, argument) = list.content.bindings.parameter(parameter, Kind::Table)?;
            let heap_type = match description {
                RootParameter::DescriptorTable(ranges)
                    if ranges[0].range_type == DescriptorRangeType::Sampler =>
                {
                    DescriptorHeapType::Sampler
                }
                _ => DescriptorHeapType::CbvSrvUav,
            };
            state.bindings.heap(first, 1, heap_type)?;
            ensure!(is_set, BindingError::TableHeap { parameter, heap_type });
            *argument = Some(RootArgument::Table(first, heap_type));
            Ok(())
        })
    }

    /// Sets root constants from word `first` on. Words that are never set are zero.
    #[doc(alias("SetComputeRoot32BitConstants", "SetComputeRoot32BitConstant"))]
    pub fn set_compute_root_32bit_constants(
        &mut self,
        parameter: u32,
        values: &[u32],
        first: u32,
    ) -> Result<()> {
        let call =
            |list| call!(set_compute_root_constants { list, parameter, values: values.to_vec(), first });
        self.record("SetComputeRoot32BitConstants", COMPUTE_LISTS, call, |list, _| {
            let (description, argument) = list.content.bindings.parameter(parameter, Kind::Constants)?;
            let available = if let RootParameter::Constants { count, .. } = *description { count } else { 0 };
            let mut words = match argument.take() {
                Some(RootArgument::Constants(words)) => words,
                _ => vec![0; available as usize],
            };
            let place = words.get_mut(first as usize..).and_then(|rest| rest.get_mut(..values.len()));
            let count = values.len() as u64;
            place
                .ok_or(BindingError::RootConstants { parameter, first, count, available })?
                .copy_from_slice(values);
            *argument = Some(RootArgument::Constants(words));
            Ok(())
        })
    }

    /// Points a root constant buffer view at a multiple of 256 bytes into `buffer`.
    #[doc(alias = "SetComputeRootConstantBufferView")]
    pub fn set_compute_root_constant_buffer_view(
        &mut self,
        parameter: u32,
        buffer: &Resource,
        offset: u64,
    ) -> Result<()> {
        let call = |list| {
            call!(set_compute_root_constant_buffer_view { list, parameter, buffer: buffer.id(), offset })
        };
        self.record("SetComputeRootConstantBufferView", COMPUTE_LISTS, call, |list, state| {
            list.set_root_descriptor(state, parameter, Kind::Cbv, buffer, offset)
        })
    }

    /// Points a root shader resource view at a multiple of 4 bytes into `buffer`.
    #[doc(alias = "SetComputeRootShaderResourceView")]
    pub fn set_compute_root_shader_resource_view(
        &mut self,
        parameter: u32,
        buffer: &Resource,
        offset: u64,
    ) -> Result<()> {
        let call = |list| {
            call!(set_compute_root_shader_resource_view { list, parameter, buffer: buffer.id(), offset })
        };
        self.record("SetComputeRootShaderResourceView", COMPUTE_LISTS, call, |list, state| {
            list.set_root_descriptor(state, parameter, Kind::Srv, buffer, offset)
        })
    }

    /// Points a root unordered access view at a multiple of 4 bytes into `buffer`.
    #[doc(alias = "SetComputeRootUnorderedAccessView")]
    pub fn set_compute_root_unordered_access_view(
        &mut self,
        parameter: u32,
        buffer: &Resource,
        offset: u64,
    ) -> Result<()> {
        let call = |list| {
            call!(set_compute_root_unordered_access_view { list, parameter, buffer: buffer.id(), offset })
        };
        self.record("SetComputeRootUnorderedAccessView", COMPUTE_LISTS, call, |list, state| {
            list.set_root_descriptor(state, parameter, Kind::Uav, buffer, offset)
        })
    }

    /// Points a root descriptor of any kind at nothing. Reads through it give zero, and writes are dropped.
    pub fn set_compute_root_null_descriptor(&mut self, parameter: u32) -> Result<()> {
        let call = |list| call!(set_compute_root_null_descriptor { list, parameter });
        self.record("a null root descriptor", COMPUTE_LISTS, call, |list, _| {
            let kind = list.content.bindings.descriptor_kind(parameter);
            *list.content.bindings.parameter(parameter, kind.unwrap_or(Kind::Uav))?.1 =
                Some(RootArgument::Null);
            Ok(())
        })
    }

    /// Unsets the pipeline, the root signature, its arguments, the descriptor heaps and predication.
    #[doc(alias = "ClearState")]
    pub fn clear_state(&mut self) -> Result<()> {
        self.record(
            "ClearState",
            ALL_LISTS,
            |list| call!(clear_state { list }),
            |list, state| {
                list.content.bindings = ListBindings::default();
                if std::mem::take(&mut list.content.is_predicated) {
                    state.driver.set_predicate(&mut list.content.commands, None);
                }
                Ok(())
            },
        )
    }

    fn set_root_descriptor(
        &mut self,
        state: &mut State,
        parameter: u32,
        kind: Kind,
        buffer: &Resource,
        offset: u64,
    ) -> Result<()> {
        let buffer = self.device().own(buffer)?;
        // The GPU gets only an address, so a call for one kind of root descriptor can set another.
        let declared = self.content.bindings.descriptor_kind(parameter).unwrap_or(kind);
        if declared != kind {
            state.overlook(Err(BindingError::RootParameter { parameter, kind }))?;
        }
        let (kind, (_, argument)) = (declared, self.content.bindings.parameter(parameter, declared)?);
        let broken = |rule| BindingError::RootDescriptor { kind, offset, rule };
        let range = buffer.buffer_range(offset, 1).ok_or(broken("it must lie inside a buffer"))?;
        let (alignment, rule) = if kind == Kind::Cbv {
            (256, "it must be aligned to 256 bytes")
        } else {
            (4, "it must be aligned to 4 bytes")
        };
        ensure!(offset.is_multiple_of(alignment), broken(rule));
        let writable = buffer.desc.flags.contains(ResourceFlags::ALLOW_UNORDERED_ACCESS);
        ensure!(writable || kind != Kind::Uav, broken("the buffer was made without ALLOW_UNORDERED_ACCESS"));
        *argument = Some(RootArgument::Descriptor(Bytes { resource: buffer.id, range }));
        Ok(())
    }
}
