//! The device, and the one gate through which every call passes.

mod builder;
mod error;
mod object;
mod state;

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, TryLockError};

pub use builder::DeviceBuilder;
pub use error::{DeviceError, RemovalReason};
use lumasim_driver::ddi::Adapter;
use lumasim_timing::{Profile, Report, Simulator};
pub(crate) use object::Object;
pub(crate) use state::{Labels, State};

use crate::capture::{Call, CoreCall, ObjectId, Reader, Record, Session};
use crate::debug::Message;
use crate::error::{Error, Result};

/// A virtual GPU with its driver. Clones refer to the same device, as do the objects made from it.
#[doc(alias = "ID3D12Device")]
#[derive(Clone)]
pub struct Device(pub(crate) Arc<Shared>);

pub(crate) struct Shared {
    id: ObjectId,
    session: Session,
    profile: Profile,
    adapter: Adapter,
    state: Mutex<State>,
    /// Objects that were dropped and not yet torn down. A drop may happen inside a call, so it must not
    /// wait for `state`.
    dropped: Mutex<Vec<ObjectId>>,
    simulator: Arc<Mutex<Simulator>>,
}

/// A panic in one call must not turn every later call, and every drop, into a panic too.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Device {
    /// A device with the default profile, on all of the host's cores.
    #[doc(alias = "D3D12CreateDevice")]
    pub fn new() -> Result<Self> {
        Self::builder().build()
    }

    /// Options for a device.
    pub fn builder() -> DeviceBuilder {
        DeviceBuilder::default()
    }

    /// The hardware design that it emulates.
    pub fn profile(&self) -> &Profile {
        &self.0.profile
    }

    /// Whether the GPU has no memory of its own.
    #[doc(alias("D3D12_FEATURE_ARCHITECTURE", "UMA"))]
    pub fn is_uma(&self) -> bool {
        self.0.adapter.uma
    }

    /// Why the device was removed, if it was. A fault in a job shows once the CPU has waited for that job.
    #[doc(alias = "GetDeviceRemovedReason")]
    pub fn removed_reason(&self) -> Option<RemovalReason> {
        self.inspect(|state| state.removed.clone())
    }

    /// Empties the debug layer's info queue.
    #[doc(alias("ID3D12InfoQueue", "GetMessage"))]
    pub fn take_messages(&self) -> Vec<Message> {
        self.inspect(|state| state.info.take())
    }

    /// The time and energy of everything so far. It lets all work finish that can.
    pub fn report(&self) -> Result<Report> {
        self.with_simulator(Simulator::report)
    }

    /// Lets all work finish that can, and shows the timing model to `reader`.
    #[doc(hidden)]
    pub fn with_simulator<T>(&self, reader: impl FnOnce(&Simulator) -> T) -> Result<T> {
        let call = || CoreCall::Flush { device: self.id() };
        self.call(call, |state| state.driver.complete_all().map_err(Error::driver))?;
        Ok(reader(&lock(&self.0.simulator)))
    }

    pub(crate) fn id(&self) -> ObjectId {
        self.0.id
    }

    pub(crate) fn adapter(&self) -> Adapter {
        self.0.adapter
    }

    pub(crate) fn is_capturing(&self) -> bool {
        self.0.session.recorder().is_some()
    }

    /// Checks that an object was made by this device.
    pub(crate) fn owns(&self, object: &Object) -> Result<()> {
        ensure!(Arc::ptr_eq(&self.0, &object.device.0), DeviceError::ForeignObject);
        Ok(())
    }

    /// Makes an API call: runs `body` unless the device is removed, tells the debug layer of an error, and
    /// records the call if there is a capture. `body` must not make another call on this device.
    #[inline]
    pub(crate) fn call<C: Into<Call>, T>(
        &self,
        describe: impl FnOnce() -> C,
        body: impl FnOnce(&mut State) -> Result<T>,
    ) -> Result<T> {
        self.call_with_data(describe, &[], body, |_, _, _| {})
    }

    /// A call that hands the device the bytes `payload`.
    pub(crate) fn call_writing<C: Into<Call>, T>(
        &self,
        describe: impl FnOnce() -> C,
        payload: &[u8],
        body: impl FnOnce(&mut State) -> Result<T>,
    ) -> Result<T> {
        self.call_with_data(describe, payload, body, |_, _, _| {})
    }

    /// A call whose result is bytes that the GPU produced, which a replay checks.
    pub(crate) fn call_reading<C: Into<Call>, T: AsRef<[u8]>>(
        &self,
        describe: impl FnOnce() -> C,
        body: impl FnOnce(&mut State) -> Result<T>,
    ) -> Result<T> {
        self.call_with_data(describe, &[], body, |_, bytes, reader| reader(bytes.as_ref()))
    }

    /// A call that makes an object. `body` passes the id to [`State::register`] when it succeeds.
    pub(crate) fn create<C: Into<Call>, T>(
        &self,
        describe: impl FnOnce(ObjectId) -> C,
        payload: &[u8],
        body: impl FnOnce(&mut State, ObjectId) -> Result<T>,
    ) -> Result<(Object, T)> {
        let id = self.0.session.next_id();
        let made = self.call_writing(|| describe(id), payload, |state| body(state, id))?;
        Ok((Object { device: self.clone(), id }, made))
    }

    /// Runs `body` outside of any API call, even on a removed device. Nothing is recorded.
    #[inline]
    pub(crate) fn inspect<T>(&self, body: impl FnOnce(&mut State) -> T) -> T {
        let mut state = lock(&self.0.state);
        let result = body(&mut state);
        drop(state);
        self.reap();
        result
    }

    /// Any call. `read` shows what one that succeeded has read back.
    #[inline]
    pub(crate) fn call_with_data<C: Into<Call>, T>(
        &self,
        describe: impl FnOnce() -> C,
        payload: &[u8],
        body: impl FnOnce(&mut State) -> Result<T>,
        read: impl Fn(&State, &T, Reader<'_>),
    ) -> Result<T> {
        self.inspect(|state| {
            let result = state.guarded(body);
            if let Some(recorder) = self.0.session.recorder() {
                let read = &|reader: Reader<'_>| result.iter().for_each(|done| read(state, done, reader));
                recorder.record(Record {
                    call: &describe().into(),
                    payload,
                    read,
                    error: result.as_ref().err(),
                });
            }
            result
        })
    }

    fn release(&self, object: ObjectId) {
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
                state.release(object);
                self.0.session.record(CoreCall::Release { object });
            }
        }
    }
}

impl Drop for Shared {
    fn drop(&mut self) {
        self.session.record(CoreCall::Release { object: self.id });
    }
}

impl fmt::Debug for Device {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Device({}, {})", self.id(), self.0.profile.name())
    }
}
