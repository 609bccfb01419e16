//! Descriptor heaps and their slots.

use serde::{Deserialize, Serialize};

use super::id::ObjectId;

/// What a descriptor heap holds.
#[doc(alias = "D3D12_DESCRIPTOR_HEAP_TYPE")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum DescriptorHeapType {
    /// Constant buffer, shader resource and unordered access views.
    CbvSrvUav = 0,
    /// Samplers.
    Sampler = 1,
    /// Render-target views.
    Rtv = 2,
    /// Depth-stencil views.
    Dsv = 3,
}

/// A descriptor heap to make.
#[doc(alias = "D3D12_DESCRIPTOR_HEAP_DESC")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct DescriptorHeapDesc {
    /// What it holds.
    pub heap_type: DescriptorHeapType,
    /// How many.
    pub num_descriptors: u32,
    /// Whether descriptor tables can point into it. If so, descriptors cannot be copied out of it.
    #[doc(alias = "D3D12_DESCRIPTOR_HEAP_FLAG_SHADER_VISIBLE")]
    #[serde(default)]
    pub shader_visible: bool,
}

impl DescriptorHeapDesc {
    /// A heap that only the CPU sees.
    pub const fn new(heap_type: DescriptorHeapType, num_descriptors: u32) -> Self {
        Self { heap_type, num_descriptors, shader_visible: false }
    }

    /// Lets shaders see it.
    #[must_use]
    pub const fn shader_visible(self) -> Self {
        Self { shader_visible: true, ..self }
    }
}

/// A slot of a descriptor heap, as a capture names it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct DescriptorId {
    /// The heap.
    pub heap: ObjectId,
    /// The slot.
    pub index: u32,
}

/// Consecutive descriptors: the first and how many.
pub(crate) type Run = (DescriptorId, u32);

/// What a call that writes a descriptor does about a broken rule.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum OnError {
    /// Returns the error, as the `TryCreate*` calls do.
    #[default]
    Return,
    /// Removes the device, as the older `Create*` calls do.
    RemoveDevice,
}

/// The features of `D3D12_FEATURE_D3D12_OPTIONS22`.
#[doc(alias = "D3D12_FEATURE_DATA_D3D12_OPTIONS22")]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options22 {
    /// Whether buffer views can have byte offsets, which takes DDI version 121.
    pub create_byte_offset_views_supported: bool,
}
