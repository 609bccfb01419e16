//! Texel formats and the shape of their planes.

use std::fmt;

use borsh::{BorshDeserialize, BorshSerialize};
use serde::{Deserialize, Serialize};

/// How one plane of a format stores texels: in units that each cover `1 << shift_x` by `1 << shift_y`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PlaneFormat {
    /// The size of a unit: a texel, a YUY2 pair, a UV pair or a compressed block.
    pub unit_bytes: u32,
    /// The base-2 logarithm of the texels that a unit spans across.
    pub shift_x: u32,
    /// The base-2 logarithm of the rows that a unit spans.
    pub shift_y: u32,
}

impl PlaneFormat {
    /// The units that cover `width` texels.
    #[inline]
    pub fn units(self, width: u32) -> u32 {
        width.div_ceil(1 << self.shift_x)
    }

    /// The bytes that cover `width` texels.
    #[inline]
    pub fn row_bytes(self, width: u32) -> u32 {
        self.units(width).saturating_mul(self.unit_bytes)
    }

    /// The plane's rows that cover `height` texel rows.
    #[inline]
    pub fn rows(self, height: u32) -> u32 {
        height.div_ceil(1 << self.shift_y)
    }
}

const fn unit(unit_bytes: u32, shift_x: u32, shift_y: u32) -> PlaneFormat {
    PlaneFormat { unit_bytes, shift_x, shift_y }
}

const fn three_planes(shift_x: u32, shift_y: u32) -> [PlaneFormat; 3] {
    [unit(1, 0, 0), unit(1, shift_x, shift_y), unit(1, shift_x, shift_y)]
}

const PAIRS_8: [PlaneFormat; 1] = [unit(4, 1, 0)];
const PAIRS_16: [PlaneFormat; 1] = [unit(8, 1, 0)];
const BLOCKS_8: [PlaneFormat; 1] = [unit(8, 2, 2)];
const BLOCKS_16: [PlaneFormat; 1] = [unit(16, 2, 2)];
const PLANAR_420_8: [PlaneFormat; 2] = [unit(1, 0, 0), unit(2, 1, 1)];
const PLANAR_420_16: [PlaneFormat; 2] = [unit(2, 0, 0), unit(4, 1, 1)];
const PLANAR_411_8: [PlaneFormat; 2] = [unit(1, 0, 0), unit(2, 2, 0)];
/// Direct3D 12 keeps depth and stencil in separate planes.
const DEPTH_STENCIL: [PlaneFormat; 2] = [unit(4, 0, 0), unit(1, 0, 0)];

macro_rules! formats {
    (
        $($name:ident = $number:literal => $planes:expr;)*
        @video $($(#[$doc:meta])* $video:ident = $code:literal => $video_planes:expr;)*
    ) => {
        /// A texel format, with DXGI's name and number. Those of [`Self::BEYOND_DXGI`] have neither.
        #[doc(alias = "DXGI_FORMAT")]
        #[allow(non_camel_case_types, clippy::upper_case_acronyms, reason = "these are DXGI's names")]
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[derive(Serialize, Deserialize, BorshSerialize, BorshDeserialize)]
        #[borsh(use_discriminant = true)]
        #[non_exhaustive]
        #[repr(u8)]
        pub enum Format {
            $(#[doc = concat!("`DXGI_FORMAT_", stringify!($name), "`")] $name = $number,)*
            $($(#[$doc])* $video = $code,)*
        }

        impl Format {
            /// Every format that DXGI has, by rising number.
            pub const ALL: &[Self] = &[$(Self::$name),*];

            /// The formats that only the video engines and copies know. They have no views.
            pub const BEYOND_DXGI: &[Self] = &[$(Self::$video),*];

            /// DXGI's name without its prefix.
            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$name => stringify!($name),)*
                    $(Self::$video => stringify!($video),)*
                }
            }

            /// The format with DXGI's `number`.
            #[inline]
            pub const fn from_number(number: u32) -> Option<Self> {
                match number {
                    $($number => Some(Self::$name),)*
                    _ => None,
                }
            }

            #[doc(hidden)]
            #[inline]
            pub const fn planes(self) -> &'static [PlaneFormat] {
                match self {
                    $(Self::$name => const { &$planes },)*
                    $(Self::$video => const { &$video_planes },)*
                }
            }
        }
    };
}

formats! {
    UNKNOWN = 0 => [];
    R32G32B32A32_TYPELESS = 1 => [unit(16, 0, 0)];
    R32G32B32A32_FLOAT = 2 => [unit(16, 0, 0)];
    R32G32B32A32_UINT = 3 => [unit(16, 0, 0)];
    R32G32B32A32_SINT = 4 => [unit(16, 0, 0)];
    R32G32B32_TYPELESS = 5 => [unit(12, 0, 0)];
    R32G32B32_FLOAT = 6 => [unit(12, 0, 0)];
    R32G32B32_UINT = 7 => [unit(12, 0, 0)];
    R32G32B32_SINT = 8 => [unit(12, 0, 0)];
    R16G16B16A16_TYPELESS = 9 => [unit(8, 0, 0)];
    R16G16B16A16_FLOAT = 10 => [unit(8, 0, 0)];
    R16G16B16A16_UNORM = 11 => [unit(8, 0, 0)];
    R16G16B16A16_UINT = 12 => [unit(8, 0, 0)];
    R16G16B16A16_SNORM = 13 => [unit(8, 0, 0)];
    R16G16B16A16_SINT = 14 => [unit(8, 0, 0)];
    R32G32_TYPELESS = 15 => [unit(8, 0, 0)];
    R32G32_FLOAT = 16 => [unit(8, 0, 0)];
    R32G32_UINT = 17 => [unit(8, 0, 0)];
    R32G32_SINT = 18 => [unit(8, 0, 0)];
    R32G8X24_TYPELESS = 19 => DEPTH_STENCIL;
    D32_FLOAT_S8X24_UINT = 20 => DEPTH_STENCIL;
    R32_FLOAT_X8X24_TYPELESS = 21 => DEPTH_STENCIL;
    X32_TYPELESS_G8X24_UINT = 22 => DEPTH_STENCIL;
    R10G10B10A2_TYPELESS = 23 => [unit(4, 0, 0)];
    R10G10B10A2_UNORM = 24 => [unit(4, 0, 0)];
    R10G10B10A2_UINT = 25 => [unit(4, 0, 0)];
    R11G11B10_FLOAT = 26 => [unit(4, 0, 0)];
    R8G8B8A8_TYPELESS = 27 => [unit(4, 0, 0)];
    R8G8B8A8_UNORM = 28 => [unit(4, 0, 0)];
    R8G8B8A8_UNORM_SRGB = 29 => [unit(4, 0, 0)];
    R8G8B8A8_UINT = 30 => [unit(4, 0, 0)];
    R8G8B8A8_SNORM = 31 => [unit(4, 0, 0)];
    R8G8B8A8_SINT = 32 => [unit(4, 0, 0)];
    R16G16_TYPELESS = 33 => [unit(4, 0, 0)];
    R16G16_FLOAT = 34 => [unit(4, 0, 0)];
    R16G16_UNORM = 35 => [unit(4, 0, 0)];
    R16G16_UINT = 36 => [unit(4, 0, 0)];
    R16G16_SNORM = 37 => [unit(4, 0, 0)];
    R16G16_SINT = 38 => [unit(4, 0, 0)];
    R32_TYPELESS = 39 => [unit(4, 0, 0)];
    D32_FLOAT = 40 => [unit(4, 0, 0)];
    R32_FLOAT = 41 => [unit(4, 0, 0)];
    R32_UINT = 42 => [unit(4, 0, 0)];
    R32_SINT = 43 => [unit(4, 0, 0)];
    R24G8_TYPELESS = 44 => DEPTH_STENCIL;
    D24_UNORM_S8_UINT = 45 => DEPTH_STENCIL;
    R24_UNORM_X8_TYPELESS = 46 => DEPTH_STENCIL;
    X24_TYPELESS_G8_UINT = 47 => DEPTH_STENCIL;
    R8G8_TYPELESS = 48 => [unit(2, 0, 0)];
    R8G8_UNORM = 49 => [unit(2, 0, 0)];
    R8G8_UINT = 50 => [unit(2, 0, 0)];
    R8G8_SNORM = 51 => [unit(2, 0, 0)];
    R8G8_SINT = 52 => [unit(2, 0, 0)];
    R16_TYPELESS = 53 => [unit(2, 0, 0)];
    R16_FLOAT = 54 => [unit(2, 0, 0)];
    D16_UNORM = 55 => [unit(2, 0, 0)];
    R16_UNORM = 56 => [unit(2, 0, 0)];
    R16_UINT = 57 => [unit(2, 0, 0)];
    R16_SNORM = 58 => [unit(2, 0, 0)];
    R16_SINT = 59 => [unit(2, 0, 0)];
    R8_TYPELESS = 60 => [unit(1, 0, 0)];
    R8_UNORM = 61 => [unit(1, 0, 0)];
    R8_UINT = 62 => [unit(1, 0, 0)];
    R8_SNORM = 63 => [unit(1, 0, 0)];
    R8_SINT = 64 => [unit(1, 0, 0)];
    A8_UNORM = 65 => [unit(1, 0, 0)];
    R9G9B9E5_SHAREDEXP = 67 => [unit(4, 0, 0)];
    R8G8_B8G8_UNORM = 68 => PAIRS_8;
    G8R8_G8B8_UNORM = 69 => PAIRS_8;
    BC1_TYPELESS = 70 => BLOCKS_8;
    BC1_UNORM = 71 => BLOCKS_8;
    BC1_UNORM_SRGB = 72 => BLOCKS_8;
    BC2_TYPELESS = 73 => BLOCKS_16;
    BC2_UNORM = 74 => BLOCKS_16;
    BC2_UNORM_SRGB = 75 => BLOCKS_16;
    BC3_TYPELESS = 76 => BLOCKS_16;
    BC3_UNORM = 77 => BLOCKS_16;
    BC3_UNORM_SRGB = 78 => BLOCKS_16;
    BC4_TYPELESS = 79 => BLOCKS_8;
    BC4_UNORM = 80 => BLOCKS_8;
    BC4_SNORM = 81 => BLOCKS_8;
    BC5_TYPELESS = 82 => BLOCKS_16;
    BC5_UNORM = 83 => BLOCKS_16;
    BC5_SNORM = 84 => BLOCKS_16;
    B5G6R5_UNORM = 85 => [unit(2, 0, 0)];
    B5G5R5A1_UNORM = 86 => [unit(2, 0, 0)];
    B8G8R8A8_UNORM = 87 => [unit(4, 0, 0)];
    B8G8R8X8_UNORM = 88 => [unit(4, 0, 0)];
    R10G10B10_XR_BIAS_A2_UNORM = 89 => [unit(4, 0, 0)];
    B8G8R8A8_TYPELESS = 90 => [unit(4, 0, 0)];
    B8G8R8A8_UNORM_SRGB = 91 => [unit(4, 0, 0)];
    B8G8R8X8_TYPELESS = 92 => [unit(4, 0, 0)];
    B8G8R8X8_UNORM_SRGB = 93 => [unit(4, 0, 0)];
    BC6H_TYPELESS = 94 => BLOCKS_16;
    BC6H_UF16 = 95 => BLOCKS_16;
    BC6H_SF16 = 96 => BLOCKS_16;
    BC7_TYPELESS = 97 => BLOCKS_16;
    BC7_UNORM = 98 => BLOCKS_16;
    BC7_UNORM_SRGB = 99 => BLOCKS_16;
    AYUV = 100 => [unit(4, 0, 0)];
    Y410 = 101 => [unit(4, 0, 0)];
    Y416 = 102 => [unit(8, 0, 0)];
    NV12 = 103 => PLANAR_420_8;
    P010 = 104 => PLANAR_420_16;
    P016 = 105 => PLANAR_420_16;
    OPAQUE_420 = 106 => PLANAR_420_8;
    YUY2 = 107 => PAIRS_8;
    Y210 = 108 => PAIRS_16;
    Y216 = 109 => PAIRS_16;
    NV11 = 110 => PLANAR_411_8;
    B4G4R4A4_UNORM = 115 => [unit(2, 0, 0)];
    SAMPLER_FEEDBACK_MIN_MIP_OPAQUE = 189 => [unit(1, 0, 0)];
    SAMPLER_FEEDBACK_MIP_REGION_USED_OPAQUE = 190 => [unit(1, 0, 0)];
    A4B4G4R4_UNORM = 191 => [unit(2, 0, 0)];

    @video
    /// 4:2:0 in three planes: Y, Cb, Cr.
    I420 = 240 => three_planes(1, 1);
    /// 4:2:2 in three planes.
    I422 = 241 => three_planes(1, 0);
    /// 4:4:4 in three planes.
    I444 = 242 => three_planes(0, 0);
    /// Luma alone.
    Y800 = 243 => [unit(1, 0, 0)];
    /// As [`Self::AYUV`], with no meaning in the alpha byte.
    XYUV = 244 => [unit(4, 0, 0)];
    /// As [`Self::YUY2`], with chroma before luma.
    UYVY = 245 => PAIRS_8;
    /// As [`Self::R8G8B8A8_UNORM`], with no meaning in the alpha byte.
    RGBX = 246 => [unit(4, 0, 0)];
}

impl Format {
    /// The format called `name`, in any case, with or without `DXGI_FORMAT_`.
    pub fn from_name(name: &str) -> Option<Self> {
        let name = name.to_ascii_uppercase();
        let name = name.strip_prefix("DXGI_FORMAT_").unwrap_or(&name);
        Self::ALL.iter().chain(Self::BEYOND_DXGI).copied().find(|format| format.name() == name)
    }

    /// The number of planes: two for NV12 and for depth with stencil, none for `UNKNOWN`.
    pub const fn plane_count(self) -> u32 {
        self.planes().len() as u32
    }

    /// What a texture's width and height must be multiples of. A compressed one may end within a block.
    pub fn size_granularity(self) -> (u32, u32) {
        let planes = if self.is_block_compressed() { &[] } else { self.planes() };
        planes.iter().fold((1, 1), |(x, y), p| (x.max(1 << p.shift_x), y.max(1 << p.shift_y)))
    }

    /// The typeless format whose bits this one interprets, or the format itself if there is none.
    pub fn typeless(self) -> Self {
        let number = match self as u32 {
            1..=4 => 1,
            5..=8 => 5,
            9..=14 => 9,
            15..=18 => 15,
            19..=22 => 19,
            23..=25 | 89 => 23,
            27..=32 => 27,
            33..=38 => 33,
            39..=43 => 39,
            44..=47 => 44,
            48..=52 => 48,
            53..=59 => 53,
            60..=64 => 60,
            number @ (70..=84 | 94..=99) => number - (number - 1) % 3,
            87 | 91 => 90,
            88 | 93 => 92,
            number => number,
        };
        Self::from_number(number).unwrap_or(self)
    }

    /// Whether this is one of BC1 to BC7, which store blocks of 4×4 texels.
    pub const fn is_block_compressed(self) -> bool {
        matches!(self as u32, 70..=84 | 94..=99)
    }

    /// Whether this is one of the four formats of depth-stencil views.
    pub const fn is_depth(self) -> bool {
        matches!(
            self,
            Self::D16_UNORM | Self::D24_UNORM_S8_UINT | Self::D32_FLOAT | Self::D32_FLOAT_S8X24_UINT
        )
    }

    /// Whether this is a packed or planar YUV format.
    pub const fn is_yuv(self) -> bool {
        use Format::*;
        matches!(self, AYUV | Y410 | Y416 | YUY2 | Y210 | Y216 | NV12 | P010 | P016 | NV11 | OPAQUE_420)
            || matches!(self, I420 | I422 | I444 | Y800 | XYUV | UYVY)
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
