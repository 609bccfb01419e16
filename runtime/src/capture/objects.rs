//! The objects of a replay.

use std::any::{Any, type_name};
use std::collections::HashMap;

use lumasim_timing::{Profile, ProfileError};

use super::ObjectId;
use crate::command_list::CommandList;
use crate::device::{Device, DeviceBuilder};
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
    #[error("the device's profile: {0}")]
    Profile(#[from] ProfileError),
}

type Configure = Box<dyn FnMut(ObjectId, Profile) -> Result<DeviceBuilder, ProfileError> + Send>;

/// The live objects of a replay, by the ids that they had in the capture.
pub struct Objects {
    live: HashMap<ObjectId, Box<dyn Any + Send>>,
    pub(super) configure: Configure,
}

impl Objects {
    /// `configure` gets each device's id and captured profile, and chooses how to make it.
    pub fn new(
        configure: impl FnMut(ObjectId, Profile) -> Result<DeviceBuilder, ProfileError> + Send + 'static,
    ) -> Self {
        Self { live: HashMap::new(), configure: Box::new(configure) }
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
