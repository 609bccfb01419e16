//! Heaps.

use std::sync::Arc;

use lumasim_driver::HostMemory;
use lumasim_driver::ddi::{CpuPageProperty, HeapDesc, HeapFlags, HeapType, MemoryPool};
use lumasim_isa::{Pool, VirtRange};

use crate::capture::{CoreCall, ObjectId};
use crate::device::{Device, DeviceError, Object, State};
use crate::error::{Diagnostic, Error, MessageId, Result};

/// What heap sizes are rounded up to, and what most resources are aligned to.
pub(crate) const PLACEMENT_ALIGNMENT: u64 = 64 << 10;

message_ids! {
    CREATEHEAP_INVALIDSIZE = 624,
    CREATEHEAP_INVALIDPROPERTIES = 628,
    CREATEHEAP_INVALIDMISCFLAGS = 631,
    DEVICE_CREATE_SHARED_HANDLE_INVALIDARG = 1041,
    OPENEXISTINGHEAP_INVALIDARG_RETURN = 1086,
    DEVICE_OPEN_SHARED_HANDLE_ACCESS_DENIED = 1330,
}

/// A heap that cannot be made, shared or opened.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it")]
pub enum HeapError {
    #[error("a heap cannot be empty")]
    Empty,
    #[error(
        "{heap_type:?} is no valid heap type: L1 exists only on a discrete GPU, and the CPU cannot map it"
    )]
    Properties { heap_type: HeapType },
    #[error("a heap of type {heap_type:?} cannot have {flags:?}: {rule}")]
    Flags { heap_type: HeapType, flags: HeapFlags, rule: &'static str },
    #[error("only an object made with the SHARED flag can have a shared handle")]
    NotShared,
    #[error("the handle is not that of a {expected}")]
    WrongHandle { expected: &'static str },
    #[error("another adapter can open the handle only if its object has the SHARED_CROSS_ADAPTER flag")]
    NotCrossAdapter,
    #[error("memory of {size} bytes cannot be a heap: its size must be a multiple of 65536, and not zero")]
    ExistingSize { size: u64 },
    #[error("the file cannot be mapped for reading and writing: {cause}")]
    FileMapping { cause: String },
    #[error("{len} bytes at offset {offset} do not lie in shared memory of {size} bytes")]
    OutOfRange { offset: u64, len: u64, size: u64 },
}

impl Diagnostic for HeapError {
    fn message_id(&self) -> MessageId {
        match self {
            Self::Empty => MessageId::CREATEHEAP_INVALIDSIZE,
            Self::Properties { .. } => MessageId::CREATEHEAP_INVALIDPROPERTIES,
            Self::Flags { .. } => MessageId::CREATEHEAP_INVALIDMISCFLAGS,
            Self::NotShared => MessageId::DEVICE_CREATE_SHARED_HANDLE_INVALIDARG,
            Self::WrongHandle { .. } | Self::NotCrossAdapter => {
                MessageId::DEVICE_OPEN_SHARED_HANDLE_ACCESS_DENIED
            }
            Self::ExistingSize { .. } | Self::FileMapping { .. } => {
                MessageId::OPENEXISTINGHEAP_INVALIDARG_RETURN
            }
            Self::OutOfRange { .. } => MessageId::MAP_INVALIDRANGE,
        }
    }
}

/// Memory to place resources in. It lives as long as any of them.
#[doc(alias = "ID3D12Heap")]
#[derive(Clone, Debug)]
pub struct Heap(pub(crate) Arc<HeapInner>);

#[derive(Debug)]
pub(crate) struct HeapInner {
    pub object: Object,
    pub desc: HeapDesc,
    pub range: VirtRange,
    /// The memory, if other adapters can map it too.
    pub block: Option<HostMemory>,
}

impl Heap {
    /// What it was made from.
    #[doc(alias = "GetDesc")]
    pub fn desc(&self) -> HeapDesc {
        self.0.desc
    }

    pub(crate) fn id(&self) -> ObjectId {
        self.0.object.id
    }
}

impl Device {
    /// Makes a heap of zero bytes.
    #[doc(alias = "CreateHeap")]
    pub fn create_heap(&self, desc: &HeapDesc) -> Result<Heap> {
        let call = |heap| CoreCall::CreateHeap { device: self.id(), heap, desc: *desc };
        let (object, (range, block)) = self.create(call, &[], |state, id| {
            ensure!(desc.size_in_bytes > 0, HeapError::Empty);
            validate_heap(desc.heap_type, desc.flags, self.is_uma())?;
            let block = desc
                .flags
                .contains(HeapFlags::SHARED_CROSS_ADAPTER)
                .then(|| shared_block(desc.size_in_bytes));
            let block = block.transpose()?;
            let range = match &block {
                Some(block) => state.driver.open_heap(block.clone()),
                None => state.driver.create_heap(desc),
            };
            Ok((register_heap(state, id, range.map_err(Error::driver)?), block))
        })?;
        Ok(Heap(Arc::new(HeapInner { object, desc: *desc, range, block })))
    }
}

pub(crate) fn register_heap(state: &mut State, id: ObjectId, range: VirtRange) -> VirtRange {
    state.register(id, "heap", move |state| state.driver.destroy_heap(range.start));
    range
}

/// Zeroed system memory of at least `size` bytes that belongs to no adapter.
pub(crate) fn shared_block(size: u64) -> Result<HostMemory> {
    let no_memory = |cause: &dyn std::fmt::Display| DeviceError::OutOfMemory {
        cause: format!("{size} shared bytes: {cause}"),
    };
    ensure!(size <= Pool::MAX_BYTES, no_memory(&"more than a pool can have"));
    let block = HostMemory::anonymous(size.next_multiple_of(PLACEMENT_ALIGNMENT) as usize);
    Ok(block.map_err(|error| no_memory(&error))?)
}

pub(crate) fn validate_heap(heap_type: HeapType, flags: HeapFlags, uma: bool) -> Result<(), HeapError> {
    let local = matches!(heap_type, HeapType::Custom(_, MemoryPool::L1));
    let unmappable = matches!(heap_type, HeapType::Custom(CpuPageProperty::NotAvailable, _));
    ensure!(!local || (unmappable && !uma), HeapError::Properties { heap_type });

    let broken = |rule| HeapError::Flags { heap_type, flags, rule };
    let (shared, cross_adapter) =
        (flags.contains(HeapFlags::SHARED), flags.contains(HeapFlags::SHARED_CROSS_ADAPTER));
    let deny_all =
        HeapFlags::DENY_BUFFERS | HeapFlags::DENY_RT_DS_TEXTURES | HeapFlags::DENY_NON_RT_DS_TEXTURES;
    ensure!(HeapFlags::all().contains(flags), broken("some bits are unknown"));
    ensure!(!flags.contains(deny_all), broken("it could hold nothing"));
    ensure!(shared || !cross_adapter, broken("SHARED_CROSS_ADAPTER needs SHARED"));
    ensure!(
        !(shared && heap_type.is_cpu_visible()),
        broken("a shared heap is not CPU-visible; open an existing heap")
    );
    ensure!(!(cross_adapter && local), broken("a cross-adapter heap is in L0"));
    Ok(())
}
