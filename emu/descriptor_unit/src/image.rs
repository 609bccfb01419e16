//! Texture views: from texel coordinates to addresses.

use lumasim_isa::descriptor::{Lod, TexelLayout, TextureView};
use lumasim_isa::shader::{Dimension, Lanes, TextureSize, each_lane};
use lumasim_isa::{Plane, VirtAddr};

/// One mip level of a view.
#[derive(Clone, Copy, Debug)]
pub struct Level {
    /// The width, the height and the layers.
    pub size: [u32; 3],
    /// The first sample of the view's first layer.
    first: Plane,
    /// The distance from one sample or layer to the next.
    image_stride: u64,
    /// The bits of x and of y within a tile, if a tile is plain rows, as in all but the standard swizzle.
    plain_tile: Option<(u32, u32)>,
}

impl Level {
    /// Whether the offsets within a layer fit 32 bits.
    #[inline(always)]
    pub fn is_small(&self) -> bool {
        let rows = self.first.rows.next_multiple_of(self.first.swizzle.tile_height());
        u64::from(self.first.pitch) * u64::from(rows) < 1 << 31
    }

    /// [`Plane::offset`], with a short cut.
    #[inline]
    fn offset(&self, x: u32, y: u32) -> u64 {
        let Some((x_bits, y_bits)) = self.plain_tile else { return self.first.offset(x, y) };
        let (left, top) = (x >> x_bits << x_bits, y >> y_bits << y_bits);
        let tile = u64::from(top) * u64::from(self.first.pitch) + (u64::from(left) << y_bits);
        tile + u64::from((y - top) << x_bits | (x - left))
    }
}

/// A texture view with its addressing worked out.
#[derive(Clone, Debug)]
pub struct Image {
    pub dimension: Dimension,
    pub levels: Vec<Level>,
    pub samples: u32,
    /// The most detailed level that may be read, counted from the view's first.
    pub min_lod: Lod,
    layout: &'static TexelLayout,
    /// The bits of x and of y that choose a texel within a pair or a block.
    unit_bits: [u32; 2],
}

impl Image {
    /// `view` is one that decoded, and `layout` has the size of its plane's units.
    pub fn new(view: &TextureView, layout: &'static TexelLayout) -> Self {
        let TextureView { texture, part, .. } = view;
        let level = |level: u32| {
            let mip = part.first_mip + level;
            let plane = |layer, sample| texture.plane(mip, layer, sample, part.plane as usize);
            let (width, height, layers) = texture.mip_size(mip);
            let second = match (texture.samples, layers) {
                (1, 1) => plane(0, 0),
                (1, _) => plane(1, 0),
                _ => plane(0, 1),
            };
            let shrink = if texture.volume { level } else { 0 };
            let first = plane((part.first_layer >> shrink).min(layers - 1), 0);
            let units = first.row_bytes / layout.bytes;
            let (width, height) = match layout.compression {
                Some(_) => (width, height),
                None if layout.paired => (width.min(2 * units), first.rows),
                None => (units, first.rows),
            };
            let size = [width, height, (part.layers >> shrink).max(1)];
            let (tile_width, tile_height) = (first.swizzle.tile_width(), first.swizzle.tile_height());
            let plain = u32::from(first.swizzle.x_mask) == tile_width - 1;
            let plain_tile = plain.then(|| (tile_width.ilog2(), tile_height.ilog2()));
            Level { size, first, image_stride: second.base.0 - plane(0, 0).base.0, plain_tile }
        };
        Self {
            dimension: view.dimension,
            levels: (0..part.mips).map(level).collect(),
            samples: texture.samples.into(),
            min_lod: Lod(view.min_lod.0.saturating_sub(part.first_mip as i16 * 256).max(0)),
            layout,
            unit_bits: if layout.compression.is_some() { [2, 2] } else { [layout.paired.into(), 0] },
        }
    }

    /// One sample of one layer.
    #[inline]
    pub fn plane(&self, level: &Level, layer: u32, sample: u32) -> Plane {
        let image = u64::from(layer * self.samples + sample);
        Plane { base: level.first.base + image * level.image_stride, ..level.first }
    }

    /// The address of a texel that is in range.
    #[inline]
    pub fn address(&self, level: &Level, [x, y, layer]: [u32; 3], sample: u32) -> VirtAddr {
        let [across, down] = self.unit_bits;
        self.plane(level, layer, sample).base + level.offset((x >> across) * self.layout.bytes, y >> down)
    }

    /// Where texels lie in their layer of a [small](Level::is_small) level.
    #[inline(always)]
    pub fn offsets(&self, level: &Level, [x, y]: [&Lanes; 2]) -> Lanes {
        let ([across, down], bytes, pitch) = (self.unit_bits, self.layout.bytes, level.first.pitch);
        match level.plain_tile {
            Some((x_bits, y_bits)) => each_lane(
                #[inline(always)]
                |lane| {
                    let (x, y) = ((x[lane] >> across) * bytes, y[lane] >> down);
                    let (left, top) = (x >> x_bits << x_bits, y >> y_bits << y_bits);
                    top * pitch + (left << y_bits) + ((y - top) << x_bits | (x - left))
                },
            ),
            None => each_lane(|lane| level.first.offset((x[lane] >> across) * bytes, y[lane] >> down) as u32),
        }
    }

    /// The address of the texel that a load's operands name, if the view has it.
    #[inline]
    pub fn locate(&self, [x, y, z]: [u32; 3], level_or_sample: u32) -> Option<VirtAddr> {
        let position = if self.dimension == Dimension::Texture1DArray { [x, 0, y] } else { [x, y, z] };
        let (level, sample) = match self.dimension {
            Dimension::Texture2DMs | Dimension::Texture2DMsArray => (0, level_or_sample),
            _ => (level_or_sample, 0),
        };
        let resident = level >= (self.min_lod.0 / 256) as u32;
        let level = self.levels.get(level as usize).filter(|_| resident && sample < self.samples)?;
        (0..3).all(|axis| position[axis] < level.size[axis]).then(|| self.address(level, position, sample))
    }

    /// The answer to a size query.
    pub fn size(&self, level: u32) -> TextureSize {
        let [width, height, layers] = self.levels.get(level as usize).map_or([0; 3], |level| level.size);
        let extent = match self.dimension {
            Dimension::Buffer | Dimension::Texture1D => [width, 0, 0],
            Dimension::Texture1DArray => [width, layers, 0],
            Dimension::Texture2D | Dimension::Texture2DMs | Dimension::TextureCube => [width, height, 0],
            Dimension::TextureCubeArray => [width, height, layers / 6],
            _ => [width, height, layers],
        };
        TextureSize { extent, levels: self.levels.len() as u32, samples: self.samples }
    }
}
