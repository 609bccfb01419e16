//! Arguments that hold objects, as a recorder sees them: with ids in their place.
#![allow(missing_docs, reason = "each type is the argument of its name, with the same fields")]

use lumasim_driver::ddi::{VideoProcessArguments, float};
use lumasim_isa::{Format, Rect};
use serde::{Deserialize, Serialize};

use super::footprint::Footprint;
use super::id::ObjectId;
use super::layout::BarrierLayout;
use super::scopes::{BarrierAccess, BarrierSync, SubresourceRange};
use super::states::ResourceStates;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Location {
    Subresource { resource: ObjectId, index: u32 },
    Footprint { resource: ObjectId, footprint: Footprint },
}

/// An enhanced barrier.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Transition {
    /// `None` for all memory.
    pub resource: Option<ObjectId>,
    /// `None` for all subresources, or those of `range`.
    pub subresource: Option<u32>,
    /// Before and after, for a texture.
    pub layouts: Option<(BarrierLayout, BarrierLayout)>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub range: Option<SubresourceRange>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub sync: Option<(BarrierSync, BarrierSync)>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub access: Option<(BarrierAccess, BarrierAccess)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum LegacyBarrier {
    Transition {
        resource: ObjectId,
        subresource: Option<u32>,
        before: ResourceStates,
        after: ResourceStates,
        half: Option<Half>,
    },
    Uav {
        resource: Option<ObjectId>,
    },
    Aliasing {
        before: Option<ObjectId>,
        after: Option<ObjectId>,
    },
}

/// One half of a split transition.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Half {
    Begin,
    End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ConstantBufferView {
    pub buffer: ObjectId,
    pub offset: u64,
    pub size_in_bytes: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Depth(#[serde(with = "float")] pub f32);

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Color(#[serde(with = "float::color")] pub [f32; 4]);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ProcessOutput {
    pub texture: ObjectId,
    #[serde(default)]
    pub subresource: u32,
    pub target_rectangle: Option<Rect>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ProcessInput {
    pub texture: ObjectId,
    #[serde(default)]
    pub subresource: u32,
    pub arguments: VideoProcessArguments,
}

/// A place in a buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Place {
    pub buffer: ObjectId,
    pub offset: u64,
}

/// The options of a resource that most programs leave out.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ResourceOptions {
    /// If it is given, the initial layout is ignored.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub initial_state: Option<ResourceStates>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub castable_formats: Vec<Format>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub optimized_clear_format: Option<Format>,
}
