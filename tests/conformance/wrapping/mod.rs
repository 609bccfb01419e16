//! `D3D11_RESOURCE_FLAGS` and `CreateWrappedResource`.

mod bind_flags;
mod map;
mod misc_flags;
pub mod work;

use lumasim::d3d11on12::*;
use lumasim::d3d12::*;

use crate::rig::{RGBA, assert_invalid, create, gpu};

const NONE: ResourceFlags = ResourceFlags::empty();
const UNORDERED: ResourceFlags = ResourceFlags::ALLOW_UNORDERED_ACCESS;

struct Rig {
    device: Device,
    queue: CommandQueue,
    on12: D3D11On12Device,
}

impl Rig {
    fn new() -> Self {
        Self::on(gpu())
    }

    fn on(device: Device) -> Self {
        let queue = device.create_command_queue(CommandListType::Direct).unwrap();
        Self { on12: D3D11On12Device::new(&queue).unwrap(), device, queue }
    }

    fn wrap(&self, resource: &Resource, flags: D3D11ResourceFlags) -> Result<WrappedResource> {
        self.on12.create_wrapped_resource(resource, &flags, BarrierLayout::Common, BarrierLayout::Common)
    }

    /// Makes a resource that the CPU can reach, and wraps it.
    fn make(&self, desc: ResourceDesc, flags: D3D11ResourceFlags) -> Result<WrappedResource> {
        self.wrap(&create(&self.device, &desc).unwrap(), flags)
    }

    /// A wrapped buffer that holds `bytes`.
    fn filled(&self, bytes: &[u8], flags: D3D11ResourceFlags) -> WrappedResource {
        let resource = create(&self.device, &buffer(bytes.len() as u64, UNORDERED)).unwrap();
        resource.map(0).unwrap().write(0, bytes).unwrap();
        self.wrap(&resource, flags).unwrap()
    }

    fn read(&mut self, resource: &WrappedResource, flags: MapFlags) -> Result<Vec<u8>> {
        let mapping = self.on12.map(resource, 0, MapType::Read, flags)?;
        mapping.read(0, mapping.size())
    }
}

fn buffer(size: u64, flags: ResourceFlags) -> ResourceDesc {
    ResourceDesc::buffer(size).with_flags(flags)
}

fn texture(flags: ResourceFlags) -> ResourceDesc {
    ResourceDesc::texture_2d(RGBA, 16, 16).with_flags(flags)
}

fn depth() -> ResourceDesc {
    ResourceDesc::texture_2d(Format::R32_TYPELESS, 16, 16).with_flags(ResourceFlags::ALLOW_DEPTH_STENCIL)
}

fn inferred() -> D3D11ResourceFlags {
    D3D11ResourceFlags::default()
}

fn bind(flags: BindFlags) -> D3D11ResourceFlags {
    inferred().with_bind_flags(flags)
}

fn misc(flags: MiscFlags) -> D3D11ResourceFlags {
    inferred().with_misc_flags(flags)
}

fn cpu(flags: CpuAccessFlags) -> D3D11ResourceFlags {
    inferred().with_cpu_access_flags(flags)
}

fn structured(stride: u32) -> D3D11ResourceFlags {
    misc(MiscFlags::BUFFER_STRUCTURED).with_structure_byte_stride(stride)
}

/// The flags that a wrapped resource ends up with.
#[track_caller]
fn outcome(desc: ResourceDesc, flags: D3D11ResourceFlags) -> D3D11ResourceFlags {
    Rig::new().make(desc, flags).unwrap().flags()
}

#[track_caller]
fn assert_not_wrapped(desc: ResourceDesc, flags: D3D11ResourceFlags) {
    assert_invalid(Rig::new().make(desc, flags), MessageId::LUMASIM_D3D11_INVALID_FLAGS);
}
