//! Shared handles, which are good within the process, and heaps in the program's own memory.

#![allow(unsafe_code, reason = "a heap in memory that the program vouches for")]

use std::ptr::NonNull;
use std::sync::{Arc, Mutex, Weak};

use lumasim_com::{
    Fault, Guid, HResult, Handle, Ignored, In, Out, Result, Unknown, WideChar, create, lock, require,
};

use super::Device;
use crate::objects::{Fence, Heap, Resource};
use crate::{os, rt};

enum Target {
    Heap(rt::SharedHandle),
    Fence(rt::SharedHandle, u32),
    Resource(rt::Resource),
}

struct Export {
    target: Target,
    name: Option<Vec<WideChar>>,
}

/// What a device has shared. We do not hear when a handle is closed, so that lives as long as the device.
#[derive(Default)]
pub struct Exports(Mutex<Vec<Arc<Export>>>);

/// The process's handles. A number that the system gives out again replaces its older meaning.
static HANDLES: Mutex<Vec<(Handle, Weak<Export>)>> = Mutex::new(Vec::new());

fn new_handle(export: &Arc<Export>, out: Out<Handle>) -> Result {
    out.set(Handle(0))?;
    let (handle, mut handles) = (os::new_handle()?, lock(&HANDLES));
    handles.retain(|(known, export)| *known != handle && export.strong_count() > 0);
    handles.push((handle, Arc::downgrade(export)));
    out.set(handle)
}

fn find(wanted: impl Fn(Handle, &Export) -> bool) -> Option<Arc<Export>> {
    lock(&HANDLES)
        .iter()
        .find_map(|(handle, export)| export.upgrade().filter(|export| wanted(*handle, export)))
}

impl Device {
    pub(super) fn export(
        &self,
        object: Unknown,
        _security: Ignored,
        _access: u32,
        name: In<WideChar>,
        out: Out<Handle>,
    ) -> Result {
        let is_shared = |resource: &&Resource| {
            resource.raw.heap_desc().is_some_and(|heap| heap.flags.contains(rt::HeapFlags::SHARED))
        };
        let target = match (
            object.downcast::<Heap>(),
            object.downcast::<Fence>(),
            object.downcast().filter(is_shared),
        ) {
            (Some(heap), ..) => Target::Heap(heap.create_shared_handle()?),
            (_, Some(fence), _) => Target::Fence(fence.raw.create_shared_handle()?, fence.flags),
            (.., Some(resource)) => Target::Resource(resource.raw.clone()),
            _ => return Err(Fault::Invalid("the object is no shared heap, resource or fence")),
        };
        let name = name.terminated();
        if name.is_some() && find(|_, export| export.name == name).is_some() {
            return Err(HResult::DXGI_ERROR_NAME_ALREADY_EXISTS.into());
        }
        let export = Arc::new(Export { target, name });
        new_handle(&export, out)?;
        lock(&self.exports.0).push(export);
        Ok(())
    }

    pub(super) fn find_export(&self, name: In<WideChar>, _access: u32, out: Out<Handle>) -> Result {
        let name = name.terminated();
        let export = find(|_, export| name.is_some() && export.name == name);
        new_handle(&export.ok_or(Fault::Invalid("nothing in this process is shared under the name"))?, out)
    }

    pub(super) fn import(&self, handle: Handle, iid: In<Guid>, out: Out<Unknown>) -> Result<HResult> {
        out.offer(lumasim_com::Plain::ZERO);
        let export =
            find(|known, _| known == handle).ok_or(Fault::Invalid("this process did not make the handle"))?;
        match &export.target {
            Target::Heap(handle) => create(iid, out, || Ok(Heap::new(self, self.open_shared_heap(handle)?))),
            Target::Fence(handle, flags) => {
                create(iid, out, || Ok(Fence::wrap(self, self.open_shared_fence(handle)?, *flags)))
            }
            Target::Resource(resource)
                if lock(&self.exports.0).iter().any(|own| Arc::ptr_eq(own, &export)) =>
            {
                create(iid, out, || Ok(Resource::wrap(self, resource.clone())))
            }
            Target::Resource(_) => Err(Fault::lacks("another device's committed resource")),
        }
    }

    fn heap_in(&self, address: NonNull<u8>, size: usize) -> Result<Heap> {
        require(address.addr().get().is_multiple_of(4096), "the address is not that of a page")?;
        // SAFETY: Direct3D has the program keep the memory for as long as the heap is in use.
        let memory = unsafe { rt::SharedMemory::from_raw_parts(address, size) };
        Ok(Heap::new(self, self.open_existing_heap_from_address(&memory)?))
    }

    pub(super) fn heap_at(
        &self,
        address: Out<u8>,
        size: Option<usize>,
        iid: In<Guid>,
        out: Out<Unknown>,
    ) -> Result<HResult> {
        create(iid, out, || {
            let address = NonNull::new(address.raw()).ok_or(Fault::Invalid("the address is null"))?;
            self.heap_in(address, size.map_or_else(|| os::allocation_size(address), Ok)?)
        })
    }

    pub(super) fn heap_in_mapping(
        &self,
        mapping: Handle,
        iid: In<Guid>,
        out: Out<Unknown>,
    ) -> Result<HResult> {
        create(iid, out, || {
            let view = os::View::new(mapping)?;
            let heap = self.heap_in(view.0, view.1)?;
            lock(&self.views).push(view);
            Ok(heap)
        })
    }
}
