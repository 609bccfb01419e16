//! The compute engine's job packets.

use borsh::{BorshDeserialize, BorshSerialize};

use crate::descriptor::{DescriptorBits, FindingLog, Reduction};
use crate::{Rect, VirtAddr, VirtRange};

/// A job of the shader engine.
#[derive(Clone, Debug, PartialEq, BorshSerialize, BorshDeserialize)]
pub enum ComputeJob {
    /// Runs a shader.
    Dispatch(Dispatch),
    /// Fills a view.
    Clear(Clear),
    /// Reduces each texel's samples to one.
    Resolve(Resolve),
}

/// A grid of thread groups.
#[derive(Clone, Debug, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub struct Dispatch {
    /// The encoded program.
    pub code: VirtRange,
    /// The number of groups along each axis.
    pub groups: [u32; 3],
    /// The root arguments, as one entry for each resource slot of the program.
    pub bindings: Vec<Binding>,
    /// Where GPU-based validation keeps its findings. Without it nothing is reported.
    pub findings: Option<FindingLog>,
}

/// Where a resource slot of a program gets its descriptors.
#[derive(Clone, Debug, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub enum Binding {
    /// No root argument was set.
    Unset,
    /// Descriptors in a heap.
    Table {
        /// The descriptor of the slot's element 0.
        first: VirtAddr,
        /// How many elements the root signature's range has from there on.
        in_range: u32,
        /// How many descriptors the heap has from there on.
        in_heap: u32,
    },
    /// A root descriptor: a buffer with no size and the stride that the shader declares.
    Root(VirtAddr),
    /// Root constants, read like a constant buffer.
    Constants(Vec<u32>),
    /// A static sampler, whatever the index.
    Inline(DescriptorBits),
}

/// A fill through a view. As in Direct3D, the descriptor is copied into the command list.
#[derive(Clone, Debug, PartialEq, BorshSerialize, BorshDeserialize)]
pub struct Clear {
    /// A render-target, depth-stencil or unordered access view.
    pub target: DescriptorBits,
    /// What to store.
    pub value: ClearValue,
    /// The texels to fill in each layer of the view. None stands for all.
    pub rects: Vec<Rect>,
}

/// What a clear stores. Floats travel as their bits, since a NaN is a valid colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
#[allow(missing_docs, reason = "the variants explain their fields")]
pub enum ClearValue {
    /// Red, green, blue and alpha.
    Color([u32; 4]),
    /// The depth plane, the stencil plane, or both.
    DepthStencil { depth: Option<u32>, stencil: Option<u8> },
    /// Each channel's low bits, with no conversion. A buffer with no format gets the first in every word.
    Bits([u32; 4]),
}

/// A resolve from the first layer of one texture view to that of another, of the same format.
#[derive(Clone, Debug, PartialEq, BorshSerialize, BorshDeserialize)]
pub struct Resolve {
    /// The view whose first sample is written.
    pub target: DescriptorBits,
    /// The texels that are written.
    pub target_rect: Rect,
    /// The view whose samples are read.
    pub source: DescriptorBits,
    /// The texels that are read, as many across and down.
    pub source_rect: Rect,
    /// How samples combine.
    pub reduction: Reduction,
}
