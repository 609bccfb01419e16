//! The device, and the one gate through which every call passes.

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, TryLockError};

use lumasim_driver::ddi::Adapter;
use lumasim_timing::{Profile, Simulator};

use super::recorder::{Reader, Record};
use super::session::CaptureSession;
use super::state::State;
use super::sync::lock;
use crate::error::Result;
use crate::vocabulary::{Call, ObjectId};

/// A virtual GPU with its driver. Clones refer to the same device, as do the objects made from it. Any thread
/// can call it.
#[doc(alias = "ID3D12Device")]
#[derive(Clone)]
pub struct Device(pub(crate) Arc<Shared>);

pub(crate) struct Shared {
    pub id: ObjectId,
    pub session: CaptureSession,
    pub profile: Profile,
    pub adapter: Adapter,
    pub state: Mutex<State>,
    /// Objects that were dropped and not yet torn down. A drop may happen inside a call, so it must not
    /// wait for `state`.
    pub dropped: Mutex<Vec<ObjectId>>,
    pub simulator: Arc<Mutex<Simulator>>,
}

impl Device {
    /// Its number in captures and messages.
    #[doc(hidden)]
    pub fn id(&self) -> ObjectId {
        self.0.id
    }

    pub(crate) fn adapter(&self) -> Adapter {
        self.0.adapter
    }

    pub(crate) fn is_capturing(&self) -> bool {
        self.0.session.recorder().is_some()
    }

    /// Makes an API call: runs `body` unless the device is removed, tells the debug layer of an error, and
    /// records the call if there is a capture. `body` must not make another call on this device.
    #[inline]
    pub(crate) fn call<'a, T>(
        &self,
        describe: impl FnOnce() -> Call<'a>,
        body: impl FnOnce(&mut State) -> Result<T>,
    ) -> Result<T> {
        self.call_with_data(describe, &[], body, |_, _, _| {})
    }

    /// A call through which the GPU or the host may get to see what the program has written by itself,
    /// through a pointer or to a file.
    pub(crate) fn call_publishing<'a, T>(
        &self,
        describe: impl FnOnce() -> Call<'a>,
        body: impl FnOnce(&mut State) -> Result<T>,
    ) -> Result<T> {
        self.call(describe, |state| self.publishing(state, body))
    }

    /// A call that signals a fence. Finding what a program has written takes time, and a signal can start only
    /// work that is held up.
    pub(crate) fn call_signalling<'a>(
        &self,
        describe: impl FnOnce() -> Call<'a>,
        body: impl FnOnce(&mut State) -> Result<()>,
    ) -> Result<()> {
        self.call(describe, |state| {
            if state.order.is_stalled() || !state.files.is_empty() {
                return self.publishing(state, body);
            }
            state.charge_copies()?;
            body(state)
        })
    }

    fn publishing<T>(&self, state: &mut State, body: impl FnOnce(&mut State) -> Result<T>) -> Result<T> {
        self.publish(state)?;
        state.charge_copies()?;
        let result = body(state);
        self.0.session.with_pointers(|pointers, _| pointers.settle());
        result
    }

    /// Takes in what the program has written by itself.
    pub(crate) fn publish(&self, state: &mut State) -> Result<()> {
        state.exchange_files()?;
        self.0.session.with_pointers(|pointers, recorder| pointers.record_writes(recorder));
        Ok(())
    }

    /// Any call. It hands over `payload`, and `read` shows what one that succeeded has read back.
    #[inline]
    pub(crate) fn call_with_data<'a, T>(
        &self,
        describe: impl FnOnce() -> Call<'a>,
        payload: &[u8],
        body: impl FnOnce(&mut State) -> Result<T>,
        read: impl Fn(&State, &T, Reader<'_>),
    ) -> Result<T> {
        self.inspect(|state| {
            state.polled.clear();
            let result = state.guarded(body);
            if let Some(recorder) = self.0.session.recorder() {
                let read = &|reader: Reader<'_>| result.iter().for_each(|done| read(state, done, reader));
                recorder.record(Record { call: &describe(), payload, read, error: result.as_ref().err() });
            }
            result
        })
    }

    /// Runs `body` outside of any API call, even on a removed device.
    #[inline]
    pub(crate) fn inspect<T>(&self, body: impl FnOnce(&mut State) -> T) -> T {
        let mut state = lock(&self.0.state);
        let result = body(&mut state);
        self.leave(state);
        self.reap();
        result
    }

    /// Hands the program what a wait has brought it. Callbacks run unlocked, so that they can make calls.
    #[inline]
    fn leave(&self, mut state: MutexGuard<'_, State>) {
        if std::mem::take(&mut state.waited) {
            self.0.session.with_pointers(|pointers, recorder| {
                pointers.record_reads(self.id(), None, &state.clocked, recorder)
            });
        }
        let due = std::mem::take(&mut state.due_callbacks);
        drop(state);
        due.into_iter().for_each(|callback| callback());
    }

    pub(crate) fn release(&self, object: ObjectId) {
        lock(&self.0.dropped).push(object);
        self.reap();
    }

    /// Tears down dropped objects, unless a call is under way: that one does it when it ends.
    fn reap(&self) {
        while !lock(&self.0.dropped).is_empty() {
            let mut state = match self.0.state.try_lock() {
                Ok(state) => state,
                Err(TryLockError::Poisoned(poisoned)) => poisoned.into_inner(),
                Err(TryLockError::WouldBlock) => return,
            };
            let dropped = std::mem::take(&mut *lock(&self.0.dropped));
            for object in dropped {
                self.0.session.with_pointers(|pointers, recorder| {
                    if state.order.monitors.is_awaited(object) {
                        // Dropping this fence may let work start.
                        pointers.record_writes(recorder);
                    }
                    pointers.remove(object, recorder);
                });
                state.release(object);
                self.0.session.record(|| call!(release { object }));
            }
            self.leave(state);
        }
    }
}

impl Drop for Shared {
    fn drop(&mut self) {
        self.session.record(|| call!(release { object: self.id }));
    }
}

impl fmt::Debug for Device {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Device({}, {})", self.id(), self.0.profile.name())
    }
}
