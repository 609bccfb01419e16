//! A call as a recorder sees it.

use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

/// The name and arguments of an API call, with ids for objects and never an address. It serialises as one
/// map whose first key is `call`. The names are part of the trace format, so none may change.
pub struct Call<'a> {
    name: &'static str,
    arguments: Vec<(&'static str, Box<dyn erased_serde::Serialize + 'a>)>,
}

/// Describes a call: `call!(flush { device: self.id() })`.
#[macro_export]
macro_rules! call {
    ($name:ident { $($argument:ident $(: $value:expr)?),* $(,)? }) => {
        $crate::hooks::Call::new(stringify!($name))
            $(.with(stringify!($argument), $crate::call!(@value $argument $($value)?)))*
    };
    (@value $argument:ident) => { $argument };
    (@value $argument:ident $value:expr) => { $value };
}

impl<'a> Call<'a> {
    /// A call with no arguments yet.
    pub fn new(name: &'static str) -> Self {
        Self { name, arguments: Vec::new() }
    }

    /// Adds an argument.
    #[must_use]
    pub fn with(mut self, name: &'static str, value: impl Serialize + 'a) -> Self {
        self.arguments.push((name, Box::new(value)));
        self
    }

    /// Adds an argument that is left out when it is not given, so that earlier releases can read the call.
    #[must_use]
    pub fn with_optional(self, name: &'static str, value: Option<impl Serialize + 'a>) -> Self {
        match value {
            Some(value) => self.with(name, value),
            None => self,
        }
    }

    /// Its name.
    pub fn name(&self) -> &'static str {
        self.name
    }
}

impl Serialize for Call<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(Some(1 + self.arguments.len()))?;
        map.serialize_entry("call", self.name)?;
        self.arguments.iter().try_for_each(|(name, value)| map.serialize_entry(name, value))?;
        map.end()
    }
}
