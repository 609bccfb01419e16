//! What a driver can report.

use lumasim_emu::{EngineError, GpuFault};
use lumasim_isa::activity::Engine;
use lumasim_isa::{Pool, VirtAddr};

/// A failure in the driver or the GPU.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs, reason = "the messages say it")]
pub enum DriverError {
    #[error("the {pool:?} memory pool is full: {requested} bytes are needed and {free} are free")]
    PoolFull { pool: Pool, requested: u64, free: u64 },
    #[error("there is no address space left for {requested} bytes")]
    AddressSpaceFull { requested: u64 },
    #[error("the host has no memory to emulate more: {0}")]
    Host(String),
    #[error("a command of {bytes} bytes does not fit the ring")]
    CommandTooLarge { bytes: u64 },
    #[error(transparent)]
    Fault(Fault),
}

/// An error in the GPU, which has stopped.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{description}")]
pub struct Fault {
    /// The engine that stopped.
    pub engine: Engine,
    /// The address, if it was a page fault.
    pub address: Option<VirtAddr>,
    /// The engine, the cause and the values.
    pub description: String,
}

impl From<GpuFault> for DriverError {
    fn from(fault: GpuFault) -> Self {
        let address = match &fault.error {
            EngineError::Page(page) => Some(page.address),
            _ => None,
        };
        Self::Fault(Fault { engine: fault.engine, address, description: fault.to_string() })
    }
}
