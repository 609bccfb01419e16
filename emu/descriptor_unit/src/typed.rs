//! Views that have a format: typed buffers and textures.

use lumasim_isa::descriptor::{ComponentMapping, Problem, TexelLayout};
use lumasim_isa::shader::{Dimension, LANES, Mask, TexelAccess, TextureSize, each_lane};
use lumasim_isa::{Simd, VirtAddr};

use crate::image::Image;
use crate::places::{Places, filled, uniform};
use crate::texel::{self, Texel, Texels};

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
    #[inline(always)]
    pub fn places(&self, simd: Simd, access: &TexelAccess<'_>) -> (Places, Option<Problem>) {
        match self.together(simd, access) {
            Some(places) => (places, None),
            None => self.one_by_one(access),
        }
    }

    /// The usual case: all lanes are in range, in a buffer or in one layer of one level.
    #[inline(always)]
    fn together(&self, simd: Simd, access: &TexelAccess<'_>) -> Option<Places> {
        let (mask, bytes) = (access.mask, self.layout.bytes);
        let x = filled(*access.position[0], mask);
        let right = simd.bounds(&x).1;
        match self.storage {
            Storage::Buffer { base, elements } => {
                right.checked_mul(bytes).filter(|_| u64::from(right) < elements)?;
                Some(Places::near(
                    simd,
                    base,
                    &each_lane(
                        #[inline(always)]
                        |lane| x[lane] * bytes,
                    ),
                    bytes,
                    mask,
                ))
            }
            Storage::Image(ref image) => {
                let (layer, level) =
                    (uniform(simd, access.position[2], mask)?, uniform(simd, access.level, mask)?);
                let y = filled(*access.position[1], mask);
                image.locate([right, simd.bounds(&y).1, layer], level)?;
                let is_flat = matches!(
                    image.dimension,
                    Dimension::Texture2D | Dimension::Texture2DArray | Dimension::Texture3D
                );
                let level = image.levels.get(level as usize).filter(|level| is_flat && level.is_small())?;
                Some(Places::near(
                    simd,
                    image.plane(level, layer, 0).base,
                    &image.offsets(level, [&x, &y]),
                    bytes,
                    mask,
                ))
            }
        }
    }

    fn one_by_one(&self, access: &TexelAccess<'_>) -> (Places, Option<Problem>) {
        let operands = |lane: usize| {
            (
                [access.position[0][lane], access.position[1][lane], access.position[2][lane]],
                access.level[lane],
            )
        };
        let (mut addresses, mut inside) = ([0; LANES], 0);
        for lane in access.mask.lanes() {
            let (position, level) = operands(lane);
            let address = match self.storage {
                Storage::Buffer { base, elements } => (u64::from(position[0]) < elements)
                    .then(|| base + u64::from(position[0]) * u64::from(self.layout.bytes)),
                Storage::Image(ref image) => image.locate(position, level),
            };
            if let Some(address) = address {
                addresses[lane] = address.0;
                inside |= 1 << lane;
            }
        }
        let problem = Mask(access.mask.0 & !inside).lanes().next().map(operands).map(|(position, level)| {
            match self.storage {
                Storage::Buffer { elements, .. } => Problem::PastElements { element: position[0], elements },
                Storage::Image(_) => Problem::PastTexels { position, level },
            }
        });
        (Places::new(addresses, self.layout.bytes, Mask(inside)), problem)
    }

    /// What a shader sees of stored texels.
    #[inline(always)]
    pub fn decode<const N: usize>(&self, stored: &Texels<N>, position: [&[u32; N]; 2]) -> Texels<N> {
        texel::map(self.layout, self.mapping, texel::decode(self.layout, stored, position))
    }

    /// What a shader sees of values that stand in for a texel: a border, or zeros for one out of range.
    #[inline]
    pub fn substitute(&self, values: Texel) -> Texel {
        let texel = texel::with_defaults(self.layout, values).map(|value| [value]);
        texel::map(self.layout, self.mapping, texel).map(|[value]| value)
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
