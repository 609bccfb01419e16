//! The half of each call that checks Direct3D 11's rules and is recorded. It gives the GPU no work.

use std::sync::{Arc, Mutex};

use lumasim_runtime::d3d11::{BindFlags, CpuAccessFlags, D3D11ResourceFlags, MapFlags, MapType, WrapError};
use lumasim_runtime::d3d12::{
    BarrierLayout, CommandListType, CommandQueue, Device, DeviceError, Heap, Resource, Result,
    ShaderResourceViewDesc, UnorderedAccessViewDesc,
};
use lumasim_runtime::hooks::{Call, Object, ObjectId, call, check_owner, layer_call, layer_create};

use crate::resource::{MapGuard, Status, Target, Wrapped, WrappedResource};
use crate::{inference, view};

/// Direct3D 11.1's `t`, `u` and `b` registers.
pub(crate) const SLOTS: [(BindFlags, usize); 3] =
    [(BindFlags::SHADER_RESOURCE, 128), (BindFlags::UNORDERED_ACCESS, 64), (BindFlags::CONSTANT_BUFFER, 14)];

/// The identity of one D3D11On12 device.
#[derive(Clone, Debug)]
pub struct Gate(Arc<Object>);

fn ids(resources: &[&WrappedResource]) -> Vec<ObjectId> {
    resources.iter().map(|resource| resource.id()).collect()
}

#[allow(missing_docs, reason = "each is the half of the device's call of that name")]
impl Gate {
    pub fn new(queue: &CommandQueue) -> Result<Self> {
        let call = |device| call!(d3d11_create_device { queue: queue.id(), device });
        let (object, ()) = layer_create(queue.device(), "D3D11On12 device", call, || {
            ensure!(queue.kind() == CommandListType::Direct, WrapError::Queue { kind: queue.kind() });

            Ok(())
        })?;
        Ok(Self(Arc::new(object)))
    }

    pub fn device(&self) -> &Device {
        self.0.device()
    }

    pub fn wrap_resource(
        &self,
        resource: &Resource,
        flags: D3D11ResourceFlags,
        layouts: [BarrierLayout; 2],
    ) -> Result<WrappedResource> {
        let [in_layout, out_layout] = layouts;
        let call = |wrapped| {
            call!(d3d11_wrap_resource {
                device: self.0.id(),
                wrapped,
                resource: resource.id(),
                flags,
                in_layout,
                out_layout,
            })
        };
        let decodes = self.device().can_decode_to(resource);
        self.wrap(call, Target::Resource(resource.clone()), layouts, || {
            check_owner(self.device(), resource.object())?;
            Ok(inference::resource_flags(resource, decodes, &flags)?)
        })
    }

    pub fn wrap_heap(&self, heap: &Heap, flags: D3D11ResourceFlags) -> Result<WrappedResource> {
        let call = |wrapped| call!(d3d11_wrap_heap { device: self.0.id(), wrapped, heap: heap.id(), flags });
        self.wrap(call, Target::Heap { _kept_alive: heap.clone() }, [BarrierLayout::Undefined; 2], || {
            check_owner(self.device(), heap.object())?;
            Ok(inference::heap_flags(&heap.desc(), &flags)?)
        })
    }

    fn wrap(
        &self,
        call: impl FnOnce(ObjectId) -> Call<'static>,
        target: Target,
        [in_layout, out_layout]: [BarrierLayout; 2],
        infer: impl FnOnce() -> Result<D3D11ResourceFlags>,
    ) -> Result<WrappedResource> {
        let (object, flags) = layer_create(self.device(), "wrapped resource", call, infer)?;
        let status = Mutex::new(Status { layout: Some(in_layout), mappings: 0, batch: 0 });
        Ok(WrappedResource(Arc::new(Wrapped {
            object,
            gate: self.0.clone(),
            target,
            flags,
            in_layout,
            out_layout,
            status,
        })))
    }

    pub fn acquire(&self, resources: &[&WrappedResource]) -> Result<()> {
        layer_call(
            self.device(),
            || call!(d3d11_acquire { device: self.0.id(), resources: ids(resources) }),
            || {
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
        layer_call(
            self.device(),
            || call!(d3d11_release { device: self.0.id(), resources: ids(resources) }),
            || {
                for resource in resources {
                    self.owns(resource)?;
                    ensure!(resource.status().mappings == 0, WrapError::Mapped);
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
        let call = || {
            call!(d3d11_create_shader_resource_view {
                device: self.0.id(),
                resource: resource.id(),
                desc: desc.copied(),
            })
        };
        layer_call(self.device(), call, || {
            self.owns(resource).and_then(|()| Ok(view::shader_resource(resource, desc)?))
        })
    }

    pub fn unordered_access_view(
        &self,
        resource: &WrappedResource,
        desc: Option<&UnorderedAccessViewDesc>,
    ) -> Result<Option<UnorderedAccessViewDesc>> {
        let call = || {
            call!(d3d11_create_unordered_access_view {
                device: self.0.id(),
                resource: resource.id(),
                desc: desc.copied(),
            })
        };
        layer_call(self.device(), call, || {
            self.owns(resource).and_then(|()| Ok(view::unordered_access(resource, desc)?))
        })
    }

    pub fn copy(&self, target: &WrappedResource, source: &WrappedResource) -> Result<()> {
        let call =
            || call!(d3d11_copy_resource { device: self.0.id(), target: target.id(), source: source.id() });
        layer_call(self.device(), call, || self.check_work(&[source], &[target]))
    }

    /// Takes the resources of the `t`, `u` and `b` registers.
    pub fn dispatch(&self, bound: &[Vec<&WrappedResource>; 3]) -> Result<()> {
        let [read, written, constants] = bound;
        let call = || {
            call!(d3d11_dispatch {
                device: self.0.id(),
                shader_resources: ids(read),
                unordered_access: ids(written),
                constant_buffers: ids(constants),
            })
        };
        layer_call(self.device(), call, || {
            for (resources, (needed, most)) in bound.iter().zip(SLOTS) {
                ensure!(
                    resources.len() <= most,
                    WrapError::Slots { class: needed, count: resources.len(), most }
                );
                resources.iter().try_for_each(|resource| view::require_bind(resource, needed))?;
            }
            self.check_work(&[read.as_slice(), constants].concat(), written)
        })
    }

    pub fn map(&self, resource: &WrappedResource, map_type: MapType, flags: MapFlags) -> Result<MapGuard> {
        let call = |mapping| {
            call!(d3d11_map { device: self.0.id(), mapping, resource: resource.id(), map_type, flags })
        };
        let (object, ()) = layer_create(self.device(), "wrapped mapping", call, || {
            self.check_usable(resource)?;
            let needed = match map_type {
                MapType::Read => CpuAccessFlags::READ,
                MapType::Write => CpuAccessFlags::WRITE,
                MapType::ReadWrite => CpuAccessFlags::all(),
                MapType::WriteDiscard | MapType::WriteNoOverwrite => Err(WrapError::MapType { map_type })?,
            };
            let flags = resource.flags().cpu_access_flags;
            ensure!(flags.contains(needed), WrapError::MapAccess { map_type, flags });

            Ok(())
        })?;
        Ok(MapGuard::new(resource, object))
    }

    fn owns(&self, resource: &WrappedResource) -> Result<()> {
        ensure!(Arc::ptr_eq(&self.0, &resource.0.gate), DeviceError::ForeignObject);
        Ok(())
    }

    fn check_work(&self, inputs: &[&WrappedResource], outputs: &[&WrappedResource]) -> Result<()> {
        for resource in inputs.iter().chain(outputs) {
            self.check_usable(resource)?;
            ensure!(resource.status().mappings == 0, WrapError::Mapped);
        }
        let written = ids(outputs);
        ensure!(inputs.iter().all(|input| !written.contains(&input.id())), WrapError::InputAndOutput);
        Ok(())
    }

    fn check_usable(&self, resource: &WrappedResource) -> Result<()> {
        self.owns(resource)?;
        resource.resource()?;
        ensure!(resource.is_acquired(), WrapError::Released);
        Ok(())
    }
}
