//! Wrapped resources, and their mappings.

use std::ops::Deref;
use std::sync::{Arc, Mutex, MutexGuard};

use lumasim_runtime::d3d11::{D3D11ResourceFlags, WrapError};
use lumasim_runtime::d3d12::{BarrierLayout, Heap, Mapping, Resource, Result};
use lumasim_runtime::hooks::{Object, ObjectId, lock};

/// A Direct3D 12 resource or heap as Direct3D 11 sees it. It keeps that object alive, and clones refer to
/// the same one.
#[doc(alias = "ID3D11Resource")]
#[derive(Clone, Debug)]
pub struct WrappedResource(pub(crate) Arc<Wrapped>);

#[derive(Debug)]
pub(crate) struct Wrapped {
    pub object: Object,
    /// The device that wrapped it.
    pub gate: Arc<Object>,
    pub target: Target,
    pub flags: D3D11ResourceFlags,
    /// A texture's layout whenever it is acquired.
    pub in_layout: BarrierLayout,
    /// Its layout once it is released.
    pub out_layout: BarrierLayout,
    pub status: Mutex<Status>,
}

#[derive(Debug)]
pub(crate) enum Target {
    Resource(Resource),
    Heap { _kept_alive: Heap },
}

#[derive(Debug)]
pub(crate) struct Status {
    /// A texture's layout after the work recorded so far, or `None` while it is released.
    pub layout: Option<BarrierLayout>,
    pub mappings: u32,
    /// The last batch of work that uses it.
    pub batch: u64,
}

impl WrappedResource {
    /// Its flags: those asked for, with the inferred and the assumed ones.
    #[doc(alias = "GetDesc")]
    pub fn flags(&self) -> D3D11ResourceFlags {
        self.0.flags
    }

    /// Whether Direct3D 11 may use it. That is so from its wrapping until it is released.
    pub fn is_acquired(&self) -> bool {
        self.status().layout.is_some()
    }

    pub(crate) fn id(&self) -> ObjectId {
        self.0.object.id()
    }

    pub(crate) fn status(&self) -> MutexGuard<'_, Status> {
        lock(&self.0.status)
    }

    pub(crate) fn resource(&self) -> Result<&Resource, WrapError> {
        match &self.0.target {
            Target::Resource(resource) => Ok(resource),
            Target::Heap { .. } => Err(WrapError::TilePool),
        }
    }
}

/// Counts as one of a resource's mappings while it lives.
#[derive(Debug)]
pub struct MapGuard {
    resource: WrappedResource,
    _object: Object,
}

impl MapGuard {
    pub(crate) fn new(resource: &WrappedResource, object: Object) -> Self {
        resource.status().mappings += 1;
        Self { resource: resource.clone(), _object: object }
    }
}

impl Drop for MapGuard {
    fn drop(&mut self) {
        self.resource.status().mappings -= 1;
    }
}

/// A [`Mapping`] of a wrapped resource, which the GPU cannot use meanwhile. Dropping it is `Unmap`.
#[doc(alias = "D3D11_MAPPED_SUBRESOURCE")]
#[derive(Debug)]
pub struct WrappedMapping {
    pub(crate) mapping: Mapping,
    pub(crate) row_pitch: Option<u32>,
    pub(crate) _guard: MapGuard,
}

impl WrappedMapping {
    /// The distance between rows, in a row-major texture.
    pub fn row_pitch(&self) -> Option<u32> {
        self.row_pitch
    }
}

impl Deref for WrappedMapping {
    type Target = Mapping;

    fn deref(&self) -> &Mapping {
        &self.mapping
    }
}
