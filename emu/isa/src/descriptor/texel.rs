//! Where a format keeps its channels, and what their bits mean.

use crate::Format;

/// The meaning of a format's channels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Numeric {
    /// 0 to 1.
    Unorm,
    /// 0 to 1, with the sRGB curve on all but alpha.
    Srgb,
    /// -1 to 1.
    Snorm,
    /// Unsigned integers.
    Uint,
    /// Signed integers.
    Sint,
    /// Floats of 32, 16, 11 or 10 bits.
    Float,
    /// Three mantissas with one exponent in the top five bits.
    SharedExponent,
    /// `(x - 384) / 510`, with alpha from 0 to 1.
    ExtendedRange,
}

impl Numeric {
    /// Whether shaders see integers, which cannot be filtered.
    #[inline]
    pub fn is_integer(self) -> bool {
        matches!(self, Self::Uint | Self::Sint)
    }
}

/// A bit field of a little-endian texel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Channel {
    /// Its lowest bit.
    pub shift: u8,
    /// Its width: 0 if the format lacks it.
    pub bits: u8,
}

/// How a block of 4×4 texels is coded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "the names are Direct3D's")]
pub enum Compression {
    Bc1,
    Bc2,
    Bc3,
    Bc4,
    Bc5,
    Bc6 { signed: bool },
    Bc7,
}

/// The texels of a format that a view can have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TexelLayout {
    /// What the bits mean.
    pub numeric: Numeric,
    /// The size of a texel, a pair or a block.
    pub bytes: u32,
    /// Red, green, blue and alpha. Those of a block say only which it has.
    pub channels: [Channel; 4],
    /// Whether two texels share red and blue. The second one's green lies 16 bits above the first's.
    pub paired: bool,
    /// How its blocks are coded, if it has any.
    pub compression: Option<Compression>,
}

impl TexelLayout {
    /// The layout of a view format. For a depth-stencil format it is that of the depth plane. Typeless,
    /// YUV and opaque formats have none.
    #[inline]
    pub fn of(format: Format) -> Option<&'static Self> {
        static LAYOUTS: [Option<TexelLayout>; 256] = {
            let (mut layouts, mut index) = ([None; 256], 0);
            while index < Format::ALL.len() {
                layouts[Format::ALL[index] as usize] = TexelLayout::describe(Format::ALL[index]);
                index += 1;
            }
            layouts
        };
        LAYOUTS[format as usize].as_ref()
    }

    /// `order` names the fields from the lowest bit up, and `widths` gives their sizes. X is unused.
    const fn packed(numeric: Numeric, order: &[u8], widths: &[u8]) -> Self {
        let mut channels = [Channel { shift: 0, bits: 0 }; 4];
        let (mut index, mut shift) = (0, 0);
        while index < order.len() {
            let channel = Channel { shift, bits: widths[index % widths.len()] };
            match order[index] {
                b'R' => channels[0] = channel,
                b'G' => channels[1] = channel,
                b'B' => channels[2] = channel,
                b'A' => channels[3] = channel,
                _ => {}
            }
            shift += channel.bits;
            index += 1;
        }
        Self { numeric, bytes: shift as u32 / 8, channels, paired: false, compression: None }
    }

    const fn compressed(format: Format) -> Option<Self> {
        use Compression::{Bc1, Bc2, Bc3, Bc4, Bc5, Bc6, Bc7};
        use Format as F;
        use Numeric::{Float, Snorm, Srgb, Unorm};
        let (compression, numeric, order): (_, _, &[u8]) = match format {
            F::BC1_UNORM => (Bc1, Unorm, b"RGBA"),
            F::BC1_UNORM_SRGB => (Bc1, Srgb, b"RGBA"),
            F::BC2_UNORM => (Bc2, Unorm, b"RGBA"),
            F::BC2_UNORM_SRGB => (Bc2, Srgb, b"RGBA"),
            F::BC3_UNORM => (Bc3, Unorm, b"RGBA"),
            F::BC3_UNORM_SRGB => (Bc3, Srgb, b"RGBA"),
            F::BC4_UNORM => (Bc4, Unorm, b"R"),
            F::BC4_SNORM => (Bc4, Snorm, b"R"),
            F::BC5_UNORM => (Bc5, Unorm, b"RG"),
            F::BC5_SNORM => (Bc5, Snorm, b"RG"),
            F::BC6H_UF16 => (Bc6 { signed: false }, Float, b"RGB"),
            F::BC6H_SF16 => (Bc6 { signed: true }, Float, b"RGB"),
            F::BC7_UNORM => (Bc7, Unorm, b"RGBA"),
            F::BC7_UNORM_SRGB => (Bc7, Srgb, b"RGBA"),
            _ => return None,
        };
        let bytes = format.planes()[0].unit_bytes;
        Some(Self { bytes, compression: Some(compression), ..Self::packed(numeric, order, &[8]) })
    }

    /// Whether each texel has bytes of its own, as it must to be stored or to lie in a buffer.
    #[inline]
    pub fn is_plain(&self) -> bool {
        !self.paired && self.compression.is_none()
    }

    const fn describe(format: Format) -> Option<Self> {
        use Format as F;
        use Numeric::{ExtendedRange, Float, SharedExponent, Sint, Snorm, Srgb, Uint, Unorm};
        let (numeric, order, widths): (_, &[u8], &[u8]) = match format {
            F::R32G32B32A32_FLOAT => (Float, b"RGBA", &[32]),
            F::R32G32B32A32_UINT => (Uint, b"RGBA", &[32]),
            F::R32G32B32A32_SINT => (Sint, b"RGBA", &[32]),
            F::R32G32B32_FLOAT => (Float, b"RGB", &[32]),
            F::R32G32B32_UINT => (Uint, b"RGB", &[32]),
            F::R32G32B32_SINT => (Sint, b"RGB", &[32]),
            F::R16G16B16A16_FLOAT => (Float, b"RGBA", &[16]),
            F::R16G16B16A16_UNORM => (Unorm, b"RGBA", &[16]),
            F::R16G16B16A16_UINT => (Uint, b"RGBA", &[16]),
            F::R16G16B16A16_SNORM => (Snorm, b"RGBA", &[16]),
            F::R16G16B16A16_SINT => (Sint, b"RGBA", &[16]),
            F::R32G32_FLOAT => (Float, b"RG", &[32]),
            F::R32G32_UINT => (Uint, b"RG", &[32]),
            F::R32G32_SINT => (Sint, b"RG", &[32]),
            F::R10G10B10A2_UNORM => (Unorm, b"RGBA", &[10, 10, 10, 2]),
            F::R10G10B10A2_UINT => (Uint, b"RGBA", &[10, 10, 10, 2]),
            F::R10G10B10_XR_BIAS_A2_UNORM => (ExtendedRange, b"RGBA", &[10, 10, 10, 2]),
            F::R11G11B10_FLOAT => (Float, b"RGB", &[11, 11, 10]),
            F::R9G9B9E5_SHAREDEXP => (SharedExponent, b"RGBX", &[9, 9, 9, 5]),
            F::R8G8B8A8_UNORM => (Unorm, b"RGBA", &[8]),
            F::R8G8B8A8_UNORM_SRGB => (Srgb, b"RGBA", &[8]),
            F::R8G8B8A8_UINT => (Uint, b"RGBA", &[8]),
            F::R8G8B8A8_SNORM => (Snorm, b"RGBA", &[8]),
            F::R8G8B8A8_SINT => (Sint, b"RGBA", &[8]),
            F::R16G16_FLOAT => (Float, b"RG", &[16]),
            F::R16G16_UNORM => (Unorm, b"RG", &[16]),
            F::R16G16_UINT => (Uint, b"RG", &[16]),
            F::R16G16_SNORM => (Snorm, b"RG", &[16]),
            F::R16G16_SINT => (Sint, b"RG", &[16]),
            F::R32_FLOAT | F::D32_FLOAT => (Float, b"R", &[32]),
            F::R32_FLOAT_X8X24_TYPELESS | F::D32_FLOAT_S8X24_UINT => (Float, b"R", &[32]),
            F::R32_UINT => (Uint, b"R", &[32]),
            F::R32_SINT => (Sint, b"R", &[32]),
            F::R24_UNORM_X8_TYPELESS | F::D24_UNORM_S8_UINT => (Unorm, b"RX", &[24, 8]),
            F::X24_TYPELESS_G8_UINT | F::X32_TYPELESS_G8X24_UINT => (Uint, b"G", &[8]),
            F::R8G8_UNORM => (Unorm, b"RG", &[8]),
            F::R8G8_UINT => (Uint, b"RG", &[8]),
            F::R8G8_SNORM => (Snorm, b"RG", &[8]),
            F::R8G8_SINT => (Sint, b"RG", &[8]),
            F::R16_FLOAT => (Float, b"R", &[16]),
            F::R16_UNORM | F::D16_UNORM => (Unorm, b"R", &[16]),
            F::R16_UINT => (Uint, b"R", &[16]),
            F::R16_SNORM => (Snorm, b"R", &[16]),
            F::R16_SINT => (Sint, b"R", &[16]),
            F::R8_UNORM => (Unorm, b"R", &[8]),
            F::R8_UINT => (Uint, b"R", &[8]),
            F::R8_SNORM => (Snorm, b"R", &[8]),
            F::R8_SINT => (Sint, b"R", &[8]),
            F::A8_UNORM => (Unorm, b"A", &[8]),
            F::R8G8_B8G8_UNORM => (Unorm, b"RGBX", &[8]),
            F::G8R8_G8B8_UNORM => (Unorm, b"GRXB", &[8]),
            F::B5G6R5_UNORM => (Unorm, b"BGR", &[5, 6, 5]),
            F::B5G5R5A1_UNORM => (Unorm, b"BGRA", &[5, 5, 5, 1]),
            F::B8G8R8A8_UNORM => (Unorm, b"BGRA", &[8]),
            F::B8G8R8A8_UNORM_SRGB => (Srgb, b"BGRA", &[8]),
            F::B8G8R8X8_UNORM => (Unorm, b"BGRX", &[8]),
            F::B8G8R8X8_UNORM_SRGB => (Srgb, b"BGRX", &[8]),
            F::B4G4R4A4_UNORM => (Unorm, b"BGRA", &[4]),
            F::A4B4G4R4_UNORM => (Unorm, b"ABGR", &[4]),
            _ => return Self::compressed(format),
        };
        let paired = matches!(format, F::R8G8_B8G8_UNORM | F::G8R8_G8B8_UNORM);
        Some(Self { paired, ..Self::packed(numeric, order, widths) })
    }
}
