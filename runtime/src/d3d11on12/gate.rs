//! The half of each call that checks Direct3D 11's rules and is recorded. It gives the GPU no work.

use std::sync::{Arc, Mutex};

use super::flags::{BindFlags, CpuAccessFlags, D3D11ResourceFlags, MapFlags, MapType};
use super::resource::{MapGuard, Status, Target, Wrapped, WrappedResource};
use super::{WrapCall as Call, WrapError as Broken, inference, view};
use crate::binding::api::{ShaderResourceViewDesc, UnorderedAccessViewDesc};
use crate::capture::ObjectId;
use crate::command_list::{BarrierLayout, CommandListType};
use crate::device::{Device, DeviceError, Object, State};
use crate::error::Result;
use crate::heap::Heap;
use crate::queue::CommandQueue;
use crate::resource::Resource;

/// Direct3D 11.1's `t`, `u` and `b` registers.
pub(super) const SLOTS: [(BindFlags, usize); 3] =
    [(BindFlags::SHADER_RESOURCE, 128), (BindFlags::UNORDERED_ACCESS, 64), (BindFlags::CONSTANT_BUFFER, 14)];

/// The identity of one D3D11On12 device.
#[derive(Clone, Debug)]
pub(super) struct Gate(Arc<Object>);

fn ids(resources: &[&WrappedResource]) -> Vec<ObjectId> {
    resources.iter().map(|resource| resource.id()).collect()
}

impl Gate {
    pub fn new(queue: &CommandQueue) -> Result<Self> {
        let call = |device| Call::CreateDevice { queue: queue.id(), device };
        let (object, ()) = queue.device().create(call, &[], |state, id| {
            ensure!(queue.kind() == CommandListType::Direct, Broken::Queue { kind: queue.kind() });
            state.register(id, "D3D11On12 device", |_| ());
            Ok(())
        })?;
        Ok(Self(Arc::new(object)))
    }

    pub fn device(&self) -> &Device {
        &self.0.device
    }

    pub fn wrap_resource(
        &self,
        resource: &Resource,
        flags: D3D11ResourceFlags,
        layouts: [BarrierLayout; 2],
    ) -> Result<WrappedResource> {
        let [in_layout, out_layout] = layouts;
        let call = |wrapped| Call::WrapResource {
            device: self.0.id,
            wrapped,
            resource: resource.id(),
            flags,
            in_layout,
            out_layout,
        };
        self.wrap(call, Target::Resource(resource.clone()), layouts, |state| {
            self.device().owns(&resource.0.object)?;
            Ok(inference::resource_flags(&*state.driver, resource, &flags)?)
        })
    }

    pub fn wrap_heap(&self, heap: &Heap, flags: D3D11ResourceFlags) -> Result<WrappedResource> {
        let call = |wrapped| Call::WrapHeap { device: self.0.id, wrapped, heap: heap.id(), flags };
        self.wrap(call, Target::Heap { _kept_alive: heap.clone() }, [BarrierLayout::Undefined; 2], |_| {
            self.device().owns(&heap.0.object)?;
            Ok(inference::heap_flags(&heap.desc(), &flags)?)
        })
    }

    fn wrap(
        &self,
        call: impl FnOnce(ObjectId) -> Call,
        target: Target,
        [in_layout, out_layout]: [BarrierLayout; 2],
        infer: impl FnOnce(&State) -> Result<D3D11ResourceFlags>,
    ) -> Result<WrappedResource> {
        let (object, flags) = self.device().create(call, &[], |state, id| {
            let flags = infer(state)?;
            state.register(id, "wrapped resource", |_| ());
            Ok(flags)
        })?;
        let status = Mutex::new(Status { layout: Some(in_layout), mappings: 0, batch: 0 });
        Ok(WrappedResource(Arc::new(Wrapped {
            object,
            gate: self.clone(),
            target,
            flags,
            in_layout,
            out_layout,
            status,
        })))
    }

    pub fn acquire(&self, resources: &[&WrappedResource]) -> Result<()> {
        self.device().call(
            || Call::Acquire { device: self.0.id, resources: ids(resources) },
            |_| {
                resources.iter().try_for_each(|resource| self.owns(resource))?;
                for resource in resources {
                    resource.status().layout.get_or_insert(resource.0.in_layout);
                }
                Ok(())
            },
        )
    }

    /// Returns the layout that each resource was left in, unless it was released already.
    pub fn release(&self, resources: &[&WrappedResource]) -> Result<Vec<Option<BarrierLayout>>> {
        self.device().call(
            || Call::Release { device: self.0.id, resources: ids(resources) },
            |_| {
                for resource in resources {
                    self.owns(resource)?;
                    ensure!(resource.status().mappings == 0, Broken::Mapped);
                }
                Ok(resources.iter().map(|resource| resource.status().layout.take()).collect())
            },
        )
    }

    pub fn shader_resource_view(
        &self,
        resource: &WrappedResource,
        desc: Option<&ShaderResourceViewDesc>,
    ) -> Result<Option<ShaderResourceViewDesc>> {
        let call = || Call::CreateShaderResourceView {
            device: self.0.id,
            resource: resource.id(),
            desc: desc.copied(),
        };
        self.device()
            .call(call, |_| self.owns(resource).and_then(|()| Ok(view::shader_resource(resource, desc)?)))
    }

    pub fn unordered_access_view(
        &self,
        resource: &WrappedResource,
        desc: Option<&UnorderedAccessViewDesc>,
    ) -> Result<Option<UnorderedAccessViewDesc>> {
        let call = || Call::CreateUnorderedAccessView {
            device: self.0.id,
            resource: resource.id(),
            desc: desc.copied(),
        };
        self.device()
            .call(call, |_| self.owns(resource).and_then(|()| Ok(view::unordered_access(resource, desc)?)))
    }

    pub fn copy(&self, target: &WrappedResource, source: &WrappedResource) -> Result<()> {
        let call = || Call::CopyResource { device: self.0.id, target: target.id(), source: source.id() };
        self.device().call(call, |_| self.check_work(&[source], &[target]))
    }

    /// Takes the resources of the `t`, `u` and `b` registers.
    pub fn dispatch(&self, bound: &[Vec<&WrappedResource>; 3]) -> Result<()> {
        let [read, written, constants] = bound;
        let call = || Call::Dispatch {
            device: self.0.id,
            shader_resources: ids(read),
            unordered_access: ids(written),
            constant_buffers: ids(constants),
        };
        self.device().call(call, |_| {
            for (resources, (needed, most)) in bound.iter().zip(SLOTS) {
                ensure!(
                    resources.len() <= most,
                    Broken::Slots { class: needed, count: resources.len(), most }
                );
                resources.iter().try_for_each(|resource| view::require_bind(resource, needed))?;
            }
            self.check_work(&[read.as_slice(), constants].concat(), written)
        })
    }

    pub fn map(&self, resource: &WrappedResource, map_type: MapType, flags: MapFlags) -> Result<MapGuard> {
        let call =
            |mapping| Call::Map { device: self.0.id, mapping, resource: resource.id(), map_type, flags };
        let (object, ()) = self.device().create(call, &[], |state, id| {
            self.check_usable(resource)?;
            let needed = match map_type {
                MapType::Read => CpuAccessFlags::READ,
                MapType::Write => CpuAccessFlags::WRITE,
                MapType::ReadWrite => CpuAccessFlags::all(),
                MapType::WriteDiscard | MapType::WriteNoOverwrite => Err(Broken::MapType { map_type })?,
            };
            let flags = resource.flags().cpu_access_flags;
            ensure!(flags.contains(needed), Broken::MapAccess { map_type, flags });
            state.register(id, "wrapped mapping", |_| ());
            Ok(())
        })?;
        Ok(MapGuard::new(resource, object))
    }

    fn owns(&self, resource: &WrappedResource) -> Result<()> {
        ensure!(Arc::ptr_eq(&self.0, &resource.0.gate.0), DeviceError::ForeignObject);
        Ok(())
    }

    fn check_work(&self, inputs: &[&WrappedResource], outputs: &[&WrappedResource]) -> Result<()> {
        for resource in inputs.iter().chain(outputs) {
            self.check_usable(resource)?;
            ensure!(resource.status().mappings == 0, Broken::Mapped);
        }
        let written = ids(outputs);
        ensure!(inputs.iter().all(|input| !written.contains(&input.id())), Broken::InputAndOutput);
        Ok(())
    }

    fn check_usable(&self, resource: &WrappedResource) -> Result<()> {
        self.owns(resource)?;
        resource.resource()?;
        ensure!(resource.is_acquired(), Broken::Released);
        Ok(())
    }
}
