//! The error of any call, and the two kinds that can hold another.

use lumasim_driver::ddi::{DriverError, LayoutGuid};

use super::allocator::AllocatorError;
use super::barrier::BarrierError;
use super::binding::BindingError;
use super::blob::BlobError;
use super::copy::CopyError;
use super::decode::DecodeError;
use super::fence::FenceError;
use super::heap::HeapError;
use super::map::MapError;
use super::resolve::ResolveError;
use super::resource::ResourceError;
use super::video_process::VideoProcessError;
use super::wrap::WrapError;
use crate::vocabulary::{CommandListType, Diagnostic, HResult, MessageId};

/// The result of a call.
pub type Result<T, E = Error> = std::result::Result<T, E>;

macro_rules! errors {
    ($($(#[$doc:meta])* $variant:ident($inner:ty),)*) => {
        /// Why a call failed. Each kind of operation has its own enum, which carries the offending values.
        #[derive(Clone, Debug, PartialEq, thiserror::Error)]
        #[non_exhaustive]
        pub enum Error {
            $($(#[$doc])* #[error(transparent)] $variant(#[from] $inner),)*
        }

        impl Error {
            fn diagnostic(&self) -> &dyn Diagnostic {
                match self {
                    $(Self::$variant(inner) => inner,)*
                }
            }
        }
    };
}

errors! {
    /// The device is removed or out of memory, or an object is another device's.
    Device(DeviceError),
    /// Making or sharing a heap.
    Heap(HeapError),
    /// Describing or making a resource.
    Resource(ResourceError),
    /// CPU access to a resource.
    Map(MapError),
    /// Recording or executing a command list.
    Command(CommandError),
    /// A barrier, or the layout or state of a new resource.
    Barrier(BarrierError),
    /// Using a command allocator.
    Allocator(AllocatorError),
    /// Recording a copy.
    Copy(CopyError),
    /// Recording a resolve.
    Resolve(ResolveError),
    /// Sharing or waiting for a fence.
    Fence(FenceError),
    /// Decoding, and its queries.
    Decode(DecodeError),
    /// Video processing.
    VideoProcess(VideoProcessError),
    /// Views, descriptors and compute work.
    Binding(BindingError),
    /// Reading a serialised root signature.
    Blob(BlobError),
    /// D3D11On12.
    Wrap(WrapError),
}

impl Error {
    /// What Direct3D would return.
    pub fn hresult(&self) -> HResult {
        self.diagnostic().hresult()
    }

    /// The rule that was broken.
    pub fn message_id(&self) -> MessageId {
        self.diagnostic().message_id()
    }

    /// Not a `From`, which would make the driver's error type public.
    pub(crate) fn driver(error: DriverError) -> Self {
        Self::Device(match error {
            DriverError::Fault(fault) => DeviceError::Removed(RemovalReason::GpuFault {
                engine: fault.engine.name(),
                address: fault.address.map(|address| address.0),
                resource: None,
                description: fault.description,
            }),
            other => DeviceError::OutOfMemory { cause: other.to_string() },
        })
    }
}

message_ids! {
    CORRUPTED_PARAMETER1 = 3,
    DEVICE_REMOVAL_PROCESS_AT_FAULT = 232,
    CREATEHEAP_OUTOFMEMORY_RETURN = 633,
    OBJECT_DELETED_WHILE_STILL_IN_USE = 921,
}

/// A failure that any call can have.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it")]
pub enum DeviceError {
    #[error("the device was removed: {0}")]
    Removed(RemovalReason),
    #[error("out of memory: {cause}")]
    OutOfMemory { cause: String },
    #[error("an object of one device was passed to another; share it through a handle")]
    ForeignObject,
    #[error(
        "the profile's private layout {guid} has the GUID of a public layout or of its other private one"
    )]
    PrivateGuidTaken { guid: LayoutGuid },
}

/// Why a device takes no more calls. Other devices are not affected.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum RemovalReason {
    /// An engine met a bad address, packet or descriptor, or ran for too long.
    #[error("{description}{}", resource.as_ref().map_or(String::new(), |place| format!(" ({place})")))]
    #[non_exhaustive]
    GpuFault {
        /// The engine, such as `decoder`.
        engine: &'static str,
        /// The virtual address of a page fault.
        address: Option<u64>,
        /// The resource at or just before that address.
        resource: Option<String>,
        /// What happened.
        description: String,
    },
    /// An object was dropped before the CPU had waited for the GPU's last use of it.
    #[error("{object} was dropped while {job} could still use it; wait for a fence first")]
    #[non_exhaustive]
    DroppedInUse {
        /// The object.
        object: String,
        /// The job.
        job: String,
    },
    /// A call that has no way to return an error had one.
    #[error("{0}")]
    InvalidCall(Box<Error>),
    /// The program asked for it.
    #[error("the program removed it")]
    Requested,
}

impl RemovalReason {
    /// What `GetDeviceRemovedReason` would return.
    pub fn hresult(&self) -> HResult {
        match self {
            Self::GpuFault { .. } => HResult::DXGI_ERROR_DEVICE_HUNG,
            Self::Requested => HResult::DXGI_ERROR_DEVICE_REMOVED,
            Self::DroppedInUse { .. } | Self::InvalidCall(_) => HResult::DXGI_ERROR_INVALID_CALL,
        }
    }
}

impl Diagnostic for DeviceError {
    fn message_id(&self) -> MessageId {
        match self {
            Self::Removed(RemovalReason::DroppedInUse { .. }) => MessageId::OBJECT_DELETED_WHILE_STILL_IN_USE,
            Self::Removed(_) => MessageId::DEVICE_REMOVAL_PROCESS_AT_FAULT,
            Self::OutOfMemory { .. } => MessageId::CREATEHEAP_OUTOFMEMORY_RETURN,
            Self::ForeignObject => MessageId::CORRUPTED_PARAMETER1,
            Self::PrivateGuidTaken { .. } => MessageId::GUID_TEXTURE_LAYOUT_UNSUPPORTED,
        }
    }

    fn hresult(&self) -> HResult {
        match self {
            Self::Removed(_) => HResult::DXGI_ERROR_DEVICE_REMOVED,
            Self::OutOfMemory { .. } => HResult::E_OUTOFMEMORY,
            Self::ForeignObject | Self::PrivateGuidTaken { .. } => HResult::E_INVALIDARG,
        }
    }
}

message_ids! {
    COMMAND_LIST_OPEN = 544,
    COMMAND_LIST_CLOSED = 547,
    SET_PREDICATION_INVALID_PARAMETERS = 734,
    CLOSE_COMMAND_LIST_OPEN_QUERY = 732,
    WRITEBUFFERIMMEDIATE_INVALID_DEST = 1090,
    EXECUTECOMMANDLISTS_COMMANDLISTMISMATCH = 836,
    EXECUTECOMMANDLISTS_OPENCOMMANDLIST = 837,
    EXECUTECOMMANDLISTS_FAILEDCOMMANDLIST = 838,
    INCOMPATIBLE_BARRIER_TYPE = 1335,
    OUT_OF_BOUNDS_BARRIER_SUBRESOURCE_RANGE = 1336,
    LUMASIM_WRONG_COMMAND_LIST_TYPE = 100_004,
    LUMASIM_UNSUPPORTED_CALL = 100_005,
    LUMASIM_INVALID_CALL = 100_006,
}

/// A command list that cannot be recorded to or executed.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it")]
pub enum CommandError {
    #[error("the command list is closed; reset it to record again")]
    Closed,
    #[error("the command list is still open; close it first")]
    Open,
    #[error("the command list is unusable until it is reset, since one of its commands failed: {first}")]
    Failed { first: Box<Error> },
    #[error("a {kind} command list cannot record {command}")]
    WrongList { command: &'static str, kind: CommandListType },
    #[error("a {queue} queue cannot execute a {list} command list")]
    WrongQueue { queue: CommandListType, list: CommandListType },
    #[error("{command} uses an object that was dropped after it was recorded")]
    DroppedObject { command: &'static str },
    #[error("a texture barrier needs a texture, and a buffer barrier a buffer")]
    BarrierKind,
    #[error("the barrier names subresource {index}, but the texture has {count}")]
    BarrierSubresource { index: u32, count: u32 },
    #[error("the command list is reset while it is open; close it first")]
    NotClosed,
    #[error("{call} is not supported")]
    Unsupported { call: String },
    #[error("{reason}")]
    Rejected { reason: String },
    #[error("the command list is closed while query {index} has begun and not ended")]
    OpenQuery { index: u32 },
    #[error(
        "a word cannot be written at offset {offset}: it must be aligned, in a buffer that the GPU can write"
    )]
    Immediate { offset: u64 },
    #[error("a predicate cannot be at offset {offset}: it is 8 aligned bytes of a buffer")]
    Predicate { offset: u64 },
}

impl Diagnostic for CommandError {
    fn message_id(&self) -> MessageId {
        match self {
            Self::Closed => MessageId::COMMAND_LIST_CLOSED,
            Self::NotClosed => MessageId::COMMAND_LIST_OPEN,
            Self::Unsupported { .. } => MessageId::LUMASIM_UNSUPPORTED_CALL,
            Self::Rejected { .. } => MessageId::LUMASIM_INVALID_CALL,
            Self::OpenQuery { .. } => MessageId::CLOSE_COMMAND_LIST_OPEN_QUERY,
            Self::Immediate { .. } => MessageId::WRITEBUFFERIMMEDIATE_INVALID_DEST,
            Self::Predicate { .. } => MessageId::SET_PREDICATION_INVALID_PARAMETERS,
            Self::Open => MessageId::EXECUTECOMMANDLISTS_OPENCOMMANDLIST,
            Self::Failed { .. } => MessageId::EXECUTECOMMANDLISTS_FAILEDCOMMANDLIST,
            Self::WrongList { .. } => MessageId::LUMASIM_WRONG_COMMAND_LIST_TYPE,
            Self::WrongQueue { .. } => MessageId::EXECUTECOMMANDLISTS_COMMANDLISTMISMATCH,
            Self::DroppedObject { .. } => MessageId::OBJECT_DELETED_WHILE_STILL_IN_USE,
            Self::BarrierKind => MessageId::INCOMPATIBLE_BARRIER_TYPE,
            Self::BarrierSubresource { .. } => MessageId::OUT_OF_BOUNDS_BARRIER_SUBRESOURCE_RANGE,
        }
    }

    fn hresult(&self) -> HResult {
        match self {
            Self::Closed | Self::NotClosed | Self::OpenQuery { .. } => HResult::E_FAIL,
            Self::Unsupported { .. } => HResult::E_NOTIMPL,
            _ => HResult::E_INVALIDARG,
        }
    }
}
