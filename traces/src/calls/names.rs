//! The names of an area's calls, taken from serde so that no list of them can fall behind.

use std::fmt::Display;

use serde::de::value::MapDeserializer;
use serde::de::{self, DeserializeOwned};

/// An error that keeps only what serde says it expected instead of an unknown variant.
#[derive(Debug, thiserror::Error)]
#[error("expected one of {0:?}")]
struct Expected(&'static [&'static str]);

impl de::Error for Expected {
    fn custom<T: Display>(_: T) -> Self {
        Self(&[])
    }

    fn unknown_variant(_: &str, expected: &'static [&'static str]) -> Self {
        Self(expected)
    }
}

/// The variants of an enum whose tag is `call`.
pub(super) fn of<Area: DeserializeOwned>() -> &'static [&'static str] {
    let nameless = MapDeserializer::<_, Expected>::new([("call", "")].into_iter());
    Area::deserialize(nameless).err().map_or(&[], |Expected(names)| names)
}
