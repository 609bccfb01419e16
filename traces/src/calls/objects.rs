//! The objects of a replay.

use std::any::{Any, type_name};
use std::cell::{RefCell, RefMut};
use std::collections::HashMap;

use lumasim_runtime::d3d12::{CommandList, Device, DeviceBuilder, Error, Resource, SharedMemory};
use lumasim_runtime::hooks::{ObjectId, Place};

/// The outcome of replaying a call.
pub type Played = Result<Returned, ReplayError>;

/// What a replayed call read back.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Returned {
    /// Nothing.
    Nothing,
    /// The bytes that it read when it was captured, if all went the same way.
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
    /// The memory of each existing heap.
    pub(super) memories: HashMap<ObjectId, SharedMemory>,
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

    /// The object with this id, if it is a `T`.
    pub fn get<T: Any>(&self, id: ObjectId) -> Result<&T, ReplayError> {
        self.live.get(&id).and_then(|object| object.downcast_ref()).ok_or_else(|| missing::<T>(id))
    }

    pub(super) fn optional<T: Any>(&self, id: Option<ObjectId>) -> Result<Option<&T>, ReplayError> {
        id.map(|id| self.get(id)).transpose()
    }

    pub(super) fn all<T: Any>(&self, ids: &[ObjectId]) -> Result<Vec<&T>, ReplayError> {
        ids.iter().map(|&id| self.get(id)).collect()
    }

    pub(super) fn place(&self, Place { buffer, offset }: Place) -> Result<(&Resource, u64), ReplayError> {
        Ok((self.get(buffer)?, offset))
    }

    pub(crate) fn device(&self, id: ObjectId) -> Result<&Device, ReplayError> {
        self.get(id)
    }

    /// Keeps what a call has made.
    pub(crate) fn insert<T: Any + Send>(&mut self, id: ObjectId, object: T) -> Result<(), ReplayError> {
        if self.live.contains_key(&id) {
            return Err(ReplayError::DuplicateObject { id });
        }
        self.live.insert(id, Box::new(object));
        Ok(())
    }

    /// An id that is not there is one whose making failed only in this replay.
    pub(super) fn remove(&mut self, id: ObjectId) {
        self.live.remove(&id);
        self.memories.remove(&id);
    }

    /// A command list, which can be recorded to beside the other objects.
    pub(super) fn list_cell(&self, id: ObjectId) -> Result<&RefCell<CommandList>, ReplayError> {
        self.get(id).map_err(|_| missing::<CommandList>(id))
    }

    pub(crate) fn list(&self, id: ObjectId) -> Result<RefMut<'_, CommandList>, ReplayError> {
        self.list_cell(id).map(RefCell::borrow_mut)
    }
}

fn missing<T>(id: ObjectId) -> ReplayError {
    ReplayError::NoSuchObject { id, kind: type_name::<T>().rsplit("::").next().unwrap_or_default() }
}
