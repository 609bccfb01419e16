//! A kernel on lumasim.

use anyhow::Result;
use lumasim::d3d12::*;

use crate::{Kernel, Machine, PLANES, noise};

pub struct Emulated {
    device: Device,
    queue: CommandQueue,
    views: DescriptorHeap,
    signature: RootSignature,
    pipeline: ComputePipeline,
    /// The output first.
    resources: Vec<Resource>,
    kernel: Kernel,
}

impl Emulated {
    pub fn new(kernel: &Kernel, threads: usize) -> Result<Self> {
        let device = Device::builder().threads(threads).build()?;
        let views = DescriptorHeapDesc::new(DescriptorHeapType::CbvSrvUav, 4).shader_visible();
        let ranges = [
            DescriptorRange::new(DescriptorRangeType::Srv, 0, 3),
            DescriptorRange::new(DescriptorRangeType::Uav, 0, 1),
        ];
        let sampler = SamplerDesc::new(Filter::MIN_MAG_MIP_LINEAR, AddressMode::Clamp);
        let signature = device
            .create_root_signature(&RootSignatureDesc::new().table(ranges).static_sampler(0, sampler))?;
        let buffer = |bytes| {
            let desc = ResourceDesc::buffer(bytes).with_flags(ResourceFlags::ALLOW_UNORDERED_ACCESS);
            device.create_committed_resource(
                HeapType::Default,
                HeapFlags::empty(),
                &desc,
                BarrierLayout::Undefined,
            )
        };
        let [input_bytes, output_bytes] = kernel.bytes.map(|bytes| bytes as u64);
        let (input, output) = (buffer(input_bytes)?, buffer(output_bytes)?);
        let desc = ResourceDesc::texture_2d(Format::NV12, PLANES[0].0, PLANES[0].1);
        let frame = device.create_committed_resource(
            HeapType::SYSTEM,
            HeapFlags::empty(),
            &desc,
            BarrierLayout::Common,
        )?;
        let views = device.create_descriptor_heap(&views)?;
        let view = ShaderResourceViewDesc::structured(0, input_bytes, kernel.stride);
        device.try_create_shader_resource_view(Some(&input), Some(&view), views.cpu_handle(0))?;
        for (plane, format) in [(0, Format::R8_UNORM), (1, Format::R8G8_UNORM)] {
            let (width, height, bytes) = PLANES[plane as usize];
            frame.write_to_subresource(plane, None, &noise((width * height * bytes) as usize))?;
            let view = ShaderResourceViewDesc::texture_2d(format, plane);
            device.try_create_shader_resource_view(Some(&frame), Some(&view), views.cpu_handle(1 + plane))?;
        }
        let view = UnorderedAccessViewDesc::structured(0, output_bytes, kernel.stride);
        device.try_create_unordered_access_view(Some(&output), None, Some(&view), views.cpu_handle(3))?;
        let mut resources = vec![output, input, frame];
        resources.extend((kernel.unused_bytes > 0).then(|| buffer(kernel.unused_bytes)).transpose()?);

        let staging = device.create_buffer(HeapType::Upload, input_bytes)?;
        staging.map(0)?.write(0, &noise(kernel.bytes[0]))?;
        let queue = device.create_command_queue(CommandListType::Compute)?;
        let pipeline = device.create_compute_pipeline(&signature, kernel.spirv)?;
        let machine = Self { device, queue, views, signature, pipeline, resources, kernel: *kernel };
        machine.submit(|list| Ok(list.copy_resource(&machine.resources[1], &staging)?))?;
        Ok(machine)
    }

    /// Waiting also takes the work through the timing model.
    fn submit(&self, record: impl FnOnce(&mut CommandList) -> Result<()>) -> Result<()> {
        let mut list = self.device.create_command_list(CommandListType::Compute)?;
        record(&mut list)?;
        list.close()?;
        self.queue.execute(&[&list])?;
        Ok(self.queue.wait_idle()?)
    }
}

impl Machine for Emulated {
    fn run(&mut self) -> Result<()> {
        let [x, y] = self.kernel.groups;
        self.submit(|list| {
            list.set_descriptor_heaps(&[&self.views])?;
            list.set_compute_root_signature(&self.signature)?;
            list.set_pipeline_state(&self.pipeline)?;
            list.set_compute_root_descriptor_table(0, self.views.gpu_handle(0))?;
            Ok((0..self.kernel.dispatches).try_for_each(|_| list.dispatch(x, y, 1))?)
        })
    }

    fn output(&mut self) -> Result<Vec<u8>> {
        let bytes = self.kernel.bytes[1] as u64;
        let staging = self.device.create_buffer(HeapType::Readback, bytes)?;
        self.submit(|list| Ok(list.copy_resource(&staging, &self.resources[0])?))?;
        Ok(staging.map(0)?.read(0, bytes)?)
    }
}
