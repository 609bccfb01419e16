//! Command allocators.

use std::sync::{Arc, Mutex};

use crate::device::{Device, Object, lock};
use crate::error::{AllocatorError, Result};
use crate::vocabulary::{CommandListType, Diagnostic, ObjectId, Severity};

/// Stands for the memory that command lists record to, with Direct3D's rules for its reuse. Clones refer
/// to the same one.
///
/// One list records with it at a time. It may be reset once the CPU has waited for the lists that were
/// recorded with it, which cannot be executed from then on.
#[doc(alias = "ID3D12CommandAllocator")]
#[derive(Clone, Debug)]
pub struct CommandAllocator {
    object: Arc<Object>,
    kind: CommandListType,
    status: Arc<Mutex<Status>>,
}

#[derive(Debug, Default)]
struct Status {
    is_recording: bool,
    resets: u64,
}

/// A list's share of an allocator. It does not keep the allocator alive.
#[derive(Debug)]
pub(crate) struct Allotment {
    pub allocator: ObjectId,
    status: Arc<Mutex<Status>>,
    resets: u64,
    is_recording: bool,
}

object!(CommandAllocator, |allocator| allocator.object);

impl Device {
    /// Makes an allocator for lists of one type.
    #[doc(alias = "CreateCommandAllocator")]
    pub fn create_command_allocator(&self, kind: CommandListType) -> Result<CommandAllocator> {
        let call = |allocator| call!(create_command_allocator { device: self.id(), allocator, kind });
        let (object, ()) = self.create(call, &[], |state, id| {
            state.register(id, "command allocator", |_| ());
            Ok(())
        })?;
        Ok(CommandAllocator { object: Arc::new(object), kind, status: Arc::default() })
    }
}

impl CommandAllocator {
    /// The type of its lists.
    pub fn kind(&self) -> CommandListType {
        self.kind
    }

    /// Takes back the memory of its lists. If the GPU may still run one, the debug layer reports that.
    #[doc(alias = "Reset")]
    pub fn reset(&self) -> Result<()> {
        self.device().call(
            || call!(reset_command_allocator { allocator: self.id() }),
            |state| {
                let mut status = lock(&self.status);
                ensure!(!status.is_recording, AllocatorError::Recording);
                status.resets += 1;
                if let Some(job) = state.order.unfinished_use(self.id()) {
                    let error = AllocatorError::InUse { job: job.describe(&state.labels) };
                    state.info.push(Severity::Error, error.message_id(), error);
                }
                Ok(())
            },
        )
    }

    /// Lets a list start to record.
    pub(crate) fn allot(&self) -> Result<Allotment, AllocatorError> {
        let mut status = lock(&self.status);
        ensure!(!std::mem::replace(&mut status.is_recording, true), AllocatorError::Contention);
        Ok(Allotment {
            allocator: self.id(),
            status: self.status.clone(),
            resets: status.resets,
            is_recording: true,
        })
    }
}

impl Allotment {
    /// The list stops recording.
    pub fn close(&mut self) {
        if std::mem::take(&mut self.is_recording) {
            lock(&self.status).is_recording = false;
        }
    }

    /// Checks that the list's commands are still there.
    pub fn check(&self) -> Result<(), AllocatorError> {
        ensure!(lock(&self.status).resets == self.resets, AllocatorError::WasReset);
        Ok(())
    }
}

impl Drop for Allotment {
    fn drop(&mut self) {
        self.close();
    }
}
