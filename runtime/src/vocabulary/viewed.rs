//! What the runtime remembers of a descriptor, so that it knows which memory a job uses through it.

use std::sync::Arc;

use lumasim_driver::ddi::{Images, ResourceDesc, Subresource};
use lumasim_isa::descriptor::{TextureView, ViewClass};
use lumasim_isa::{Format, VirtRange};

use super::id::ObjectId;
use super::usage::{Usage, Use};
use super::views::DsvFlags;

/// The debug layer compares uses in pairs, so it follows only this many subresources of a view.
const MAX_SUBRESOURCES: usize = 64;

/// Bytes of a buffer.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bytes {
    pub resource: ObjectId,
    pub range: VirtRange,
}

impl Bytes {
    pub fn used(self, usage: Usage) -> Use {
        Use::new(self.resource, usage, self.range)
    }
}

#[derive(Debug)]
pub(crate) struct ViewedTexture {
    pub resource: ObjectId,
    pub desc: ResourceDesc,
    pub view: TextureView,
    pub read_only: DsvFlags,
}

impl ViewedTexture {
    pub fn uses(&self, plane: u32, usage: Usage) -> impl Iterator<Item = Use> {
        let TextureView { texture, part, .. } = self.view;
        let layers = part.first_layer..part.first_layer + part.layers;
        let array_slices = if texture.volume { 0..1 } else { layers.clone() };
        let mips = move |layer| (0..part.mips).map(move |level| (level, layer));
        array_slices.flat_map(mips).take(MAX_SUBRESOURCES).map(move |(level, layer)| {
            let mip = part.first_mip + level;
            let depth = if texture.volume { layers.start..(layers.end >> level).max(1) } else { 0..1 };
            let range =
                Images::Subresource { texture, subresource: Subresource { mip, layer, plane } }.range(depth);
            let subresource = Some(self.desc.subresource_index(mip, layer, plane));
            Use { subresource, ..Use::new(self.resource, usage, range) }
        })
    }
}

/// What one slot of a descriptor heap shows.
#[derive(Clone, Debug, Default)]
pub(crate) enum Viewed {
    #[default]
    Uninitialized,
    /// A null descriptor, or a sampler.
    Null,
    Buffer {
        bytes: Bytes,
        counter: Option<Bytes>,
        /// The format of an unordered access view, which is `UNKNOWN` unless it is typed.
        unordered: Option<Format>,
    },
    Texture(Arc<ViewedTexture>),
}

impl Viewed {
    /// The resource and the format of an unordered access view.
    pub fn unordered(&self) -> Option<(ObjectId, Format)> {
        match self {
            Self::Buffer { bytes, unordered, .. } => Some(bytes.resource).zip(*unordered),
            Self::Texture(it) if it.view.class == ViewClass::UnorderedAccess => {
                Some((it.resource, it.view.format))
            }
            _ => None,
        }
    }

    /// The uses of the view, without its counter.
    pub fn uses(&self, usage: Usage) -> Vec<Use> {
        match self {
            Self::Uninitialized | Self::Null => Vec::new(),
            Self::Buffer { bytes, .. } => vec![bytes.used(usage)],
            Self::Texture(texture) => texture.uses(texture.view.part.plane, usage).collect(),
        }
    }
}
