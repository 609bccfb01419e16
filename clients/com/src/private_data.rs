//! The data that a program attaches to an object under GUIDs.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use crate::{Guid, HResult, Held, In, Out, Result, Unknown, lock};

#[derive(Clone)]
enum Entry {
    Bytes(Arc<[u8]>),
    Interface(Arc<Held>),
}

/// An object's private data.
#[derive(Default)]
pub struct PrivateData(Mutex<BTreeMap<Guid, Entry>>);

impl PrivateData {
    /// `GetPrivateData`.
    pub fn get(&self, key: In<Guid>, size: Out<u32>, data: Out<u8>) -> Result {
        let (key, room) = (key.get()?, size.get()?);
        let entry = lock(&self.0).get(&key).cloned();
        let needed = match &entry {
            Some(Entry::Bytes(bytes)) => bytes.len(),
            Some(Entry::Interface(_)) => size_of::<Unknown>(),
            None => 0,
        };
        size.set(needed as u32)?;
        match entry.ok_or(HResult::DXGI_ERROR_NOT_FOUND)? {
            _ if data.is_null() => Ok(()),
            _ if (room as usize) < needed => Err(HResult::DXGI_ERROR_MORE_DATA.into()),
            Entry::Bytes(bytes) => data.set_all(&bytes),
            Entry::Interface(held) => data.at(0).set(held.share()),
        }
    }

    /// `SetPrivateData`. No bytes remove the entry, with `S_FALSE` if there was none.
    pub fn set(&self, key: Guid, bytes: Option<&[u8]>) -> HResult {
        let was_there = self.replace(key, bytes.map(|bytes| Entry::Bytes(bytes.into())));
        if was_there || bytes.is_some() { HResult::S_OK } else { HResult::S_FALSE }
    }

    /// `SetPrivateDataInterface`.
    pub fn set_interface(&self, key: In<Guid>, object: Unknown) -> Result {
        let key = key.get()?;
        let null = || Entry::Bytes([0; size_of::<Unknown>()].into());
        self.replace(key, Some(object.hold().map_or_else(null, |held| Entry::Interface(held.into()))));
        Ok(())
    }

    fn replace(&self, key: Guid, entry: Option<Entry>) -> bool {
        let mut entries = lock(&self.0);
        let old = match entry {
            Some(entry) => entries.insert(key, entry),
            None => entries.remove(&key),
        };
        // Releasing the old entry may call back into this object.
        drop(entries);
        old.is_some()
    }
}
