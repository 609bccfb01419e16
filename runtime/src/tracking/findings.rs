//! GPU-based validation: from the hardware's findings to the info queue.

use lumasim_isa::descriptor::{Finding, Problem};
use lumasim_isa::shader::RegisterClass;

use super::info_queue::InfoQueue;
use crate::vocabulary::{MessageId, Severity};

message_ids! {
    GPU_BASED_VALIDATION_ROOT_ARGUMENT_UNINITIALIZED = 935,
    GPU_BASED_VALIDATION_DESCRIPTOR_HEAP_INDEX_OUT_OF_BOUNDS = 936,
    GPU_BASED_VALIDATION_DESCRIPTOR_TABLE_REGISTER_INDEX_OUT_OF_BOUNDS = 937,
    GPU_BASED_VALIDATION_DESCRIPTOR_UNINITIALIZED = 938,
    GPU_BASED_VALIDATION_DESCRIPTOR_TYPE_MISMATCH = 939,
    GPU_BASED_VALIDATION_SRV_RESOURCE_DIMENSION_MISMATCH = 940,
    GPU_BASED_VALIDATION_UAV_RESOURCE_DIMENSION_MISMATCH = 941,
    GPU_BASED_VALIDATION_RESOURCE_ACCESS_OUT_OF_BOUNDS = 1005,
    GPU_BASED_VALIDATION_SAMPLER_MODE_MISMATCH = 1006,
    GPU_BASED_VALIDATION_STRUCTURED_BUFFER_STRIDE_MISMATCH = 1387,
}

/// Takes what finished jobs have reported, and the number of their findings that were lost.
pub(crate) fn report_findings(info: &mut InfoQueue, findings: Vec<Finding>, lost: u32) {
    for finding in findings {
        let (severity, id) = classify(&finding);
        info.push(severity, id, finding);
    }
    if lost > 0 {
        let text = format_args!("{lost} more findings of GPU-based validation did not fit");
        info.push(Severity::Warning, MessageId::LUMASIM_MESSAGES_DISCARDED, text);
    }
}

fn classify(finding: &Finding) -> (Severity, MessageId) {
    let id = match finding.problem {
        // Direct3D defines what these do, so they may be meant.
        Problem::PastBytes { .. } | Problem::PastElements { .. } | Problem::PastTexels { .. } => {
            return (Severity::Warning, MessageId::GPU_BASED_VALIDATION_RESOURCE_ACCESS_OUT_OF_BOUNDS);
        }
        Problem::PastStructure { .. } => MessageId::GPU_BASED_VALIDATION_RESOURCE_ACCESS_OUT_OF_BOUNDS,
        Problem::ArgumentUnset => MessageId::GPU_BASED_VALIDATION_ROOT_ARGUMENT_UNINITIALIZED,
        Problem::PastHeap(_) => MessageId::GPU_BASED_VALIDATION_DESCRIPTOR_HEAP_INDEX_OUT_OF_BOUNDS,
        Problem::PastRange(_) => {
            MessageId::GPU_BASED_VALIDATION_DESCRIPTOR_TABLE_REGISTER_INDEX_OUT_OF_BOUNDS
        }
        Problem::Uninitialized => MessageId::GPU_BASED_VALIDATION_DESCRIPTOR_UNINITIALIZED,
        Problem::Class(_)
        | Problem::Sampler
        | Problem::Feedback
        | Problem::Elements(_)
        | Problem::NoCounter => MessageId::GPU_BASED_VALIDATION_DESCRIPTOR_TYPE_MISMATCH,
        Problem::Dimension(_) if finding.slot.class == RegisterClass::UnorderedAccess => {
            MessageId::GPU_BASED_VALIDATION_UAV_RESOURCE_DIMENSION_MISMATCH
        }
        Problem::Dimension(_) => MessageId::GPU_BASED_VALIDATION_SRV_RESOURCE_DIMENSION_MISMATCH,
        Problem::Stride(_) => MessageId::GPU_BASED_VALIDATION_STRUCTURED_BUFFER_STRIDE_MISMATCH,
        Problem::SamplerMode => MessageId::GPU_BASED_VALIDATION_SAMPLER_MODE_MISMATCH,
    };
    (Severity::Error, id)
}
