//! What messages and reports call objects.

use std::collections::HashMap;

use crate::vocabulary::ObjectId;

/// What messages call each live object: its kind, and its name or number.
#[derive(Debug, Default)]
pub(crate) struct Labels(HashMap<ObjectId, (String, Option<String>)>);

impl Labels {
    pub fn add(&mut self, id: ObjectId, kind: String) {
        self.0.insert(id, (kind, None));
    }

    pub fn remove(&mut self, id: ObjectId) {
        self.0.remove(&id);
    }

    pub fn rename(&mut self, id: ObjectId, name: &str) {
        if let Some(label) = self.0.get_mut(&id) {
            label.1 = Some(name.to_owned());
        }
    }

    /// The name that the program gave it.
    pub fn name(&self, id: ObjectId) -> Option<&str> {
        self.0.get(&id)?.1.as_deref()
    }

    pub fn get(&self, id: ObjectId) -> String {
        match self.0.get(&id) {
            Some((kind, Some(name))) => format!("{kind} {name:?}"),
            Some((kind, None)) => format!("{kind} {id}"),
            None => format!("dropped object {id}"),
        }
    }
}
