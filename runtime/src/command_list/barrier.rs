//! Barriers, in the style of Direct3D's enhanced ones.

use serde::{Deserialize, Serialize};

use super::{CommandError, CommandList, CommandListType, Recorded};
use crate::capture::{CoreCall, ObjectId};
use crate::error::Result;
use crate::resource::Resource;

/// What a texture is ready to be used for. The debug layer checks each use against it.
#[doc(alias = "D3D12_BARRIER_LAYOUT")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum BarrierLayout {
    /// Nothing. As the layout before a barrier it matches any.
    Undefined = -1,
    /// Copies and shader reads.
    Common = 0,
    /// The source of copies, and shader reads.
    GenericRead = 1,
    /// Clears through a render-target view.
    RenderTarget = 2,
    /// Unordered access.
    UnorderedAccess = 3,
    /// Clears through a depth-stencil view.
    DepthStencilWrite = 4,
    /// Shader reads.
    ShaderResource = 6,
    /// The source of copies.
    CopySource = 7,
    /// The target of copies.
    CopyDest = 8,
    /// The decoder's input.
    VideoDecodeRead = 12,
    /// The decoder's output.
    VideoDecodeWrite = 13,
    /// The video processor's input.
    VideoProcessRead = 14,
    /// The video processor's output.
    VideoProcessWrite = 15,
    /// Any use on a video queue.
    VideoQueueCommon = 30,
}

/// Orders a queue's later commands after its earlier ones. It covers every stage and kind of access.
#[doc(alias = "D3D12_BARRIER_GROUP")]
#[derive(Clone, Copy, Debug)]
pub struct Barrier<'a> {
    pub(crate) resource: Option<&'a Resource>,
    pub(crate) transition: Transition,
}

/// A barrier with its resource's id for the resource.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Transition {
    /// `None` for all memory.
    pub resource: Option<ObjectId>,
    /// `None` for all subresources.
    pub subresource: Option<u32>,
    /// Before and after, for a texture.
    pub layouts: Option<(BarrierLayout, BarrierLayout)>,
}

impl Transition {
    pub(crate) const GLOBAL: Self = Self { resource: None, subresource: None, layouts: None };
}

impl<'a> Barrier<'a> {
    /// For all memory, which includes resources that alias.
    #[doc(alias = "D3D12_GLOBAL_BARRIER")]
    pub const fn global() -> Self {
        Self { resource: None, transition: Transition::GLOBAL }
    }

    /// For one buffer.
    #[doc(alias = "D3D12_BUFFER_BARRIER")]
    pub fn buffer(buffer: &'a Resource) -> Self {
        Self {
            resource: Some(buffer),
            transition: Transition { resource: Some(buffer.id()), ..Transition::GLOBAL },
        }
    }

    /// For one texture, which also changes its layout.
    #[doc(alias = "D3D12_TEXTURE_BARRIER")]
    pub fn texture(texture: &'a Resource, before: BarrierLayout, after: BarrierLayout) -> Self {
        let mut barrier = Self::buffer(texture);
        barrier.transition.layouts = Some((before, after));
        barrier
    }

    /// Narrows a texture barrier to one subresource.
    #[must_use]
    pub const fn with_subresource(mut self, index: u32) -> Self {
        self.transition.subresource = Some(index);
        self
    }
}

impl CommandList {
    /// Records barriers.
    #[doc(alias("Barrier", "ResourceBarrier"))]
    pub fn barrier(&mut self, barriers: &[Barrier<'_>]) -> Result<()> {
        let kinds: [CommandListType; 1] = [self.kind];
        let call = |list| CoreCall::Barrier {
            list,
            barriers: barriers.iter().map(|barrier| barrier.transition).collect(),
        };
        self.record("Barrier", &kinds, call, |list, _| {
            for &Barrier { resource, transition } in barriers {
                if let Some(resource) = resource {
                    list.device().owns(&resource.0.object)?;
                    ensure!(
                        resource.texture().is_some() == transition.layouts.is_some(),
                        CommandError::BarrierKind
                    );
                    let (index, count) =
                        (transition.subresource.unwrap_or(0), resource.0.desc.subresource_count());
                    ensure!(index < count, CommandError::BarrierSubresource { index, count });
                }
                list.recorded.push(Recorded::Barrier(transition));
            }
            Ok(())
        })
    }
}
