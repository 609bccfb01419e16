//! Command queues.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use lumasim_timing::QueueId;

use super::list::{CommandList, Recorded};
use crate::device::{Device, Object, State, Timeline, lock};
use crate::error::{Error, RemovalReason, Result};
use crate::objects::Fence;
use crate::tracking::{Marker, Markers, Step};
use crate::vocabulary::{Call, CommandListType, Use};

/// Runs command lists in order. Queues run side by side, and only fences order one against another.
#[doc(alias = "ID3D12CommandQueue")]
#[derive(Clone, Debug)]
pub struct CommandQueue(Arc<QueueInner>);

#[derive(Debug)]
struct QueueInner {
    object: Object,
    kind: CommandListType,
    ddi: QueueId,
    /// The queue's own fence, for [`CommandQueue::wait_idle`].
    idle: Timeline,
    idle_waits: AtomicU64,
    markers: Mutex<Markers>,
}

object!(CommandQueue, |queue| queue.0.object);

impl Device {
    /// Makes a queue.
    #[doc(alias = "CreateCommandQueue")]
    pub fn create_command_queue(&self, kind: CommandListType) -> Result<CommandQueue> {
        let call = |queue| call!(create_command_queue { device: self.id(), queue, kind });
        let (object, (ddi, idle)) = self.create(call, &[], |state, id| {
            let idle = Timeline::new(state, id, 0)?;
            let ddi = state.driver.create_queue().map_err(Error::driver)?;
            state.register(id, format_args!("{kind} queue"), move |state| state.driver.destroy_queue(ddi));
            Ok((ddi, idle))
        })?;
        let (idle_waits, markers) = Default::default();
        Ok(CommandQueue(Arc::new(QueueInner { object, kind, ddi, idle, idle_waits, markers })))
    }
}

impl CommandQueue {
    /// The type of list that it runs.
    pub fn kind(&self) -> CommandListType {
        self.0.kind
    }

    /// Submits closed lists of the queue's type. They may be reset at once, but what they use must stay
    /// alive until the CPU has waited for them. The call is a barrier against the queue's earlier work.
    #[doc(alias = "ExecuteCommandLists")]
    pub fn execute(&self, lists: &[&CommandList]) -> Result<()> {
        let call = || {
            call!(execute_command_lists {
                queue: self.id(),
                lists: lists.iter().map(|list| list.id()).collect::<Vec<_>>()
            })
        };
        self.device().call_publishing(call, |state| {
            for list in lists {
                self.device().owns(list.object())?;
                list.check_executable(state, self.0.kind).inspect_err(|error| {
                    // Direct3D's call has no other way to tell.
                    if state.conformant {
                        state.remove_device(RemovalReason::InvalidCall(error.clone().into()));
                    }
                })?;
            }
            let named =
                lists.iter().map(|list| (&list.content.commands, self.job_names(list, state))).collect();
            state.driver.execute(self.0.ddi, named).map_err(Error::driver)?;
            state.order.begin(self.id(), self.0.kind);
            lists.iter().for_each(|list| self.track(state, list));
            self.enter(state, Step::End);
            Ok(())
        })
    }

    /// What reports call the jobs of a list, each from its first packet on.
    fn job_names(&self, list: &CommandList, state: &State) -> Vec<(usize, Option<Arc<str>>)> {
        let labels = &state.labels;
        let (mut markers, mut names) = (lock(&self.0.markers), Vec::new());
        for recorded in &list.content.recorded {
            match recorded {
                Recorded::Marker(marker) => markers.apply(marker),
                Recorded::Job(job) => {
                    // Programs of the first release name resources, and find their jobs in timelines by kind.
                    let is_named = state.conformant
                        || job.late.is_some()
                        || markers.is_marked()
                        || labels.name(list.id()).is_some();
                    let subjects = job.uses[..job.subjects]
                        .iter()
                        .filter_map(|used| labels.name(used.object).filter(|_| is_named));
                    names.push((
                        job.position,
                        markers.job_name(labels.name(list.id()), job.command, subjects),
                    ));
                }
                Recorded::Barrier(_) => {}
            }
        }
        names
    }

    /// Tells the order tracker of a list's jobs and barriers.
    fn track(&self, state: &mut State, list: &CommandList) {
        let allocator =
            list.allotment.as_ref().map(|allotment| allotment.allocator).filter(|&id| state.is_alive(id));
        for recorded in &list.content.recorded {
            match recorded {
                Recorded::Job(job) => {
                    let mut uses = job.late.as_ref().map_or(Vec::new(), |late| late(state));
                    uses.splice(..0, job.uses.iter().copied());
                    uses.extend(allocator.map(Use::alive));
                    if self.device().is_capturing() {
                        state.clocked.follow(&uses);
                    }
                    state.order.push_job(self.id(), job.command, uses);
                }
                Recorded::Barrier(barrier) if state.info.enabled => {
                    state.order.push(self.id(), Step::Barrier(barrier.clone()))
                }
                Recorded::Barrier(_) | Recorded::Marker(_) => {}
            }
        }
    }

    /// Sets a fence once the work submitted so far is done.
    #[doc(alias = "Signal")]
    pub fn signal(&self, fence: &Fence, value: u64) -> Result<()> {
        self.device().call_signalling(
            || call!(queue_signal { queue: self.id(), fence: fence.id(), value }),
            |state| {
                self.device().owns(fence.object())?;
                self.submit_signal(state, fence.0.timeline, value)
            },
        )?;
        self.device().relay_shared_fences();
        Ok(())
    }

    /// Holds back later work until a fence is at least `value`. The signal may be submitted afterwards. It
    /// releases this wait even if the fence is rewound before the queue gets here.
    #[doc(alias = "Wait")]
    pub fn wait(&self, fence: &Fence, value: u64) -> Result<()> {
        self.device().call(
            || call!(queue_wait { queue: self.id(), fence: fence.id(), value }),
            |state| {
                self.device().owns(fence.object())?;
                state.charge_copies()?;
                state.order.push_wait(self.id(), fence.id(), value);
                state.order.advance(&mut state.info, &state.labels);
                state.driver.queue_wait(self.0.ddi, fence.0.timeline.ddi, value).map_err(Error::driver)
            },
        )
    }

    /// Blocks until the work submitted so far is done: a signal and a wait on a fence of the queue's own.
    pub fn wait_idle(&self) -> Result<()> {
        self.device().call(
            || call!(wait_idle { queue: self.id() }),
            |state| {
                state.charge_copies()?;
                let value = self.0.idle_waits.fetch_add(1, Ordering::Relaxed) + 1;
                self.submit_signal(state, self.0.idle, value)?;
                self.0.idle.wait(state, value)
            },
        )
    }

    /// The ticks a second of timestamps.
    #[doc(alias = "GetTimestampFrequency")]
    pub fn timestamp_frequency(&self) -> u64 {
        1_000_000_000
    }

    /// The simulated time, in ticks, at which all work that can run is done.
    #[doc(alias = "GetClockCalibration")]
    pub fn clock_calibration(&self) -> Result<u64> {
        self.device().with_simulator(|simulator| simulator.end_time().0 / 1000)
    }

    pub(crate) fn mark(&self, call: impl FnOnce() -> Call<'static>, marker: Marker) -> Result<()> {
        self.device().call(call, |_| {
            lock(&self.0.markers).apply(&marker);
            Ok(())
        })
    }

    fn submit_signal(&self, state: &mut State, fence: Timeline, value: u64) -> Result<()> {
        self.enter(state, Step::Signal(fence.id, value));
        state.driver.queue_signal(self.0.ddi, fence.ddi, value).map_err(Error::driver)?;
        state.after_signal()
    }

    fn enter(&self, state: &mut State, step: Step) {
        state.order.push(self.id(), step);
        state.order.advance(&mut state.info, &state.labels);
    }
}
