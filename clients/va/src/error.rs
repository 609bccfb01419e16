//! A failed call: its status, and what to tell the user.

use std::fmt::Display;

use lumasim_runtime::d3d12::{self, HResult};

use crate::sys::Status;

pub type Result<T = ()> = std::result::Result<T, Error>;

#[derive(Clone, Debug)]
pub enum Error {
    /// An answer that programs expect, as when they look for a profile.
    Quiet(Status),
    /// A wrong call or a failure, and why.
    Explained(Status, String),
    /// A feature of VA-API that the driver lacks, by its name.
    Unsupported(Status, String),
}

impl Error {
    pub fn status(&self) -> Status {
        let (Self::Quiet(status) | Self::Explained(status, _) | Self::Unsupported(status, _)) = self;
        *status
    }
}

impl Status {
    pub(crate) fn because(self, reason: impl Display) -> Error {
        Error::Explained(self, reason.to_string())
    }

    pub(crate) fn lacking(self, feature: impl Display) -> Error {
        Error::Unsupported(self, feature.to_string())
    }
}

impl From<Status> for Error {
    fn from(status: Status) -> Self {
        Self::Quiet(status)
    }
}

impl From<d3d12::Error> for Error {
    fn from(error: d3d12::Error) -> Self {
        let status = match error.hresult() {
            HResult::E_OUTOFMEMORY => Status::ALLOCATION_FAILED,
            HResult::E_INVALIDARG => Status::INVALID_PARAMETER,
            _ => Status::OPERATION_FAILED,
        };
        status.because(error)
    }
}
