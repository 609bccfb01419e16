//! A display's objects, by their ids.

use std::collections::{BTreeMap, HashMap};
use std::sync::atomic::{AtomicU32, Ordering};

use lumasim_runtime::d3d12::Format;

use super::buffer::Buffer;
use super::config::Config;
use super::context::Context;
use super::image::Image;
use super::surface::Surface;
use crate::error::{Error, Result};
use crate::gpu::{Size, Stream};
use crate::sys::{ConfigAttrib, INVALID_ID, Id, Status};

/// All kinds and all displays draw on one count, so an id that is stale or misplaced names nothing.
static NEXT_ID: AtomicU32 = AtomicU32::new(1);

pub struct Table<T> {
    entries: BTreeMap<Id, T>,
    kind: &'static str,
    invalid: Status,
}

impl<T> Table<T> {
    fn new(kind: &'static str, invalid: Status) -> Self {
        Self { entries: BTreeMap::new(), kind, invalid }
    }

    fn unknown(&self, id: Id) -> Error {
        self.invalid.because(format_args!("there is no {} {id:#x}", self.kind))
    }

    pub fn insert(&mut self, object: T) -> Id {
        loop {
            let id = NEXT_ID.fetch_add(1, Ordering::Relaxed);
            if id != 0 && id != INVALID_ID && !self.entries.contains_key(&id) {
                self.entries.insert(id, object);
                return id;
            }
        }
    }

    pub fn get(&self, id: Id) -> Result<&T> {
        self.entries.get(&id).ok_or_else(|| self.unknown(id))
    }

    pub fn get_mut(&mut self, id: Id) -> Result<&mut T> {
        self.get(id)?;
        Ok(self.entries.get_mut(&id).expect("it was just found"))
    }

    pub fn remove(&mut self, id: Id) -> Result<T> {
        self.entries.remove(&id).ok_or_else(|| self.unknown(id))
    }

    pub fn ids(&self) -> Vec<Id> {
        self.entries.keys().copied().collect()
    }
}

pub struct Objects {
    pub configs: Table<(Config, Vec<ConfigAttrib>)>,
    pub(super) contexts: Table<Context>,
    pub(super) buffers: Table<Buffer>,
    pub(super) images: Table<Image>,
    pub(super) surfaces: Table<Surface>,
    /// Uploads have no context, so those of one format and size are taken for a stream.
    pub(super) uploads: Uploads,
}

pub type Uploads = HashMap<(Format, Size), Stream>;

impl Default for Objects {
    fn default() -> Self {
        Self {
            configs: Table::new("configuration", Status::INVALID_CONFIG),
            contexts: Table::new("context", Status::INVALID_CONTEXT),
            buffers: Table::new("buffer", Status::INVALID_BUFFER),
            images: Table::new("image", Status::INVALID_IMAGE),
            surfaces: Table::new("surface", Status::INVALID_SURFACE),
            uploads: Uploads::new(),
        }
    }
}
