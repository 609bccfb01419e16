//! Fences.

use std::sync::{Arc, Mutex, Weak};
use std::time::Duration;

use super::event::FenceEvent;
use crate::device::{Device, Object, Reader, State, Timeline, lock};
use crate::error::{DeviceError, FenceError, Result};
use crate::vocabulary::{FenceFlags, ObjectId, WaitFor};

/// A counter that queues and the CPU set and wait for.
#[doc(alias = "ID3D12Fence")]
#[derive(Clone, Debug)]
pub struct Fence(pub(crate) Arc<FenceInner>);

#[derive(Debug)]
pub(crate) struct FenceInner {
    pub object: Object,
    pub timeline: Timeline,
    pub flags: FenceFlags,
    pub peers: Arc<Mutex<Peers>>,
    /// The event of the latest wait that timed out, with its value, for the next try.
    timed_out: Mutex<Option<(u64, FenceEvent)>>,
}

/// The copies of one fence on several devices.
#[derive(Debug)]
pub(crate) struct Peers {
    pub value: u64,
    pub members: Vec<Weak<FenceInner>>,
}

object!(Fence, |fence| fence.0.object);

impl Device {
    /// Makes a fence.
    #[doc(alias = "CreateFence")]
    pub fn create_fence(&self, initial_value: u64, flags: FenceFlags) -> Result<Fence> {
        let call = |fence| call!(create_fence { device: self.id(), fence, initial_value, flags });
        let (object, timeline) = self.create(call, &[], |state, id| {
            let valid = [FenceFlags::empty(), FenceFlags::SHARED, FenceFlags::all()].contains(&flags);
            ensure!(valid, FenceError::Flags { flags });
            new_fence(state, id, initial_value)
        })?;
        let peers = Peers { value: initial_value, members: Vec::new() };
        Ok(Fence::assemble(object, timeline, flags, Arc::new(Mutex::new(peers))))
    }

    /// Calls `callback` once all or any of some fences have reached their values, and the work before those
    /// signals is done. The signals may come later, from any thread.
    ///
    /// It runs at the end of this call or of the one that signals, on that call's thread, and the modelled
    /// CPU waits there. It also runs if the device is removed. A fence that is dropped with no signal left to
    /// come counts as having reached every value.
    #[doc(alias = "SetEventOnMultipleFenceCompletion")]
    pub fn notify_on_completion(
        &self,
        fences: &[(&Fence, u64)],
        wait_for: WaitFor,
        callback: impl FnOnce() + Send + 'static,
    ) -> Result<()> {
        let recorded = || fences.iter().map(|&(fence, value)| (fence.id(), value)).collect::<Vec<_>>();
        self.call(
            || call!(notify_on_completion { device: self.id(), fences: recorded(), wait_for }),
            |state| {
                ensure!(!fences.is_empty(), FenceError::NoFences);
                let timeline = |&(fence, value): &(&Fence, u64)| {
                    self.owns(fence.object()).map(|()| (fence.0.timeline, value))
                };
                state.begin_wait(
                    &fences.iter().map(timeline).collect::<Result<Vec<_>>>()?,
                    wait_for,
                    Box::new(callback),
                )
            },
        )
    }

    /// An event that [`Self::notify_on_completion`] sets.
    pub fn event_on_completion(&self, fences: &[(&Fence, u64)], wait_for: WaitFor) -> Result<FenceEvent> {
        let event = FenceEvent::new();
        let theirs = event.clone();
        self.notify_on_completion(fences, wait_for, move || theirs.set()).map(|()| event)
    }
}

pub(crate) fn new_fence(state: &mut State, id: ObjectId, value: u64) -> Result<Timeline> {
    let timeline = Timeline::new(state, id, value)?;
    state.register(id, "fence", move |state| timeline.abandon(state));
    Ok(timeline)
}

impl Fence {
    pub(crate) fn assemble(
        object: Object,
        timeline: Timeline,
        flags: FenceFlags,
        peers: Arc<Mutex<Peers>>,
    ) -> Self {
        let fence =
            Self(Arc::new(FenceInner { object, timeline, flags, peers, timed_out: Mutex::default() }));
        if flags.contains(FenceFlags::SHARED) {
            let weak = Arc::downgrade(&fence.0);
            let value = {
                let mut peers = lock(&fence.0.peers);
                peers.members.push(weak.clone());
                peers.value
            };
            fence.device().inspect(|state| state.shared_fences.push((weak, value)));
        }
        fence
    }

    /// Sets the value from the CPU.
    #[doc(alias = "Signal")]
    pub fn signal(&self, value: u64) -> Result<()> {
        let call = || call!(signal_fence { fence: self.id(), value });
        self.device().call_signalling(call, |state| self.0.timeline.signal(state, value))?;
        self.device().relay_shared_fences();
        Ok(())
    }

    /// Blocks until the value is at least `value`, whose signal must have been submitted already.
    ///
    /// A wait that only a later call could end is an error and not a hang. If another thread is to make that
    /// call, use [`Self::wait_timeout`] or [`Device::event_on_completion`].
    pub fn wait(&self, value: u64) -> Result<()> {
        self.device().call(
            || call!(wait_for_fence { fence: self.id(), value }),
            |state| self.0.timeline.wait(state, value),
        )
    }

    /// Blocks until the value is at least `value`, and tells whether it is. The signal may come later, from
    /// another thread. `timeout` is the host's time to wait for it to be submitted: the work before it is
    /// always waited for.
    #[doc(alias = "SetEventOnCompletion")]
    pub fn wait_timeout(&self, value: u64, timeout: Duration) -> Result<bool> {
        let earlier = lock(&self.0.timed_out).take_if(|earlier| earlier.0 == value && !earlier.1.is_set());
        let event = match earlier {
            Some((_, event)) => event,
            None => self.device().event_on_completion(&[(self, value)], WaitFor::All)?,
        };
        if !event.wait_timeout(timeout) {
            *lock(&self.0.timed_out) = Some((value, event));
            return Ok(false);
        }
        self.device().removed_reason().map_or(Ok(true), |reason| Err(DeviceError::Removed(reason).into()))
    }

    /// The value once all submitted work that can run has run. It waits for that work, so that the answer
    /// does not depend on the host's speed, and a program that only polls gets on.
    ///
    /// Asking again with no other call in between costs nothing and is not captured.
    #[doc(alias = "GetCompletedValue")]
    pub fn completed_value(&self) -> Result<u64> {
        let (device, fence) = (self.device(), self.id());
        let (known, mut polled) = device.inspect(|state| {
            let known = state
                .polled
                .iter()
                .find(|poll| poll.0 == fence && state.removed.is_none())
                .map(|poll| poll.1);
            (known, if known.is_some() { Vec::new() } else { state.polled.clone() })
        });
        let poll = |state: &mut State| {
            let value = self.0.timeline.value(state)?;
            self.0.timeline.wait(state, value)?;
            // Another thread may have signalled since they were copied.
            polled.retain(|&(other, value)| state.order.monitors.value(other) == value);
            polled.push((fence, value));
            state.polled = polled;
            Ok(value)
        };
        let read = |_: &State, value: &u64, reader: Reader<'_>| reader(&value.to_le_bytes());
        known.map_or_else(
            || device.call_with_data(|| call!(get_completed_value { fence }), &[], poll, read),
            Ok,
        )
    }
}
