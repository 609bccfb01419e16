//! Texture addressing: where each mip level, layer and plane of a texture lies.

use borsh::{BorshDeserialize, BorshSerialize};

use crate::{Format, MAX_SIDE, Plane, PlaneFormat, Rect, Surface, SurfaceError, Swizzle, VirtAddr};

/// How the planes of a texture are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub enum Tiling {
    /// Rows at a pitch that is a multiple of 256. The planes of a YUV format share the luma pitch.
    RowMajor,
    /// The 64 KiB standard swizzle for each plane's texel size.
    Standard,
    /// One swizzle for all planes.
    Swizzled(Swizzle),
}

/// A texture in memory. An array stores layer after layer, each with all its mips; a volume stores mip
/// after mip, each with all its slices. An image's planes follow each other, each on a 4 KiB boundary.
#[derive(Clone, Copy, Debug, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub struct Texture {
    /// The first address.
    pub base: VirtAddr,
    /// The format that it was made with, which fixes the planes.
    pub format: Format,
    /// The width of mip 0 in texels.
    pub width: u32,
    /// The height of mip 0 in texels.
    pub height: u32,
    /// The array size, or a volume's depth at mip 0.
    pub layers: u16,
    /// Whether `layers` halves with each mip.
    pub volume: bool,
    /// The number of mip levels.
    pub mips: u8,
    /// Samples a texel. Each sample of a layer is an image of its own.
    pub samples: u8,
    /// How planes are stored.
    pub tiling: Tiling,
}

impl Texture {
    /// The most layers of an array or volume.
    pub const MAX_LAYERS: u16 = 2048;

    /// Checks what the other methods rely on.
    pub fn validate(&self) -> Result<(), SurfaceError> {
        let Self { format, width, height, .. } = *self;
        if let Tiling::Swizzled(swizzle) = self.tiling {
            swizzle.validate()?;
        }
        let valid = Rect::of_size(width, height).fits(MAX_SIDE, MAX_SIDE)
            && (1..=Self::MAX_LAYERS).contains(&self.layers)
            && (1..=15).contains(&self.mips)
            && (1..=16).contains(&self.samples);
        valid.then_some(()).ok_or(SurfaceError::Size { width, height })?;
        self.surface(0, 0, 0).validate().map_err(|_| SurfaceError::Planes { format, width, height })
    }

    /// The width, height and layers of a mip level.
    #[inline]
    pub fn mip_size(&self, mip: u32) -> (u32, u32, u32) {
        let halved = |side: u32| (side >> mip).max(1);
        let layers = u32::from(self.layers);
        (halved(self.width), halved(self.height), if self.volume { halved(layers) } else { layers })
    }

    /// The size with all padding.
    pub fn size(&self) -> u64 {
        let images = |mip| u64::from(self.mip_size(mip).2) * u64::from(self.samples);
        (0..self.mips.into()).map(|mip| images(mip) * self.image_size(mip)).sum()
    }

    /// One plane of one image. All indices must be in range.
    pub fn plane(&self, mip: u32, layer: u32, sample: u32, plane: usize) -> Plane {
        let image = u64::from(layer) * u64::from(self.samples) + u64::from(sample);
        let offset = if self.volume {
            let before: u64 = (0..mip).map(|m| u64::from(self.mip_size(m).2) * self.image_size(m)).sum();
            before + image * self.image_size(mip)
        } else {
            let chain = |mips| (0..mips).map(|m| self.image_size(m)).sum::<u64>();
            image * chain(self.mips.into()) + chain(mip)
        };
        let shapes = self.format.planes();
        let base = self.base + offset + self.planes_size(mip, &shapes[..plane]);
        Plane { base, ..self.unplaced(mip, shapes[plane]) }
    }

    /// All planes of one image.
    pub fn surface(&self, mip: u32, layer: u32, sample: u32) -> Surface {
        let (width, height, _) = self.mip_size(mip);
        let planes = (0..self.format.planes().len()).map(|plane| self.plane(mip, layer, sample, plane));
        Surface { format: self.format, width, height, planes: planes.collect() }
    }

    fn unplaced(&self, mip: u32, shape: PlaneFormat) -> Plane {
        let (width, height, _) = self.mip_size(mip);
        let swizzle = match self.tiling {
            Tiling::RowMajor => Swizzle::ROW_MAJOR,
            Tiling::Standard => Swizzle::standard(shape.unit_bytes),
            Tiling::Swizzled(swizzle) => swizzle,
        };
        let mut plane = Plane::new(VirtAddr(0), shape.row_bytes(width), shape.rows(height), swizzle, 256);
        if self.tiling == Tiling::RowMajor && self.format.is_yuv() {
            plane.pitch = plane.pitch.max(self.format.planes()[0].row_bytes(width).next_multiple_of(256));
        }
        plane
    }

    fn planes_size(&self, mip: u32, shapes: &[PlaneFormat]) -> u64 {
        shapes.iter().map(|&shape| self.unplaced(mip, shape).size().next_multiple_of(4096)).sum()
    }

    fn image_size(&self, mip: u32) -> u64 {
        self.planes_size(mip, self.format.planes())
    }
}
