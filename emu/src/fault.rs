//! The errors that stop the GPU.

use lumasim_decoder::DecodeError;
use lumasim_isa::activity::Engine;
use lumasim_isa::packet::MalformedPacket;
use lumasim_mmu::PageFault;
use lumasim_timing::QueueId;
use lumasim_vpblit::BlitError;

use crate::compute::ComputeError;
use crate::copy_engine::CopyError;
use crate::indirect::IndirectError;

/// Why the GPU stopped. It takes no more work afterwards.
#[derive(Debug, thiserror::Error)]
#[error("{engine} engine: {error}")]
pub struct GpuFault {
    /// The engine that stopped.
    pub engine: Engine,
    /// The ring that it was working for, if any.
    pub queue: Option<QueueId>,
    /// What went wrong.
    pub error: EngineError,
}

/// What an engine can run into.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs, reason = "the messages say it")]
pub enum EngineError {
    #[error(transparent)]
    Page(#[from] PageFault),
    #[error("malformed packet at ring position {position}: {cause}")]
    Packet { position: u64, cause: MalformedPacket },
    #[error("the packet at ring position {position} needs {needed} bytes, but {available} were written")]
    CutOffPacket { position: u64, needed: u64, available: u64 },
    #[error("the write pointer {write} is not within {size} bytes after the read pointer {read}")]
    WritePointer { read: u64, write: u64, size: u64 },
    #[error(transparent)]
    Decode(DecodeError),
    #[error(transparent)]
    Blit(BlitError),
    #[error(transparent)]
    Copy(CopyError),
    #[error(transparent)]
    Compute(ComputeError),
    #[error(transparent)]
    Indirect(#[from] IndirectError),
    #[error("the emulator itself failed, which is a bug in lumasim: {0}")]
    Panic(String),
}

/// Page faults of all engines end up in one variant, so that the driver can look up the address.
macro_rules! from_engine_error {
    ($($error:ident => $variant:ident),*) => {$(
        impl From<$error> for EngineError {
            fn from(error: $error) -> Self {
                match error {
                    $error::Fault(fault) => Self::Page(fault),
                    other => Self::$variant(other),
                }
            }
        }
    )*};
}
from_engine_error!(DecodeError => Decode, BlitError => Blit, CopyError => Copy, ComputeError => Compute);
