//! Command queues.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use lumasim_timing::QueueId;

use crate::capture::{CoreCall, ObjectId};
use crate::command_list::{CommandList, CommandListType};
use crate::device::{Device, Object, State};
use crate::error::{Error, Result};
use crate::fence::{Fence, Timeline};
use crate::order::Step;

/// Runs command lists in order. Queues run side by side, and only fences order one against another.
#[doc(alias = "ID3D12CommandQueue")]
#[derive(Clone, Debug)]
pub struct CommandQueue(pub(crate) Arc<QueueInner>);

#[derive(Debug)]
pub(crate) struct QueueInner {
    pub object: Object,
    kind: CommandListType,
    ddi: QueueId,
    /// The queue's own fence, for [`CommandQueue::wait_idle`].
    idle: Timeline,
    idle_waits: AtomicU64,
}

impl Device {
    /// Makes a queue.
    #[doc(alias = "CreateCommandQueue")]
    pub fn create_command_queue(&self, kind: CommandListType) -> Result<CommandQueue> {
        let call = |queue| CoreCall::CreateCommandQueue { device: self.id(), queue, kind };
        let (object, (ddi, idle)) = self.create(call, &[], |state, id| {
            let idle = Timeline::new(state, id, 0)?;
            let ddi = state.driver.create_queue().map_err(Error::driver)?;
            state.register(id, format_args!("{kind} queue"), move |state| state.driver.destroy_queue(ddi));
            Ok((ddi, idle))
        })?;
        Ok(CommandQueue(Arc::new(QueueInner { object, kind, ddi, idle, idle_waits: AtomicU64::new(0) })))
    }
}

impl CommandQueue {
    /// Submits closed lists of the queue's type. They may be reset at once, but what they use must stay
    /// alive until the CPU has waited for them. The call is a barrier against the queue's earlier work.
    #[doc(alias = "ExecuteCommandLists")]
    pub fn execute(&self, lists: &[&CommandList]) -> Result<()> {
        let call = || CoreCall::ExecuteCommandLists {
            queue: self.id(),
            lists: lists.iter().map(|l| l.id()).collect(),
        };
        self.device().call(call, |state| {
            let mut submissions = Vec::new();
            for list in lists {
                self.device().owns(&list.object)?;
                submissions.push(list.prepare(state, self.0.kind)?);
            }
            let buffers: Vec<_> = lists.iter().map(|list| &list.commands).collect();
            state.driver.execute(self.0.ddi, &buffers).map_err(Error::driver)?;
            state.order.begin(self.id());
            submissions.into_iter().for_each(|submission| submission.enter(&mut state.order, self.id()));
            state.order.advance(&mut state.info, &state.labels);
            Ok(())
        })
    }

    /// Sets a fence once the work submitted so far is done.
    #[doc(alias = "Signal")]
    pub fn signal(&self, fence: &Fence, value: u64) -> Result<()> {
        let call = || CoreCall::QueueSignal { queue: self.id(), fence: fence.id(), value };
        self.device().call(call, |state| {
            self.device().owns(&fence.0.object)?;
            self.submit_signal(state, fence.0.timeline, value)
        })?;
        self.device().relay_shared_fences();
        Ok(())
    }

    /// Holds back later work until a fence is at least `value`. The signal may be submitted afterwards.
    #[doc(alias = "Wait")]
    pub fn wait(&self, fence: &Fence, value: u64) -> Result<()> {
        let call = || CoreCall::QueueWait { queue: self.id(), fence: fence.id(), value };
        self.device().call(call, |state| {
            self.device().owns(&fence.0.object)?;
            self.enter(state, Step::Wait(fence.id(), value));
            state.driver.queue_wait(self.0.ddi, fence.0.timeline.ddi, value).map_err(Error::driver)
        })
    }

    /// Blocks until the work submitted so far is done: a signal and a wait on a fence of the queue's own.
    pub fn wait_idle(&self) -> Result<()> {
        self.device().call(|| CoreCall::WaitIdle { queue: self.id() }, |state| self.drain(state))
    }

    /// Sets what messages call it.
    #[doc(alias = "SetName")]
    pub fn set_name(&self, name: &str) {
        self.0.object.set_name(name);
    }

    /// The type of list that it runs.
    pub fn kind(&self) -> CommandListType {
        self.0.kind
    }

    pub(crate) fn id(&self) -> ObjectId {
        self.0.object.id
    }

    pub(crate) fn device(&self) -> &Device {
        &self.0.object.device
    }

    /// [`Self::wait_idle`] inside another call.
    pub(crate) fn drain(&self, state: &mut State) -> Result<()> {
        let value = self.0.idle_waits.fetch_add(1, Ordering::Relaxed) + 1;
        self.submit_signal(state, self.0.idle, value)?;
        self.0.idle.wait(state, value)
    }

    fn submit_signal(&self, state: &mut State, fence: Timeline, value: u64) -> Result<()> {
        self.enter(state, Step::Signal(fence.id, value));
        state.driver.queue_signal(self.0.ddi, fence.ddi, value).map_err(Error::driver)
    }

    fn enter(&self, state: &mut State, step: Step) {
        state.order.push(self.id(), step);
        state.order.advance(&mut state.info, &state.labels);
    }
}
