//! Page faults.

use lumasim_isa::{Access, VirtAddr};

/// Why an access was refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum FaultCause {
    /// No valid entry leads to memory, or the job did not declare the address.
    #[error("no page is mapped there")]
    NotMapped,
    /// A store to a page without write permission.
    #[error("the page is read-only")]
    ReadOnly,
}

/// An access that the MMU refused. It ends the job.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("page fault on a {access} at {address}: {cause}")]
pub struct PageFault {
    /// The first byte that could not be reached.
    pub address: VirtAddr,
    /// The direction.
    pub access: Access,
    /// The reason.
    pub cause: FaultCause,
}
