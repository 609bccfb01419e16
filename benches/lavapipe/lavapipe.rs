//! A kernel on Mesa's software Vulkan driver. The process is short, so nothing is destroyed.
#![allow(unsafe_code, reason = "Vulkan")]

use anyhow::{Context, Result};
use ash::vk;

use crate::{Kernel, Machine, PLANES, noise};

/// Where the compiler puts `t0`, `u0` and `s0`.
const BINDINGS: [u32; 3] = [1000, 2000, 3000];

pub struct Lavapipe {
    _library: ash::Entry,
    device: ash::Device,
    queue: vk::Queue,
    commands: vk::CommandBuffer,
    layout: vk::PipelineLayout,
    pipeline: vk::Pipeline,
    set: vk::DescriptorSet,
    output: *const u8,
    kernel: Kernel,
}

/// Memory that starts with `content`. Lavapipe has one type of memory, which the host can map.
///
/// # Safety
/// `device` is valid.
unsafe fn memory(device: &ash::Device, size: u64, content: &[u8]) -> Result<(vk::DeviceMemory, *mut u8)> {
    // SAFETY: the mapping has `size` bytes, and no more are copied.
    unsafe {
        let memory =
            device.allocate_memory(&vk::MemoryAllocateInfo::default().allocation_size(size), None)?;
        let start = device.map_memory(memory, 0, size, vk::MemoryMapFlags::empty())?.cast::<u8>();
        start.copy_from(content.as_ptr(), content.len().min(size as usize));
        Ok((memory, start))
    }
}

/// # Safety
/// `device` is valid.
unsafe fn buffer(device: &ash::Device, content: &[u8]) -> Result<([vk::DescriptorBufferInfo; 1], *mut u8)> {
    let size = content.len() as u64;
    // SAFETY: the memory is new, and as large as the buffer.
    unsafe {
        let info = vk::BufferCreateInfo::default().size(size).usage(vk::BufferUsageFlags::STORAGE_BUFFER);
        let (buffer, (memory, start)) = (device.create_buffer(&info, None)?, memory(device, size, content)?);
        device.bind_buffer_memory(buffer, memory, 0)?;
        Ok(([vk::DescriptorBufferInfo { buffer, offset: 0, range: size }], start))
    }
}

/// A linear image, whose rows lavapipe packs if they are a multiple of 64 bytes. It has no use for layouts.
///
/// # Safety
/// `device` is valid.
unsafe fn plane(
    device: &ash::Device,
    (width, height, bytes): (u32, u32, u32),
) -> Result<[vk::DescriptorImageInfo; 1]> {
    let format = if bytes == 1 { vk::Format::R8_UNORM } else { vk::Format::R8G8_UNORM };
    let info = vk::ImageCreateInfo::default()
        .image_type(vk::ImageType::TYPE_2D)
        .format(format)
        .extent(vk::Extent3D { width, height, depth: 1 })
        .mip_levels(1)
        .array_layers(1)
        .samples(vk::SampleCountFlags::TYPE_1)
        .tiling(vk::ImageTiling::LINEAR)
        .usage(vk::ImageUsageFlags::SAMPLED);
    let whole = vk::ImageSubresourceRange::default()
        .aspect_mask(vk::ImageAspectFlags::COLOR)
        .level_count(1)
        .layer_count(1);
    // SAFETY: the memory is new, and as large as the image asks.
    unsafe {
        let image = device.create_image(&info, None)?;
        let size = device.get_image_memory_requirements(image).size;
        device.bind_image_memory(
            image,
            memory(device, size, &noise((width * height * bytes) as usize))?.0,
            0,
        )?;
        let view = vk::ImageViewCreateInfo::default().image(image).view_type(vk::ImageViewType::TYPE_2D);
        let view = device.create_image_view(&view.format(format).subresource_range(whole), None)?;
        Ok([vk::DescriptorImageInfo::default().image_view(view).image_layout(vk::ImageLayout::GENERAL)])
    }
}

impl Lavapipe {
    pub fn new(kernel: &Kernel) -> Result<Self> {
        use vk::DescriptorType as Type;
        // SAFETY: each call gets handles that the calls before it made, and none is ever destroyed.
        unsafe {
            let library = ash::Entry::load().context("cannot load Vulkan")?;
            let application = vk::ApplicationInfo::default().api_version(vk::API_VERSION_1_3);
            let instance = library
                .create_instance(&vk::InstanceCreateInfo::default().application_info(&application), None)?;
            let is_software = |&device: &_| {
                instance.get_physical_device_properties(device).device_type == vk::PhysicalDeviceType::CPU
            };
            let physical = instance
                .enumerate_physical_devices()?
                .into_iter()
                .find(is_software)
                .context("no lavapipe")?;
            let queues = [vk::DeviceQueueCreateInfo::default().queue_priorities(&[1.0])];
            let device = instance.create_device(
                physical,
                &vk::DeviceCreateInfo::default().queue_create_infos(&queues),
                None,
            )?;

            let (input, _) = buffer(&device, &noise(kernel.bytes[0]))?;
            let (written, output) = buffer(&device, &vec![0; kernel.bytes[1]])?;
            if kernel.unused_bytes > 0 {
                memory(&device, kernel.unused_bytes, &[])?;
            }
            let planes = [plane(&device, PLANES[0])?, plane(&device, PLANES[1])?];
            let clamp = vk::SamplerAddressMode::CLAMP_TO_EDGE;
            let sampler = vk::SamplerCreateInfo::default()
                .mag_filter(vk::Filter::LINEAR)
                .min_filter(vk::Filter::LINEAR);
            let sampler =
                device.create_sampler(&sampler.address_mode_u(clamp).address_mode_v(clamp), None)?;
            let sampler = [vk::DescriptorImageInfo::default().sampler(sampler)];

            let write =
                |binding, ty| vk::WriteDescriptorSet::default().dst_binding(binding).descriptor_type(ty);
            let writes = [
                write(BINDINGS[0], Type::STORAGE_BUFFER).buffer_info(&input),
                write(BINDINGS[0] + 1, Type::SAMPLED_IMAGE).image_info(&planes[0]),
                write(BINDINGS[0] + 2, Type::SAMPLED_IMAGE).image_info(&planes[1]),
                write(BINDINGS[1], Type::STORAGE_BUFFER).buffer_info(&written),
                write(BINDINGS[2], Type::SAMPLER).image_info(&sampler),
            ];
            let bindings = writes.map(|write| {
                let binding =
                    vk::DescriptorSetLayoutBinding::default().binding(write.dst_binding).descriptor_count(1);
                binding.descriptor_type(write.descriptor_type).stage_flags(vk::ShaderStageFlags::COMPUTE)
            });
            let sets = [device.create_descriptor_set_layout(
                &vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings),
                None,
            )?];
            let sizes =
                writes.map(|write| vk::DescriptorPoolSize { ty: write.descriptor_type, descriptor_count: 1 });
            let pool = device.create_descriptor_pool(
                &vk::DescriptorPoolCreateInfo::default().max_sets(1).pool_sizes(&sizes),
                None,
            )?;
            let set = vk::DescriptorSetAllocateInfo::default().descriptor_pool(pool).set_layouts(&sets);
            let set = device.allocate_descriptor_sets(&set)?[0];
            device.update_descriptor_sets(&writes.map(|write| write.dst_set(set)), &[]);

            let layout = device
                .create_pipeline_layout(&vk::PipelineLayoutCreateInfo::default().set_layouts(&sets), None)?;
            let words = ash::util::read_spv(&mut std::io::Cursor::new(kernel.spirv))?;
            let module =
                device.create_shader_module(&vk::ShaderModuleCreateInfo::default().code(&words), None)?;
            let stage = vk::PipelineShaderStageCreateInfo::default()
                .stage(vk::ShaderStageFlags::COMPUTE)
                .module(module);
            let info = vk::ComputePipelineCreateInfo::default().stage(stage.name(c"main")).layout(layout);
            let pipeline = device
                .create_compute_pipelines(vk::PipelineCache::null(), &[info], None)
                .map_err(|error| error.1)?[0];
            let pool =
                vk::CommandPoolCreateInfo::default().flags(vk::CommandPoolCreateFlags::RESET_COMMAND_BUFFER);
            let commands = vk::CommandBufferAllocateInfo::default()
                .command_pool(device.create_command_pool(&pool, None)?);
            let commands = device.allocate_command_buffers(&commands.command_buffer_count(1))?[0];
            let queue = device.get_device_queue(0, 0);
            Ok(Self {
                _library: library,
                device,
                queue,
                commands,
                layout,
                pipeline,
                set,
                output,
                kernel: *kernel,
            })
        }
    }
}

impl Machine for Lavapipe {
    fn run(&mut self) -> Result<()> {
        let (device, commands, compute) = (&self.device, self.commands, vk::PipelineBindPoint::COMPUTE);
        // SAFETY: the handles are valid, and the last run has ended. Lavapipe ends each dispatch before it
        // starts the next, so they need no barriers.
        unsafe {
            device.begin_command_buffer(commands, &vk::CommandBufferBeginInfo::default())?;
            device.cmd_bind_pipeline(commands, compute, self.pipeline);
            device.cmd_bind_descriptor_sets(commands, compute, self.layout, 0, &[self.set], &[]);
            for _ in 0..self.kernel.dispatches {
                device.cmd_dispatch(commands, self.kernel.groups[0], self.kernel.groups[1], 1);
            }
            device.end_command_buffer(commands)?;
            device.queue_submit(
                self.queue,
                &[vk::SubmitInfo::default().command_buffers(&[commands])],
                vk::Fence::null(),
            )?;
            Ok(device.queue_wait_idle(self.queue)?)
        }
    }

    fn output(&mut self) -> Result<Vec<u8>> {
        // SAFETY: the output is mapped, has this size, and is not being written.
        Ok(unsafe { std::slice::from_raw_parts(self.output, self.kernel.bytes[1]) }.to_vec())
    }
}
