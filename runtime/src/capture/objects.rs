//! The objects of a replay.

use std::any::{Any, type_name};
use std::collections::HashMap;

use super::ObjectId;
use crate::command_list::CommandList;
use crate::device::{Device, DeviceBuilder, RemovalReason};
use crate::error::Error;

/// The outcome of replaying a call.
pub type Replay = Result<Returned, ReplayError>;

/// What a replayed call read back.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Returned {
    /// Nothing.
    Nothing,
    /// The bytes that [`super::Record::read`] had when it was captured, if all went the same way.
    Bytes(Vec<u8>),
}

impl From<()> for Returned {
    fn from((): ()) -> Self {
        Self::Nothing
    }
}

impl From<Vec<u8>> for Returned {
    fn from(bytes: Vec<u8>) -> Self {
        Self::Bytes(bytes)
    }
}

/// Why a replayed call did not succeed.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs, reason = "the messages say it")]
pub enum ReplayError {
    /// The call was made and failed, which it may have done in the capture too.
    #[error(transparent)]
    Call(#[from] Error),
    #[error("there is no {kind} {id}")]
    NoSuchObject { id: ObjectId, kind: &'static str },
    #[error("object {id} exists already")]
    DuplicateObject { id: ObjectId },
}

/// The live objects of a replay, by the ids that they had in the capture.
#[derive(Default)]
pub struct Objects {
    live: HashMap<ObjectId, Box<dyn Any + Send>>,
    pub(super) next_device: DeviceBuilder,
    /// The buffer for the next frame.
    pub(super) spare: Vec<u8>,
}

impl Objects {
    /// Sets how the next `create_device` makes its device. The profile is the replay's choice.
    pub fn prepare_device(&mut self, builder: DeviceBuilder) {
        self.next_device = builder;
    }

    /// Takes back what a call returned, so that a frame needs no new buffer.
    pub fn recycle(&mut self, buffer: Vec<u8>) {
        if buffer.capacity() > self.spare.capacity() {
            self.spare = buffer;
        }
    }

    /// Lets all of a device's work finish that can, and tells why it was removed, if it was.
    pub fn settle(&self, device: ObjectId) -> Result<Option<RemovalReason>, ReplayError> {
        Ok(self.device(device)?.inspect(|state| {
            // Its error is the removal.
            let _ = state.guarded(|state| state.driver.complete_all().map_err(Error::driver));
            state.removed.clone()
        }))
    }

    /// The object with this id, if it is a `T`.
    pub fn get<T: Any>(&self, id: ObjectId) -> Result<&T, ReplayError> {
        self.live.get(&id).and_then(|object| object.downcast_ref()).ok_or_else(|| missing::<T>(id))
    }

    pub(crate) fn device(&self, id: ObjectId) -> Result<&Device, ReplayError> {
        self.get(id)
    }

    /// Keeps what a call has made.
    pub(crate) fn insert<T: Any + Send>(&mut self, id: ObjectId, object: T) -> Replay {
        ensure!(!self.live.contains_key(&id), ReplayError::DuplicateObject { id });
        self.live.insert(id, Box::new(object));
        Ok(Returned::Nothing)
    }

    /// An id that is not there is one whose making failed only in this replay.
    pub(super) fn remove(&mut self, id: ObjectId) {
        self.live.remove(&id);
    }

    /// Lends out a command list for recording, beside the other objects.
    pub(crate) fn with_list(
        &mut self,
        id: ObjectId,
        body: impl FnOnce(&mut CommandList, &Self) -> Result<(), ReplayError>,
    ) -> Replay {
        let mut object = self.live.remove(&id).ok_or_else(|| missing::<CommandList>(id))?;
        let result =
            object.downcast_mut().ok_or_else(|| missing::<CommandList>(id)).and_then(|list| body(list, self));
        self.live.insert(id, object);
        result.map(Returned::from)
    }
}

fn missing<T>(id: ObjectId) -> ReplayError {
    ReplayError::NoSuchObject { id, kind: type_name::<T>().rsplit("::").next().unwrap_or_default() }
}
