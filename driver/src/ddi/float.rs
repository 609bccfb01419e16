//! Floats in captures. JSON has no infinity or NaN, so those are written as text.

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum Float {
    Finite(f32),
    Text(String),
}

impl Float {
    fn new(value: f32) -> Self {
        if value.is_finite() { Self::Finite(value) } else { Self::Text(value.to_string()) }
    }

    fn value<E: Error>(self) -> Result<f32, E> {
        match self {
            Self::Finite(value) => Ok(value),
            Self::Text(text) => text.parse().map_err(|_| E::custom(format_args!("{text:?} is not a number"))),
        }
    }
}

/// For `#[serde(with = "float")]`.
pub fn serialize<S: Serializer>(value: &f32, serializer: S) -> Result<S::Ok, S::Error> {
    Float::new(*value).serialize(serializer)
}

/// The way back.
pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<f32, D::Error> {
    Float::deserialize(deserializer)?.value()
}

/// The same for red, green, blue and alpha.
pub mod color {
    use super::{Deserialize, Deserializer, Float, Serialize, Serializer};

    /// For `#[serde(with = "float::color")]`.
    pub fn serialize<S: Serializer>(color: &[f32; 4], serializer: S) -> Result<S::Ok, S::Error> {
        color.map(Float::new).serialize(serializer)
    }

    /// The way back.
    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<[f32; 4], D::Error> {
        let [r, g, b, a] = <[Float; 4]>::deserialize(deserializer)?.map(Float::value);
        Ok([r?, g?, b?, a?])
    }
}

/// The same for a float that may be absent.
pub(crate) mod optional {
    use super::{Deserialize, Deserializer, Float, Serialize, Serializer};

    pub fn serialize<S: Serializer>(value: &Option<f32>, serializer: S) -> Result<S::Ok, S::Error> {
        value.map(Float::new).serialize(serializer)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<f32>, D::Error> {
        Option::<Float>::deserialize(deserializer)?.map(Float::value).transpose()
    }
}
