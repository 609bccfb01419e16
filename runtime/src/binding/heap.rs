//! Descriptor heaps, handles and descriptor copies.

use std::fmt;
use std::sync::Arc;

use lumasim_driver::binding::{Handle, HeapId};
use serde::{Deserialize, Serialize};

use super::uses::Viewed;
use super::{BindingCall, BindingError, DeviceBindings};
use crate::capture::ObjectId;
use crate::device::{Device, Object, State};
use crate::error::{Error, Result};

const MAX_VISIBLE_VIEWS: u32 = 1_000_000;
const MAX_VISIBLE_SAMPLERS: u32 = 2048;
/// Direct3D limits the other heaps only by memory. This keeps one to a third of a gigabyte on the host.
const MAX_DESCRIPTORS: u32 = 1 << 22;

/// What a descriptor heap holds.
#[doc(alias = "D3D12_DESCRIPTOR_HEAP_TYPE")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum DescriptorHeapType {
    /// Constant buffer, shader resource and unordered access views.
    CbvSrvUav = 0,
    /// Samplers.
    Sampler = 1,
    /// Render-target views.
    Rtv = 2,
    /// Depth-stencil views.
    Dsv = 3,
}

/// A descriptor heap to make.
#[doc(alias = "D3D12_DESCRIPTOR_HEAP_DESC")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct DescriptorHeapDesc {
    /// What it holds.
    pub heap_type: DescriptorHeapType,
    /// How many.
    pub num_descriptors: u32,
    /// Whether descriptor tables can point into it. If so, descriptors cannot be copied out of it.
    #[doc(alias = "D3D12_DESCRIPTOR_HEAP_FLAG_SHADER_VISIBLE")]
    #[serde(default)]
    pub shader_visible: bool,
}

impl DescriptorHeapDesc {
    /// A heap that only the CPU sees.
    pub const fn new(heap_type: DescriptorHeapType, num_descriptors: u32) -> Self {
        Self { heap_type, num_descriptors, shader_visible: false }
    }

    /// Lets shaders see it.
    #[must_use]
    pub const fn shader_visible(self) -> Self {
        Self { shader_visible: true, ..self }
    }

    fn check(&self) -> Result<(), BindingError> {
        let Self { heap_type, num_descriptors: count, shader_visible } = *self;
        let limit = match heap_type {
            _ if !shader_visible => u32::MAX,
            DescriptorHeapType::CbvSrvUav => MAX_VISIBLE_VIEWS,
            DescriptorHeapType::Sampler => MAX_VISIBLE_SAMPLERS,
            _ => return Err(BindingError::HeapVisibility { heap_type }),
        };
        ensure!(
            (1..=limit).contains(&count),
            BindingError::HeapSize { heap_type, count, limit: limit.min(MAX_DESCRIPTORS) }
        );
        ensure!(count <= MAX_DESCRIPTORS, BindingError::HeapTooLarge { count, limit: MAX_DESCRIPTORS });
        Ok(())
    }
}

/// A slot of a descriptor heap, as a capture names it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct DescriptorId {
    /// The heap.
    pub heap: ObjectId,
    /// The slot.
    pub index: u32,
}

macro_rules! handles {
    ($($(#[$doc:meta])* $name:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq)]
        pub struct $name {
            /// Tells one device's heaps from another's, whose ids may be the same.
            device: usize,
            pub(super) id: DescriptorId,
        }

        impl $name {
            /// The handle `descriptors` slots further on. It is checked when it is used.
            #[doc(alias = "GetDescriptorHandleIncrementSize")]
            #[must_use]
            pub const fn offset(mut self, descriptors: u32) -> Self {
                self.id.index = self.id.index.saturating_add(descriptors);
                self
            }

            #[inline]
            pub(super) fn new(device: &Device, id: DescriptorId) -> Self {
                Self { device: Arc::as_ptr(&device.0).addr(), id }
            }

            #[inline]
            pub(super) fn on(self, device: &Device) -> Result<DescriptorId, BindingError> {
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
    pub(super) object: Arc<Object>,
    desc: DescriptorHeapDesc,
}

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

/// The runtime's side of a descriptor heap.
#[derive(Debug)]
pub(super) struct HeapState {
    pub desc: DescriptorHeapDesc,
    ddi: HeapId,
    /// Up to the last slot that was written.
    slots: Vec<Viewed>,
}

impl HeapState {
    pub fn handle(&self, index: u32) -> Handle {
        Handle { heap: self.ddi, index }
    }

    pub fn get(&self, index: u32) -> &Viewed {
        self.slots.get(index as usize).unwrap_or(&Viewed::Uninitialized)
    }

    #[inline]
    pub fn set(&mut self, index: u32, viewed: Viewed) {
        if self.slots.len() <= index as usize {
            self.slots.resize(index as usize + 1, Viewed::Uninitialized);
        }
        self.slots[index as usize] = viewed;
    }
}

impl DeviceBindings {
    /// The heap of `first`, if it is of the `needed` type and has `count` slots from there on.
    #[inline]
    pub(super) fn heap(
        &mut self,
        first: DescriptorId,
        count: u32,
        needed: DescriptorHeapType,
    ) -> Result<&mut HeapState, BindingError> {
        let heap = self.heaps.get_mut(&first.heap).ok_or(BindingError::StaleHandle)?;
        let (index, DescriptorHeapDesc { heap_type: actual, num_descriptors: available, .. }) =
            (first.index, heap.desc);
        ensure!(actual == needed, BindingError::HeapType { needed, actual });
        ensure!(
            index.saturating_add(count) <= available,
            BindingError::OutsideHeap { index, count, available }
        );
        Ok(heap)
    }
}

/// Consecutive descriptors: the first and how many.
pub(super) type Run = (DescriptorId, u32);

impl Device {
    /// Makes a descriptor heap.
    #[doc(alias = "CreateDescriptorHeap")]
    pub fn create_descriptor_heap(&self, desc: &DescriptorHeapDesc) -> Result<DescriptorHeap> {
        let desc = *desc;
        let call = |heap| BindingCall::CreateDescriptorHeap { device: self.id(), heap, desc };
        let (object, ()) = self.create(call, &[], |state, id| {
            desc.check()?;
            let ddi = state.driver.create_descriptor_heap(desc.num_descriptors, desc.shader_visible);
            let ddi = ddi.map_err(Error::driver)?;
            state.bindings.heaps.insert(id, HeapState { desc, ddi, slots: Vec::new() });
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
        let call = || BindingCall::CopyDescriptors {
            device: self.id(),
            targets: runs(targets),
            sources: runs(sources),
            heap_type,
        };
        self.call(call, |state| {
            for &(first, count) in targets {
                state.bindings.heap(first.on(self)?, count, heap_type)?;
            }
            for &(first, count) in sources {
                let heap = state.bindings.heap(first.on(self)?, count, heap_type)?;
                ensure!(!heap.desc.shader_visible, BindingError::CopyFromShaderVisible);
            }
            Ok(copy(state, runs(targets), runs(sources), heap_type)?)
        })
    }
}

fn copy(
    state: &mut State,
    targets: Vec<Run>,
    sources: Vec<Run>,
    heap_type: DescriptorHeapType,
) -> Result<(), BindingError> {
    let [target_count, source_count] =
        [&targets, &sources].map(|runs| runs.iter().map(|run| u64::from(run.1)).sum());
    ensure!(target_count == source_count, BindingError::CopyCounts { target_count, source_count });
    overlap(&targets, &sources).map_or(Ok(()), |index| Err(BindingError::CopyOverlap { index }))?;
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

/// A slot that is both a target and a source.
fn overlap(targets: &[Run], sources: &[Run]) -> Option<u32> {
    let sides = [targets, sources].into_iter().enumerate();
    let runs = sides.flat_map(|(side, runs)| {
        runs.iter().map(move |&(first, count)| (first.heap, first.index, count, side))
    });
    let mut runs: Vec<_> = runs.filter(|run| run.2 > 0).collect();
    runs.sort_unstable();
    let mut ends = [None; 2];
    runs.into_iter().find_map(|(heap, index, count, side)| {
        ends[side] = ends[side].max(Some((heap, index + count)));
        (ends[1 - side] > Some((heap, index))).then_some(index)
    })
}
