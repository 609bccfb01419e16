//! The encoding of descriptors.

use borsh::{BorshDeserialize, BorshSerialize};

use super::{
    AddressMode, BufferView, ComparisonFunc, Component, ComponentMapping, Descriptor, Elements, Filter,
    FilterType, Lod, MAX_STRIDE, Reduction, Sampler, TexelLayout, TexturePart, TextureView, ViewClass,
};
use crate::shader::Dimension;
use crate::{Format, SurfaceError, Swizzle, Texture, Tiling, VirtAddr, VirtRange};

/// The size of every descriptor, of any heap type.
pub const DESCRIPTOR_BYTES: usize = 32;

/// A descriptor as it lies in a heap: four little-endian 64-bit words. All zeros is uninitialised.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub struct DescriptorBits(pub [u64; 4]);

/// Bits that are no descriptor.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs, reason = "the messages say it")]
pub enum DescriptorError {
    #[error("its {field} cannot be {value}")]
    Field { field: &'static str, value: u64 },
    #[error(transparent)]
    Texture(#[from] SurfaceError),
    #[error("{part:?} as {format} is no part of its texture")]
    Part { part: TexturePart, format: Format },
}

/// A name, a first bit and a width. No field crosses a word.
#[derive(Clone, Copy)]
struct Field(&'static str, usize, u32);

const ADDRESS: Field = Field("address", 0, 48);
const KIND: Field = Field("kind", 48, 4);
const CLASS: Field = Field("class", 52, 4);
const FORMAT: Field = Field("format", 56, 8);
const MAPPING: Field = Field("mapping", 128, 3);
const DIMENSION: Field = Field("dimension", 140, 4);

const SIZE: Field = Field("size", 64, 48);
const STRIDE: Field = Field("stride", 112, 12);
const COUNTER: Field = Field("counter address", 192, 48);

const WIDTH: Field = Field("width", 64, 16);
const HEIGHT: Field = Field("height", 80, 16);
const LAYERS: Field = Field("layer count", 96, 12);
const MIPS: Field = Field("mip count", 108, 4);
const SAMPLES: Field = Field("sample count", 112, 5);
const VOLUME: Field = Field("volume flag", 117, 1);
const TEXTURE_FORMAT: Field = Field("texture format", 120, 8);
const TILING: Field = Field("tiling", 144, 2);
const TILE_BITS: Field = Field("tile size", 146, 5);
const X_MASK: Field = Field("swizzle mask", 160, 16);
const VIEW_MIN_LOD: Field = Field("minimum LOD", 176, 16);
const FIRST_LAYER: Field = Field("first layer", 192, 12);
const VIEW_LAYERS: Field = Field("view layer count", 204, 12);
const FIRST_MIP: Field = Field("first mip", 216, 4);
const VIEW_MIPS: Field = Field("view mip count", 220, 4);
const PLANE: Field = Field("plane", 224, 1);

const FILTERS: Field = Field("filter", 0, 1);
const REDUCTION: Field = Field("reduction", 3, 2);
const TEXEL_COORDINATES: Field = Field("coordinate flag", 5, 1);
const ADDRESS_MODES: Field = Field("address mode", 8, 3);
const COMPARISON: Field = Field("comparison", 20, 4);
const EXTRA_TAPS: Field = Field("anisotropy", 24, 4);
const LODS: Field = Field("LOD", 64, 16);
const BORDER: Field = Field("border", 128, 32);

const NULL: u64 = 1;
const BUFFER: u64 = 2;
const TEXTURE: u64 = 3;
const SAMPLER: u64 = 4;

impl Field {
    /// The `index`th of a row of like fields.
    #[inline]
    fn at(self, index: usize) -> Self {
        Self(self.0, self.1 + index * self.2 as usize, self.2)
    }

    #[inline]
    fn mask(self) -> u64 {
        (1 << self.2) - 1
    }
}

/// An enum that a field holds as its discriminant.
trait Code: Sized {
    fn from_code(code: u64) -> Option<Self>;
}

macro_rules! codes {
    ($($type:ty: $($variant:ident)*;)*) => {$(
        impl Code for $type {
            fn from_code(code: u64) -> Option<Self> {
                [$(Self::$variant),*].into_iter().find(|&variant| variant as u64 == code)
            }
        }
    )*};
}

codes! {
    ViewClass: ConstantBuffer ShaderResource UnorderedAccess RenderTarget DepthStencil;
    Dimension: Buffer Texture1D Texture1DArray Texture2D Texture2DArray Texture2DMs Texture2DMsArray
        Texture3D TextureCube TextureCubeArray;
    Component: R G B A Zero One;
    FilterType: Point Linear;
    Reduction: Standard Comparison Minimum Maximum;
    AddressMode: Wrap Mirror Clamp Border MirrorOnce;
    ComparisonFunc: None Never Less Equal LessEqual Greater NotEqual GreaterEqual Always;
}

impl Code for Format {
    fn from_code(code: u64) -> Option<Self> {
        Self::from_number(code as u32)
    }
}

impl DescriptorBits {
    /// The descriptor that these bytes of a heap hold.
    #[inline]
    pub fn from_bytes(bytes: &[u8; DESCRIPTOR_BYTES]) -> Self {
        let (words, _) = bytes.as_chunks();
        Self(std::array::from_fn(|index| u64::from_le_bytes(words[index])))
    }

    /// The bytes for a heap.
    #[inline]
    pub fn to_bytes(self) -> [u8; DESCRIPTOR_BYTES] {
        let mut bytes = [0; DESCRIPTOR_BYTES];
        bytes.copy_from_slice(self.0.map(u64::to_le_bytes).as_flattened());
        bytes
    }

    #[inline]
    fn with(mut self, field: Field, value: impl Into<u64>) -> Self {
        self.0[field.1 / 64] |= (value.into() & field.mask()) << (field.1 % 64);
        self
    }

    #[inline]
    fn with_row<const N: usize>(self, field: Field, values: [u64; N]) -> Self {
        (0..N).fold(self, |bits, index| bits.with(field.at(index), values[index]))
    }

    fn get(self, field: Field) -> u64 {
        (self.0[field.1 / 64] >> (field.1 % 64)) & field.mask()
    }

    fn bad(self, field: Field) -> DescriptorError {
        DescriptorError::Field { field: field.0, value: self.get(field) }
    }

    fn code<T: Code>(self, field: Field) -> Result<T, DescriptorError> {
        T::from_code(self.get(field)).ok_or_else(|| self.bad(field))
    }

    fn mapping(self) -> Result<ComponentMapping, DescriptorError> {
        let at = |index| self.code(MAPPING.at(index));
        Ok(ComponentMapping([at(0)?, at(1)?, at(2)?, at(3)?]))
    }
}

impl Descriptor {
    /// The bits.
    #[inline]
    pub fn encode(&self) -> DescriptorBits {
        let empty = DescriptorBits::default();
        match self {
            Self::Uninitialized => empty,
            Self::Null(class, dimension) => {
                empty.with(KIND, NULL).with(CLASS, *class as u8).with(DIMENSION, *dimension as u8)
            }
            Self::Buffer(view) => view.encode(empty.with(KIND, BUFFER)),
            Self::Texture(view) => view.encode(empty.with(KIND, TEXTURE)),
            Self::Sampler(sampler) => sampler.encode(empty.with(KIND, SAMPLER)),
        }
    }

    /// Reads any bits, and checks all that the descriptor unit relies on.
    pub fn decode(bits: DescriptorBits) -> Result<Self, DescriptorError> {
        match bits.get(KIND) {
            _ if bits == DescriptorBits::default() => Ok(Self::Uninitialized),
            NULL => Ok(Self::Null(bits.code(CLASS)?, bits.code(DIMENSION)?)),
            BUFFER => BufferView::decode(bits).map(Self::Buffer),
            TEXTURE => TextureView::decode(bits).map(Self::Texture),
            SAMPLER => Sampler::decode(bits).map(Self::Sampler),
            _ => Err(bits.bad(KIND)),
        }
    }
}

impl BufferView {
    #[inline]
    fn encode(&self, bits: DescriptorBits) -> DescriptorBits {
        let (format, stride) = match self.elements {
            Elements::Raw => (Format::UNKNOWN, 0),
            Elements::Structured(stride) => (Format::UNKNOWN, stride),
            Elements::Typed(format) => (format, 0),
        };
        bits.with(ADDRESS, self.range.start.0)
            .with(CLASS, self.class as u8)
            .with(FORMAT, format as u8)
            .with(SIZE, self.range.len)
            .with(STRIDE, stride)
            .with_row(MAPPING, self.mapping.0.map(|component| component as u64))
            .with(COUNTER, self.counter.unwrap_or_default().0)
    }

    fn decode(bits: DescriptorBits) -> Result<Self, DescriptorError> {
        let elements = match (bits.code(FORMAT)?, bits.get(STRIDE) as u32) {
            (Format::UNKNOWN, 0) => Elements::Raw,
            (Format::UNKNOWN, stride @ ..=MAX_STRIDE) => Elements::Structured(stride),
            (format, 0) => {
                let whole = |layout: &&TexelLayout| {
                    layout.bytes == Elements::Typed(format).bytes() && layout.compression.is_none()
                };
                TexelLayout::of(format).filter(whole).ok_or_else(|| bits.bad(FORMAT))?;
                Elements::Typed(format)
            }
            _ => return Err(bits.bad(STRIDE)),
        };
        Ok(Self {
            class: bits.code(CLASS)?,
            range: VirtRange::new(VirtAddr(bits.get(ADDRESS)), bits.get(SIZE)),
            elements,
            mapping: bits.mapping()?,
            counter: Some(VirtAddr(bits.get(COUNTER))).filter(|address| address.0 != 0),
        })
    }
}

impl TextureView {
    fn encode(&self, bits: DescriptorBits) -> DescriptorBits {
        let Self { texture, part, .. } = self;
        let (tiling, swizzle) = match texture.tiling {
            Tiling::RowMajor => (0u8, Swizzle::ROW_MAJOR),
            Tiling::Standard => (1, Swizzle::ROW_MAJOR),
            Tiling::Swizzled(swizzle) => (2, swizzle),
        };
        bits.with(ADDRESS, texture.base.0)
            .with(CLASS, self.class as u8)
            .with(FORMAT, self.format as u8)
            .with(WIDTH, texture.width)
            .with(HEIGHT, texture.height)
            .with(LAYERS, texture.layers)
            .with(MIPS, texture.mips)
            .with(SAMPLES, texture.samples)
            .with(VOLUME, texture.volume)
            .with(TEXTURE_FORMAT, texture.format as u8)
            .with_row(MAPPING, self.mapping.0.map(|component| component as u64))
            .with(DIMENSION, self.dimension as u8)
            .with(TILING, tiling)
            .with(TILE_BITS, swizzle.tile_bits)
            .with(X_MASK, swizzle.x_mask)
            .with(VIEW_MIN_LOD, self.min_lod.0.cast_unsigned())
            .with(FIRST_LAYER, part.first_layer)
            .with(VIEW_LAYERS, part.layers)
            .with(FIRST_MIP, part.first_mip)
            .with(VIEW_MIPS, part.mips)
            .with(PLANE, part.plane)
    }

    fn decode(bits: DescriptorBits) -> Result<Self, DescriptorError> {
        let get = |field| bits.get(field) as u32;
        let swizzle = Swizzle { tile_bits: get(TILE_BITS) as u8, x_mask: get(X_MASK) as u16 };
        let tilings = [Tiling::RowMajor, Tiling::Standard, Tiling::Swizzled(swizzle)];
        let texture = Texture {
            base: VirtAddr(bits.get(ADDRESS)),
            format: bits.code(TEXTURE_FORMAT)?,
            width: get(WIDTH),
            height: get(HEIGHT),
            layers: get(LAYERS) as u16,
            volume: get(VOLUME) == 1,
            mips: get(MIPS) as u8,
            samples: get(SAMPLES) as u8,
            tiling: *tilings.get(get(TILING) as usize).ok_or_else(|| bits.bad(TILING))?,
        };
        texture.validate()?;
        let view = Self {
            class: bits.code(CLASS)?,
            texture,
            format: bits.code(FORMAT)?,
            dimension: bits.code(DIMENSION)?,
            part: TexturePart {
                plane: get(PLANE),
                first_mip: get(FIRST_MIP),
                mips: get(VIEW_MIPS),
                first_layer: get(FIRST_LAYER),
                layers: get(VIEW_LAYERS),
            },
            mapping: bits.mapping()?,
            min_lod: Lod(get(VIEW_MIN_LOD) as i16),
        };
        view.fits().then_some(view).ok_or(DescriptorError::Part { part: view.part, format: view.format })
    }

    /// Whether the part exists, and has the shape and the texel size that the view takes it to have.
    fn fits(&self) -> bool {
        let Self { texture, part, .. } = self;
        let Some(plane) = texture.format.planes().get(part.plane as usize) else { return false };
        let readable = TexelLayout::of(self.format).is_some_and(|layout| {
            layout.bytes == plane.unit_bytes
                && (layout.compression.is_none() || texture.format.is_block_compressed())
        });
        let shaped = match self.dimension {
            Dimension::Buffer => false,
            Dimension::TextureCube | Dimension::TextureCubeArray => {
                part.layers.is_multiple_of(6) && texture.width == texture.height
            }
            _ => true,
        };
        let feedback = self.format == texture.format && self.format.name().ends_with("_OPAQUE");
        (readable || feedback)
            && shaped
            && texture.volume == (self.dimension == Dimension::Texture3D)
            && part.mips.min(part.layers) > 0
            && part.first_mip + part.mips <= texture.mips.into()
            && part.first_layer + part.layers <= texture.mip_size(part.first_mip).2
    }
}

impl Sampler {
    fn encode(&self, bits: DescriptorBits) -> DescriptorBits {
        let Filter { min, mag, mip, reduction } = self.filter;
        let lods = [self.lod_bias, self.min_lod, self.max_lod];
        bits.with_row(FILTERS, [min, mag, mip].map(|filter| filter as u64))
            .with(REDUCTION, reduction as u8)
            .with(TEXEL_COORDINATES, self.texel_coordinates)
            .with_row(ADDRESS_MODES, self.address.map(|mode| mode as u64))
            .with(COMPARISON, self.comparison as u8)
            .with(EXTRA_TAPS, self.max_anisotropy.clamp(1, 16) - 1)
            .with_row(LODS, lods.map(|lod| lod.0.cast_unsigned().into()))
            .with_row(BORDER, self.border.map(u64::from))
    }

    fn decode(bits: DescriptorBits) -> Result<Self, DescriptorError> {
        let filter = |index| bits.code(FILTERS.at(index));
        let mode = |index| bits.code(ADDRESS_MODES.at(index));
        let [lod_bias, min_lod, max_lod] = std::array::from_fn(|index| Lod(bits.get(LODS.at(index)) as i16));
        let reduction = bits.code(REDUCTION)?;
        Ok(Self {
            filter: Filter { min: filter(0)?, mag: filter(1)?, mip: filter(2)?, reduction },
            address: [mode(0)?, mode(1)?, mode(2)?],
            comparison: bits.code(COMPARISON)?,
            texel_coordinates: bits.get(TEXEL_COORDINATES) == 1,
            max_anisotropy: bits.get(EXTRA_TAPS) as u8 + 1,
            lod_bias,
            min_lod,
            max_lod,
            border: std::array::from_fn(|index| bits.get(BORDER.at(index)) as u32),
        })
    }
}
