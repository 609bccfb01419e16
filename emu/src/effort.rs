//! A guess at a job's work for the host, which decides where it runs and never changes a result.

use lumasim_isa::compute::ComputeJob;
use lumasim_isa::copy::{CopyJob, RectCopy};
use lumasim_isa::packet::Job;

const FEW_GROUPS: u32 = 8;
const FEW_BYTES: u64 = 32 << 10;
const FEW_TEXELS: u64 = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effort {
    /// Handing it to another thread would take longer than running it, so it runs at once if its memory is free.
    Brief,
    /// The same, but no job could pass it, so the issuing thread may as well wait for its memory.
    BriefDispatch,
    Long,
}

impl Effort {
    pub fn of(job: &Job) -> Self {
        let bytes = |rect: &RectCopy| u64::from(rect.row_bytes) * u64::from(rect.rows);
        let is_brief = match job {
            Job::Compute(ComputeJob::Dispatch(job)) => {
                let groups = job.groups.into_iter().fold(1, u32::saturating_mul);
                return if groups <= FEW_GROUPS { Self::BriefDispatch } else { Self::Long };
            }
            Job::Compute(ComputeJob::Resolve(job)) => {
                u64::from(job.source_rect.width()) * u64::from(job.source_rect.height()) <= FEW_TEXELS
            }
            Job::Copy(CopyJob::Linear(copy)) | Job::MoveData(copy) => copy.source.len <= FEW_BYTES,
            Job::Copy(CopyJob::Rects(rects)) => {
                rects.iter().map(bytes).fold(0, u64::saturating_add) <= FEW_BYTES
            }
            Job::WriteData(_) => true,
            Job::Decode(_) | Job::Blit(_) | Job::Compute(ComputeJob::Clear(_)) => false,
        };
        if is_brief { Self::Brief } else { Self::Long }
    }
}
