//! Views of wrapped resources, and dispatches that use them.

use std::sync::Arc;

use lumasim_runtime::d3d12::{
    BarrierLayout, BufferElements, ComputePipeline, ConstantBufferViewDesc, DescriptorHeap,
    DescriptorHeapDesc, DescriptorHeapType, DescriptorRange, DescriptorRangeType, Format, Result,
    RootSignature, RootSignatureDesc, ShaderResourceViewDesc, SrvDimension, UavDimension,
    UnorderedAccessViewDesc,
};

use crate::device::D3D11On12Device;
use crate::gate::SLOTS;
use crate::resource::WrappedResource;

const MAX_CONSTANT_BUFFER_BYTES: u64 = 64 << 10;

/// A view for a `t` register. It keeps its resource alive.
#[doc(alias = "ID3D11ShaderResourceView")]
#[derive(Clone, Debug)]
pub struct ShaderResourceView(View);

/// A view for a `u` register. It keeps its resource alive.
#[doc(alias = "ID3D11UnorderedAccessView")]
#[derive(Clone, Debug)]
pub struct UnorderedAccessView(View);

#[derive(Clone, Debug)]
struct View {
    resource: WrappedResource,
    /// It holds the one descriptor.
    heap: DescriptorHeap,
}

/// A compute shader whose resources are in register space 0. It has no samplers.
#[doc(alias = "ID3D11ComputeShader")]
#[derive(Clone, Debug)]
pub struct ComputeShader(Arc<Linked>);

#[derive(Debug)]
struct Linked {
    /// One table, with all of [`SLOTS`] in their order.
    root_signature: RootSignature,
    pipeline: ComputePipeline,
    /// A null descriptor for each kind of slot.
    nulls: DescriptorHeap,
}

/// What a dispatch's registers hold, each kind from register 0 on. The other registers read zero.
#[derive(Clone, Copy, Debug, Default)]
pub struct ComputeBindings<'a> {
    read: &'a [&'a ShaderResourceView],
    written: &'a [&'a UnorderedAccessView],
    constants: &'a [&'a WrappedResource],
}

impl<'a> ComputeBindings<'a> {
    /// Sets the `t` registers.
    #[doc(alias = "CSSetShaderResources")]
    #[must_use]
    pub const fn shader_resources(self, views: &'a [&'a ShaderResourceView]) -> Self {
        Self { read: views, ..self }
    }

    /// Sets the `u` registers.
    #[doc(alias = "CSSetUnorderedAccessViews")]
    #[must_use]
    pub const fn unordered_access(self, views: &'a [&'a UnorderedAccessView]) -> Self {
        Self { written: views, ..self }
    }

    /// Sets the `b` registers, each to a buffer's first 64 KiB.
    #[doc(alias = "CSSetConstantBuffers")]
    #[must_use]
    pub const fn constant_buffers(self, buffers: &'a [&'a WrappedResource]) -> Self {
        Self { constants: buffers, ..self }
    }

    fn views(&self) -> [Vec<&'a View>; 2] {
        [self.read.iter().map(|view| &view.0).collect(), self.written.iter().map(|view| &view.0).collect()]
    }
}

fn heap_desc(descriptors: usize) -> DescriptorHeapDesc {
    DescriptorHeapDesc::new(DescriptorHeapType::CbvSrvUav, descriptors as u32)
}

impl D3D11On12Device {
    /// Makes a shader-resource view. A structured view has the buffer's stride. Without `desc` it is a
    /// view of a whole texture or structured buffer.
    #[doc(alias = "CreateShaderResourceView")]
    pub fn create_shader_resource_view(
        &self,
        resource: &WrappedResource,
        desc: Option<&ShaderResourceViewDesc>,
    ) -> Result<ShaderResourceView> {
        let (desc, device) = (self.gate.shader_resource_view(resource, desc)?, self.gate.device());
        let heap = device.create_descriptor_heap(&heap_desc(1))?;
        device.try_create_shader_resource_view(
            Some(resource.resource()?),
            desc.as_ref(),
            heap.cpu_handle(0),
        )?;
        Ok(ShaderResourceView(View { resource: resource.clone(), heap }))
    }

    /// Makes an unordered-access view, as [`Self::create_shader_resource_view`] does. It has no counter.
    #[doc(alias = "CreateUnorderedAccessView")]
    pub fn create_unordered_access_view(
        &self,
        resource: &WrappedResource,
        desc: Option<&UnorderedAccessViewDesc>,
    ) -> Result<UnorderedAccessView> {
        let (desc, device) = (self.gate.unordered_access_view(resource, desc)?, self.gate.device());
        let heap = device.create_descriptor_heap(&heap_desc(1))?;
        device.try_create_unordered_access_view(
            Some(resource.resource()?),
            None,
            desc.as_ref(),
            heap.cpu_handle(0),
        )?;
        Ok(UnorderedAccessView(View { resource: resource.clone(), heap }))
    }

    /// Compiles a SPIR-V compute shader.
    #[doc(alias = "CreateComputeShader")]
    pub fn create_compute_shader(&self, spirv: &[u8]) -> Result<ComputeShader> {
        let (device, kinds) = (
            self.gate.device(),
            [DescriptorRangeType::Srv, DescriptorRangeType::Uav, DescriptorRangeType::Cbv],
        );
        let ranges = kinds
            .into_iter()
            .zip(SLOTS)
            .map(|(kind, (_, count))| DescriptorRange::new(kind, 0, count as u32));
        let root_signature = device.create_root_signature(&RootSignatureDesc::new().table(ranges))?;
        let pipeline = device.create_compute_pipeline(&root_signature, spirv)?;

        let (nulls, nothing) =
            (device.create_descriptor_heap(&heap_desc(SLOTS.len()))?, BufferElements::new(0, 0));
        let read = ShaderResourceViewDesc::new(Format::R32_UINT, SrvDimension::Buffer(nothing));
        let written = UnorderedAccessViewDesc::new(Format::R32_UINT, UavDimension::Buffer(nothing));
        device.try_create_shader_resource_view(None, Some(&read), nulls.cpu_handle(0))?;
        device.try_create_unordered_access_view(None, None, Some(&written), nulls.cpu_handle(1))?;
        device.try_create_constant_buffer_view(None, nulls.cpu_handle(2))?;
        Ok(ComputeShader(Arc::new(Linked { root_signature, pipeline, nulls })))
    }

    /// Runs thread groups.
    #[doc(alias = "Dispatch")]
    pub fn dispatch(
        &mut self,
        shader: &ComputeShader,
        bindings: &ComputeBindings<'_>,
        [x, y, z]: [u32; 3],
    ) -> Result<()> {
        use BarrierLayout::{ShaderResource, UnorderedAccess};
        let [read, written] =
            bindings.views().map(|views| views.into_iter().map(|view| &view.resource).collect());
        let bound = [read, written, bindings.constants.to_vec()];
        self.gate.dispatch(&bound)?;
        let table = self.table(shader, bindings)?;
        let kinds = bound.into_iter().zip([ShaderResource, UnorderedAccess, ShaderResource]);
        let uses: Vec<_> = kinds
            .flat_map(|(resources, layout)| resources.into_iter().map(move |resource| (resource, layout)))
            .collect();
        self.run(&uses, vec![Box::new((shader.clone(), table.clone()))], |list| {
            list.set_descriptor_heaps(&[&table])?;
            list.set_compute_root_signature(&shader.0.root_signature)?;
            list.set_pipeline_state(&shader.0.pipeline)?;
            list.set_compute_root_descriptor_table(0, table.gpu_handle(0))?;
            list.dispatch(x, y, z)
        })
    }

    /// A heap with a descriptor for every slot.
    fn table(&self, shader: &ComputeShader, bindings: &ComputeBindings<'_>) -> Result<DescriptorHeap> {
        let (mut sources, [read, written]) = (Vec::new(), bindings.views());
        for ((views, (_, slots)), null) in [read, written, Vec::new()].into_iter().zip(SLOTS).zip(0..) {
            let end = sources.len() + slots;
            sources.extend(views.iter().map(|view| (view.heap.cpu_handle(0), 1)));
            sources.resize(end, (shader.0.nulls.cpu_handle(null), 1));
        }
        let device = self.gate.device();
        let table = device.create_descriptor_heap(&heap_desc(sources.len()).shader_visible())?;
        device.copy_descriptors(
            &[(table.cpu_handle(0), sources.len() as u32)],
            &sources,
            DescriptorHeapType::CbvSrvUav,
        )?;
        for (constants, slot) in bindings.constants.iter().zip((SLOTS[0].1 + SLOTS[1].1) as u32..) {
            let buffer = constants.resource()?;
            let desc = ConstantBufferViewDesc::new(
                buffer,
                0,
                buffer.desc().width.min(MAX_CONSTANT_BUFFER_BYTES) as u32,
            );
            device.try_create_constant_buffer_view(Some(&desc), table.cpu_handle(slot))?;
        }
        Ok(table)
    }
}
