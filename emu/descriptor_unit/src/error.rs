//! What ends a job.

use lumasim_isa::descriptor::{DescriptorBits, DescriptorError};
use lumasim_mmu::PageFault;

/// Why the descriptor unit ended a job. Misuse that Direct3D leaves undefined does not: it reads as zero.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs, reason = "the messages say it")]
pub enum UnitError {
    #[error(transparent)]
    Fault(#[from] PageFault),
    #[error("{:016x?} is no descriptor: {error}", bits.0)]
    Descriptor { bits: DescriptorBits, error: DescriptorError },
    #[error("the dispatch has {bindings} bindings for a program with {slots} slots")]
    Bindings { bindings: usize, slots: usize },
    #[error("{:016x?} is not a view that this clear can fill", .0.0)]
    ClearTarget(DescriptorBits),
    #[error("a resolve needs two texture views of one plain format, and rectangles of one size within them")]
    Resolve,
}
