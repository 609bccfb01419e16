//! A device with the test shaders, each of which turns probes into results.

use std::cell::OnceCell;

use lumasim::d3d12::*;
use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng, TestRunner};

use crate::common::{profile, seeded};

/// The operands of one thread.
pub type Probe = [[u32; 4]; 2];

pub const UAV: ResourceFlags = ResourceFlags::ALLOW_UNORDERED_ACCESS;
pub const VIEW_SLOTS: u32 = 4;
const MAX_PROBES: u64 = 4096;

#[derive(Clone, Copy)]
pub enum Shader {
    Arguments,
    Buffers,
    Textures,
}

impl Shader {
    pub fn spirv(self) -> &'static [u8] {
        match self {
            Self::Arguments => include_bytes!("shaders/arguments.spv"),
            Self::Buffers => include_bytes!("shaders/buffers.spv"),
            Self::Textures => include_bytes!("shaders/textures.spv"),
        }
    }
}

/// Parameters 0 to 2, which `probe.hlsli` needs.
pub fn probe_parameters() -> RootSignatureDesc {
    let register = Register::new(0, 1);
    RootSignatureDesc::new().constants(register, 2).srv(register).uav(register)
}

/// Registers that all show a table's first descriptor.
pub fn aliases(range_type: DescriptorRangeType, count: u32) -> impl Iterator<Item = DescriptorRange> {
    (0..count).map(move |register| DescriptorRange::new(range_type, register, 1).with_offset(0))
}

pub fn at(x: u32) -> Probe {
    [[x, 0, 0, 0], [0; 4]]
}

pub fn runner(cases: u32) -> TestRunner {
    TestRunner::new(seeded(cases))
}

pub fn rng() -> TestRng {
    TestRng::deterministic_rng(RngAlgorithm::XorShift)
}

pub fn noise(len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    rng().fill_bytes(&mut bytes);
    bytes
}

/// The id of the rule that a call broke.
#[track_caller]
pub fn refusal<T: std::fmt::Debug>(result: Result<T>) -> &'static str {
    let error = result.unwrap_err();
    assert_eq!(error.hresult(), HResult::E_INVALIDARG, "{error}");
    error.message_id().name()
}

pub struct Rig {
    pub device: Device,
    pub queue: CommandQueue,
    pub views: DescriptorHeap,
    pub samplers: DescriptorHeap,
    pub signature: RootSignature,
    pipelines: [OnceCell<ComputePipeline>; 3],
    probes: Resource,
    results: Resource,
}

impl Rig {
    pub fn new() -> Self {
        Self::on(Device::builder())
    }

    /// No two pages are neighbours, so views that cross one need two translations.
    pub fn scattered() -> Self {
        Self::on(Device::builder().profile(profile(&[("mmu.scatter_pages", "true")])))
    }

    pub fn on(builder: DeviceBuilder) -> Self {
        use DescriptorRangeType::{Cbv, Sampler, Srv, Uav};
        let device = builder.threads(1).build().unwrap();
        let heap = |kind, count| {
            device.create_descriptor_heap(&DescriptorHeapDesc::new(kind, count).shader_visible())
        };
        let array = DescriptorRange::new(Srv, Register::new(0, 2), DescriptorRange::UNBOUNDED).with_offset(0);
        let views = aliases(Srv, 9).chain(aliases(Uav, 5)).chain(aliases(Cbv, 2)).chain([array]);
        Self {
            queue: device.create_command_queue(CommandListType::Direct).unwrap(),
            views: heap(DescriptorHeapType::CbvSrvUav, VIEW_SLOTS).unwrap(),
            samplers: heap(DescriptorHeapType::Sampler, 1).unwrap(),
            signature: device
                .create_root_signature(&probe_parameters().table(views).table(aliases(Sampler, 2)))
                .unwrap(),
            pipelines: Default::default(),
            probes: device.create_buffer(HeapType::Upload, MAX_PROBES * 32).unwrap(),
            results: resource(&device, ResourceDesc::buffer(MAX_PROBES * 16).with_flags(UAV)),
            device,
        }
    }

    /// A resource that the CPU can reach.
    pub fn resource(&self, desc: ResourceDesc) -> Resource {
        resource(&self.device, desc)
    }

    pub fn buffer(&self, bytes: &[u8]) -> Resource {
        let buffer = self.resource(ResourceDesc::buffer(bytes.len() as u64).with_flags(UAV));
        buffer.map(0).unwrap().write(0, bytes).unwrap();
        buffer
    }

    pub fn heap(&self, heap_type: DescriptorHeapType, count: u32) -> DescriptorHeap {
        self.device.create_descriptor_heap(&DescriptorHeapDesc::new(heap_type, count)).unwrap()
    }

    pub fn srv(&self, resource: &Resource, desc: ShaderResourceViewDesc) -> Result<()> {
        self.device.try_create_shader_resource_view(Some(resource), Some(&desc), self.views.cpu_handle(0))
    }

    pub fn uav(&self, resource: &Resource, desc: UnorderedAccessViewDesc) -> Result<()> {
        self.device.try_create_unordered_access_view(
            Some(resource),
            None,
            Some(&desc),
            self.views.cpu_handle(0),
        )
    }

    pub fn sampler(&self, desc: SamplerDesc) -> Result<()> {
        self.device.try_create_sampler2(&desc, self.samplers.cpu_handle(0))
    }

    pub fn list(&self) -> CommandList {
        self.device.create_command_list(CommandListType::Direct).unwrap()
    }

    pub fn finish(&self, mut list: CommandList) -> Result<()> {
        list.close()?;
        self.queue.execute(&[&list])?;
        self.queue.wait_idle()
    }

    /// A list that is ready to dispatch `shader` on the first view and sampler.
    pub fn bound(&self, shader: Shader) -> CommandList {
        let compile = || self.device.create_compute_pipeline(&self.signature, shader.spirv()).unwrap();
        let mut list = self.list();
        list.set_descriptor_heaps(&[&self.views, &self.samplers]).unwrap();
        list.set_compute_root_signature(&self.signature).unwrap();
        list.set_pipeline_state(self.pipelines[shader as usize].get_or_init(compile)).unwrap();
        list.set_compute_root_descriptor_table(3, self.views.gpu_handle(0)).unwrap();
        list.set_compute_root_descriptor_table(4, self.samplers.gpu_handle(0)).unwrap();
        list
    }

    pub fn record(&self, list: &mut CommandList, operation: u32, probes: &[Probe]) -> Result<()> {
        self.probes.map(0)?.write(0, bytemuck::cast_slice(probes))?;
        list.set_compute_root_32bit_constants(0, &[operation, probes.len() as u32], 0)?;
        list.set_compute_root_shader_resource_view(1, &self.probes, 0)?;
        list.set_compute_root_unordered_access_view(2, &self.results, 0)?;
        list.dispatch(probes.len().div_ceil(32) as u32, 1, 1)
    }

    pub fn results(&self, count: usize) -> Vec<[u32; 4]> {
        let bytes = self.results.map(0).unwrap().read(0, count as u64 * 16).unwrap();
        bytes.chunks(16).map(bytemuck::pod_read_unaligned).collect()
    }

    pub fn run_list(&self, mut list: CommandList, operation: u32, probes: &[Probe]) -> Result<Vec<[u32; 4]>> {
        self.record(&mut list, operation, probes)?;
        self.finish(list).map(|()| self.results(probes.len()))
    }

    pub fn run(&self, shader: Shader, operation: u32, probes: &[Probe]) -> Vec<[u32; 4]> {
        self.run_list(self.bound(shader), operation, probes).unwrap()
    }

    pub fn message_ids(&self) -> Vec<&'static str> {
        self.device.take_messages().iter().map(|message| message.id.name()).collect()
    }
}

fn resource(device: &Device, desc: ResourceDesc) -> Resource {
    device
        .create_committed_resource(HeapType::SYSTEM, HeapFlags::empty(), &desc, BarrierLayout::Common)
        .unwrap()
}
