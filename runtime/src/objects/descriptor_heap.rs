//! Descriptor heaps, handles and descriptor copies.

use std::fmt;
use std::sync::Arc;

use crate::device::{Device, Object, State};
use crate::error::{BindingError, Error, Result};
use crate::rules::{check_descriptor_heap, overlapping_slot};
use crate::tracking::HeapState;
use crate::vocabulary::{DescriptorHeapDesc, DescriptorHeapType, DescriptorId, ObjectId, Run};

macro_rules! handles {
    ($($(#[$doc:meta])* $name:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq)]
        pub struct $name {
            /// Tells one device's heaps from another's, whose ids may be the same.
            device: usize,
            pub(crate) id: DescriptorId,
        }

        impl $name {
            /// A handle to no slot.
            pub const NULL: Self = Self { device: 0, id: DescriptorId { heap: ObjectId(0), index: 0 } };

            /// The handle `descriptors` slots further on. It is checked when it is used.
            #[doc(alias = "GetDescriptorHandleIncrementSize")]
            #[must_use]
            pub const fn offset(mut self, descriptors: u32) -> Self {
                self.id.index = self.id.index.saturating_add(descriptors);
                self
            }

            /// The handle that a capture names so, even one whose heap is gone.
 #[doc(hidden)]
 #[inline]
 pub fn new(device: &Device, id: DescriptorId) -> Self {
                Self { device: Arc::as_ptr(&device.0).addr(), id }
            }

            #[inline]
            pub(crate) fn on(self, device: &Device) -> Result<DescriptorId, BindingError> {
                (self == Self::new(device, self.id)).then_some(self.id).ok_or(BindingError::StaleHandle)
            }
        }

        impl fmt::Debug for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(f, "{}({}[{}])", stringify!($name), self.id.heap, self.id.index)
            }
        }
    )*};
}

handles! {
    /// A slot of a descriptor heap, for writing, copying and clearing. It does not keep the heap alive.
    #[doc(alias = "D3D12_CPU_DESCRIPTOR_HANDLE")]
    CpuDescriptorHandle;
    /// A slot of a shader-visible descriptor heap, as the start of a descriptor table.
    #[doc(alias = "D3D12_GPU_DESCRIPTOR_HANDLE")]
    GpuDescriptorHandle;
}

/// An array of descriptors, at first uninitialised. Clones refer to the same one.
#[doc(alias = "ID3D12DescriptorHeap")]
#[derive(Clone, Debug)]
pub struct DescriptorHeap {
    pub(crate) object: Arc<Object>,
    desc: DescriptorHeapDesc,
}

object!(DescriptorHeap, |heap| heap.object);

impl DescriptorHeap {
    /// What it was made from.
    #[doc(alias = "GetDesc")]
    pub fn desc(&self) -> DescriptorHeapDesc {
        self.desc
    }

    /// The CPU's handle to slot `index`. It is checked when it is used.
    #[doc(alias = "GetCPUDescriptorHandleForHeapStart")]
    #[inline]
    pub fn cpu_handle(&self, index: u32) -> CpuDescriptorHandle {
        CpuDescriptorHandle::new(&self.object.device, DescriptorId { heap: self.object.id, index })
    }

    /// The GPU's handle to slot `index`. It is checked when it is used.
    #[doc(alias = "GetGPUDescriptorHandleForHeapStart")]
    pub fn gpu_handle(&self, index: u32) -> GpuDescriptorHandle {
        GpuDescriptorHandle::new(&self.object.device, DescriptorId { heap: self.object.id, index })
    }
}

impl Device {
    /// Makes a descriptor heap.
    #[doc(alias = "CreateDescriptorHeap")]
    pub fn create_descriptor_heap(&self, desc: &DescriptorHeapDesc) -> Result<DescriptorHeap> {
        let desc = *desc;
        let call = |heap| call!(create_descriptor_heap { device: self.id(), heap, desc });
        let (object, ()) = self.create(call, &[], |state, id| {
            check_descriptor_heap(&desc)?;
            let ddi = state.driver.create_descriptor_heap(desc.num_descriptors, desc.shader_visible);
            let ddi = ddi.map_err(Error::driver)?;
            state.bindings.heaps.insert(id, HeapState::new(desc, ddi));
            state.register(id, "descriptor heap", move |state| {
                state.bindings.heaps.remove(&id);
                state.driver.destroy_descriptor_heap(ddi);
            });
            Ok(())
        })?;
        Ok(DescriptorHeap { object: Arc::new(object), desc })
    }

    /// Copies `count` descriptors out of a heap that is not shader-visible.
    #[doc(alias = "CopyDescriptorsSimple")]
    pub fn copy_descriptors_simple(
        &self,
        count: u32,
        target: CpuDescriptorHandle,
        source: CpuDescriptorHandle,
        heap_type: DescriptorHeapType,
    ) -> Result<()> {
        self.copy_descriptors(&[(target, count)], &[(source, count)], heap_type)
    }

    /// Copies the descriptors of the source ranges, in order, to the target ranges. A range is its first
    /// handle and its length. After an error nothing has been copied.
    #[doc(alias = "CopyDescriptors")]
    pub fn copy_descriptors(
        &self,
        targets: &[(CpuDescriptorHandle, u32)],
        sources: &[(CpuDescriptorHandle, u32)],
        heap_type: DescriptorHeapType,
    ) -> Result<()> {
        let runs = |ranges: &[(CpuDescriptorHandle, u32)]| {
            ranges.iter().map(|&(first, count)| (first.id, count)).collect::<Vec<Run>>()
        };
        let call = || {
            call!(copy_descriptors {
                device: self.id(),
                targets: runs(targets),
                sources: runs(sources),
                heap_type
            })
        };
        self.call(call, |state| {
            for &(first, count) in targets {
                state.bindings.heap(first.on(self)?, count, heap_type)?;
            }
            for &(first, count) in sources {
                let heap = state.bindings.heap(first.on(self)?, count, heap_type)?;
                ensure!(!heap.desc.shader_visible, BindingError::CopyFromShaderVisible);
            }
            copy(state, runs(targets), runs(sources), heap_type)
        })
    }
}

fn copy(
    state: &mut State,
    targets: Vec<Run>,
    sources: Vec<Run>,
    heap_type: DescriptorHeapType,
) -> Result<()> {
    let [target_count, source_count] =
        [&targets, &sources].map(|runs| runs.iter().map(|run| u64::from(run.1)).sum());
    if target_count != source_count {
        state.overlook(Err(BindingError::CopyCounts { target_count, source_count }))?;
    }
    overlapping_slot(&targets, &sources).map_or(Ok(()), |index| Err(BindingError::CopyOverlap { index }))?;
    let slots = |(first, count): Run| {
        (first.index..first.index + count).map(move |index| DescriptorId { index, ..first })
    };
    for (target, source) in targets.into_iter().flat_map(slots).zip(sources.into_iter().flat_map(slots)) {
        let from = state.bindings.heap(source, 1, heap_type)?;
        let (viewed, source) = (from.get(source.index).clone(), from.handle(source.index));
        let to = state.bindings.heap(target, 1, heap_type)?;
        to.set(target.index, viewed);
        state.driver.copy_descriptor(to.handle(target.index), source);
    }
    Ok(())
}
