//! What all of a device's objects have in common.

use std::fmt;
use std::sync::Arc;

use super::gate::Device;
use super::state::State;
use crate::error::{DeviceError, Result};
use crate::vocabulary::{Call, ObjectId};

/// An object's identity. Dropping it runs the teardown that was registered for it.
pub struct Object {
    pub(crate) device: Device,
    pub(crate) id: ObjectId,
}

impl Device {
    /// A call that makes an object. `body` passes the id to [`State::register`] when it succeeds.
    pub(crate) fn create<'a, T>(
        &self,
        describe: impl FnOnce(ObjectId) -> Call<'a>,
        payload: &[u8],
        body: impl FnOnce(&mut State, ObjectId) -> Result<T>,
    ) -> Result<(Object, T)> {
        let id = self.0.session.next_id();
        let made = self.call_with_data(|| describe(id), payload, |state| body(state, id), |_, _, _| {})?;
        Ok((Object { device: self.clone(), id }, made))
    }

    /// Checks that an object was made by this device.
    pub(crate) fn owns(&self, object: &Object) -> Result<()> {
        ensure!(Arc::ptr_eq(&self.0, &object.device.0), DeviceError::ForeignObject);
        Ok(())
    }
}

impl Object {
    /// Its number in captures and messages.
    pub fn id(&self) -> ObjectId {
        self.id
    }

    /// The device that made it.
    pub fn device(&self) -> &Device {
        &self.device
    }

    /// Sets what messages and reports call it.
    pub fn set_name(&self, name: &str) -> Result<()> {
        self.device.call(
            || call!(set_name { object: self.id, name }),
            |state| {
                state.labels.rename(self.id, name);
                Ok(())
            },
        )
    }
}

/// Gives a type the methods that every object has, from the way to its [`Object`].
macro_rules! object {
    ($type:ty, |$this:ident| $object:expr) => {
        impl $type {
            /// Sets what messages and reports call it.
            #[doc(alias = "SetName")]
            pub fn set_name(&self, name: &str) {
                // A name can be set on a removed device too, to no effect.
                let _ = self.object().set_name(name);
            }

            /// Its identity, for the layers above the runtime.
            #[doc(hidden)]
            #[inline]
            pub fn object(&self) -> &$crate::device::Object {
                let $this = self;
                &$object
            }

            /// Its number in captures and messages.
            #[doc(hidden)]
            #[inline]
            pub fn id(&self) -> $crate::vocabulary::ObjectId {
                self.object().id
            }

            /// The device that made it.
            #[doc(alias = "GetDevice")]
            #[inline]
            pub fn device(&self) -> &$crate::device::Device {
                &self.object().device
            }
        }
    };
}

impl Drop for Object {
    fn drop(&mut self) {
        self.device.release(self.id);
    }
}

impl fmt::Debug for Object {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.id.fmt(f)
    }
}
