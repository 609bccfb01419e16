//! What the compute examples share: a device, and the steps that every dispatch takes.
#![allow(dead_code, reason = "each example uses its own part")]

use bytemuck::Pod;
use lumasim::d3d12::*;

pub struct Gpu {
    pub device: Device,
    /// The shader-visible views.
    pub views: DescriptorHeap,
}

/// A pipeline with its root signature.
pub struct Kernel {
    signature: RootSignature,
    pipeline: ComputePipeline,
}

impl Gpu {
    /// A device that checks every access which its shaders make.
    pub fn new(views: u32) -> Result<Self> {
        let device = Device::builder().debug_layer(true).gpu_based_validation(true).build()?;
        let heap = DescriptorHeapDesc::new(DescriptorHeapType::CbvSrvUav, views).shader_visible();
        Ok(Self { views: device.create_descriptor_heap(&heap)?, device })
    }

    /// Records a command list, runs it and waits.
    pub fn run(
        &self,
        kind: CommandListType,
        record: impl FnOnce(&mut CommandList) -> Result<()>,
    ) -> Result<()> {
        let (queue, mut list) =
            (self.device.create_command_queue(kind)?, self.device.create_command_list(kind)?);
        record(&mut list)?;
        list.close()?;
        queue.execute(&[&list])?;
        queue.wait_idle()
    }

    /// A buffer in the GPU's own memory, which shaders may write.
    pub fn buffer(&self, bytes: u64) -> Result<Resource> {
        let desc = ResourceDesc::buffer(bytes).with_flags(ResourceFlags::ALLOW_UNORDERED_ACCESS);
        self.device.create_committed_resource(
            HeapType::Default,
            HeapFlags::empty(),
            &desc,
            BarrierLayout::Undefined,
        )
    }

    /// A [`Self::buffer`] that holds `items`.
    pub fn upload<T: Pod>(&self, items: &[T]) -> Result<Resource> {
        let bytes = size_of_val(items) as u64;
        let (staging, buffer) = (self.device.create_buffer(HeapType::Upload, bytes)?, self.buffer(bytes)?);
        staging.map(0)?.write(0, bytemuck::cast_slice(items))?;
        self.run(CommandListType::Copy, |list| list.copy_resource(&buffer, &staging))?;
        Ok(buffer)
    }

    pub fn download<T: Pod>(&self, buffer: &Resource) -> Result<Vec<T>> {
        let bytes = buffer.desc().width;
        let staging = self.device.create_buffer(HeapType::Readback, bytes)?;
        self.run(CommandListType::Copy, |list| list.copy_resource(&staging, buffer))?;
        Ok(staging.map(0)?.read(0, bytes)?.chunks(size_of::<T>()).map(bytemuck::pod_read_unaligned).collect())
    }

    pub fn kernel(&self, signature: &RootSignatureDesc, spirv: &[u8]) -> Result<Kernel> {
        let signature = self.device.create_root_signature(signature)?;
        Ok(Kernel { pipeline: self.device.create_compute_pipeline(&signature, spirv)?, signature })
    }

    /// Readies `list` for a kernel whose first root parameter is a table, which starts at view `first`.
    pub fn bind(&self, list: &mut CommandList, kernel: &Kernel, first: u32) -> Result<()> {
        list.set_descriptor_heaps(&[&self.views])?;
        list.set_compute_root_signature(&kernel.signature)?;
        list.set_pipeline_state(&kernel.pipeline)?;
        list.set_compute_root_descriptor_table(0, self.views.gpu_handle(first))
    }

    /// Prints what the shaders cost, and fails if the debug layer had anything to say.
    pub fn finish(self) -> anyhow::Result<()> {
        let shader = self.device.report()?.engines.shader;
        let profile = self.device.profile().name();
        println!(
            "shader core of the {profile} profile: {:.3} ms, {:.3} mJ",
            shader.busy_ms, shader.energy_mj
        );
        let messages = self.device.take_messages();
        anyhow::ensure!(messages.is_empty(), "the debug layer reports {messages:#?}");
        Ok(())
    }
}

/// Numbers from -1 to 1 that look random, the same on every run.
pub fn noise() -> impl FnMut() -> f32 {
    let mut state = 1_u32;
    move || {
        state = state.wrapping_mul(747_796_405).wrapping_add(2_891_336_453);
        f32::from((state >> 16) as i16) / 32768.0
    }
}
