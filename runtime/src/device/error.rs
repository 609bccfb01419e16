//! Errors of the device as a whole.

use lumasim_driver::ddi::LayoutGuid;

use crate::error::{Diagnostic, Error, HResult, MessageId};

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
}

impl RemovalReason {
    /// What `GetDeviceRemovedReason` would return.
    pub fn hresult(&self) -> HResult {
        match self {
            Self::GpuFault { .. } => HResult::DXGI_ERROR_DEVICE_HUNG,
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
