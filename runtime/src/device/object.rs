//! What all of a device's objects have in common.

use std::fmt;

use super::Device;
use crate::capture::{CoreCall, ObjectId};
use crate::error::Result;

/// An object's identity. Dropping it runs the teardown that was registered for it.
pub(crate) struct Object {
    pub device: Device,
    pub id: ObjectId,
}

impl Object {
    pub fn set_name(&self, name: &str) {
        // A name can be set on a removed device too, to no effect.
        let _ = self.try_set_name(name);
    }

    pub fn try_set_name(&self, name: &str) -> Result<()> {
        self.device.call(
            || CoreCall::SetName { object: self.id, name: name.to_owned() },
            |state| {
                state.rename(self.id, name);
                Ok(())
            },
        )
    }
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
