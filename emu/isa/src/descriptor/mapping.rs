//! Component mapping.

use serde::{Deserialize, Serialize};

/// Where one component of a load's result comes from.
#[doc(alias = "D3D12_SHADER_COMPONENT_MAPPING")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Component {
    /// The texel's red.
    R,
    /// The texel's green.
    G,
    /// The texel's blue.
    B,
    /// The texel's alpha.
    A,
    /// The constant 0.
    Zero,
    /// The constant 1, as an integer or a float according to the format.
    One,
}

/// The sources of the four components that a shader gets from a shader resource view.
#[doc(alias = "Shader4ComponentMapping")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ComponentMapping(pub [Component; 4]);

impl ComponentMapping {
    /// Each component from its own channel.
    #[doc(alias = "D3D12_DEFAULT_SHADER_4_COMPONENT_MAPPING")]
    pub const IDENTITY: Self = Self([Component::R, Component::G, Component::B, Component::A]);
}

impl Default for ComponentMapping {
    fn default() -> Self {
        Self::IDENTITY
    }
}
