//! Views that have a format: typed buffers and textures.

use lumasim_isa::VirtAddr;
use lumasim_isa::descriptor::{ComponentMapping, Problem, TexelLayout};
use lumasim_isa::shader::{TexelAccess, TextureSize};

use crate::bus::Places;
use crate::image::Image;
use crate::texel::{self, MAX_TEXEL_BYTES, Texel};

/// Where the texels of a view lie.
#[derive(Clone, Debug)]
pub enum Storage {
    Buffer { base: VirtAddr, elements: u64 },
    Image(Image),
}

#[derive(Clone, Debug)]
pub struct Typed {
    pub layout: &'static TexelLayout,
    pub mapping: ComponentMapping,
    pub storage: Storage,
}

impl Typed {
    /// The texel of each lane that has one, and the problem of the first that has none.
    #[inline]
    pub fn places(&self, access: &TexelAccess<'_>) -> (Places, Option<Problem>) {
        let (mut places, mut problem) = (Places::default(), None);
        for lane in access.mask.lanes() {
            let (position, level) = (access.position.map(|axis| axis[lane]), access.level[lane]);
            let address = match self.storage {
                Storage::Buffer { base, elements } => (u64::from(position[0]) < elements)
                    .then(|| base + u64::from(position[0]) * u64::from(self.layout.bytes))
                    .ok_or(Problem::PastElements { element: position[0], elements }),
                Storage::Image(ref image) => {
                    image.locate(position, level).ok_or(Problem::PastTexels { position, level })
                }
            };
            match address {
                Ok(address) => (places.address[lane], places.len[lane]) = (address.0, self.layout.bytes),
                Err(found) => problem = problem.or(Some(found)),
            }
        }
        (places, problem)
    }

    /// What a shader sees of a texel's bytes.
    #[inline]
    pub fn decode(&self, bytes: &[u8], column: u32) -> Texel {
        let mut stored = [0; MAX_TEXEL_BYTES];
        stored[..bytes.len()].copy_from_slice(bytes);
        texel::map(self.layout, self.mapping, texel::decode(self.layout, u128::from_le_bytes(stored), column))
    }

    /// What a shader sees of values that stand in for a texel: a border, or zeros for one out of range.
    #[inline]
    pub fn substitute(&self, values: Texel) -> Texel {
        texel::map(self.layout, self.mapping, texel::with_defaults(self.layout, values))
    }

    /// The answer to a size query.
    pub fn size(&self, level: u32) -> TextureSize {
        match self.storage {
            Storage::Buffer { elements, .. } => {
                TextureSize { extent: [elements.try_into().unwrap_or(u32::MAX), 0, 0], levels: 1, samples: 1 }
            }
            Storage::Image(ref image) => image.size(level),
        }
    }
}
