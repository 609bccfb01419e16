//! The binary interface of libva 2, as far as the driver uses it. Names are libva's without their prefixes.
#![allow(missing_docs, reason = "libva's headers document each item")]

mod backend;
pub mod jpeg;
mod pointer;
pub mod vpp;

pub use backend::{Context, DriverContext, VTable, VTableVpp};
use bytemuck::Zeroable;
pub use pointer::Ptr;

/// The name of a configuration, context, surface, buffer or image.
pub type Id = u32;
pub const INVALID_ID: Id = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
#[must_use]
pub struct Status(pub i32);

impl Status {
    pub const SUCCESS: Self = Self(0);
    pub const OPERATION_FAILED: Self = Self(0x01);
    pub const ALLOCATION_FAILED: Self = Self(0x02);
    pub const INVALID_DISPLAY: Self = Self(0x03);
    pub const INVALID_CONFIG: Self = Self(0x04);
    pub const INVALID_CONTEXT: Self = Self(0x05);
    pub const INVALID_SURFACE: Self = Self(0x06);
    pub const INVALID_BUFFER: Self = Self(0x07);
    pub const INVALID_IMAGE: Self = Self(0x08);
    pub const ATTR_NOT_SUPPORTED: Self = Self(0x0a);
    pub const MAX_NUM_EXCEEDED: Self = Self(0x0b);
    pub const UNSUPPORTED_PROFILE: Self = Self(0x0c);
    pub const UNSUPPORTED_ENTRYPOINT: Self = Self(0x0d);
    pub const UNSUPPORTED_RT_FORMAT: Self = Self(0x0e);
    pub const UNSUPPORTED_BUFFERTYPE: Self = Self(0x0f);
    pub const SURFACE_BUSY: Self = Self(0x10);
    pub const FLAG_NOT_SUPPORTED: Self = Self(0x11);
    pub const INVALID_PARAMETER: Self = Self(0x12);
    pub const RESOLUTION_NOT_SUPPORTED: Self = Self(0x13);
    pub const UNIMPLEMENTED: Self = Self(0x14);
    pub const INVALID_IMAGE_FORMAT: Self = Self(0x16);
    pub const DECODING_ERROR: Self = Self(0x17);
    pub const INVALID_VALUE: Self = Self(0x19);
    pub const UNSUPPORTED_FILTER: Self = Self(0x20);
    pub const UNSUPPORTED_MEMORY_TYPE: Self = Self(0x24);
}

pub const PROFILE_NONE: i32 = -1;
pub const PROFILE_JPEG_BASELINE: i32 = 12;
pub const ENTRYPOINT_VLD: i32 = 1;
pub const ENTRYPOINT_VIDEO_PROC: i32 = 10;

pub mod rt_format {
    pub const YUV420: u32 = 0x1;
    pub const YUV422: u32 = 0x2;
    pub const YUV444: u32 = 0x4;
    pub const YUV411: u32 = 0x8;
    pub const YUV400: u32 = 0x10;
    pub const YUV420_10: u32 = 0x100;
    pub const YUV422_10: u32 = 0x200;
    pub const YUV420_12: u32 = 0x1000;
    pub const YUV422_12: u32 = 0x2000;
    pub const RGB32: u32 = 0x2_0000;
}

pub mod buffer_type {
    pub const PICTURE_PARAMETER: u32 = 0;
    pub const IQ_MATRIX: u32 = 1;
    pub const SLICE_PARAMETER: u32 = 4;
    pub const SLICE_DATA: u32 = 5;
    pub const IMAGE: u32 = 9;
    pub const Q_MATRIX: u32 = 11;
    pub const HUFFMAN_TABLE: u32 = 12;
    pub const PROC_PIPELINE_PARAMETER: u32 = 41;
    pub const PROC_FILTER_PARAMETER: u32 = 42;
}

pub const SURFACE_RENDERING: u32 = 1;
pub const SURFACE_READY: u32 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C)]
pub struct ConfigAttrib {
    pub kind: u32,
    pub value: u32,
}

impl ConfigAttrib {
    pub const RT_FORMAT: u32 = 0;
    pub const DEC_SLICE_MODE: u32 = 6;
    pub const DEC_JPEG: u32 = 7;
    pub const MAX_PICTURE_WIDTH: u32 = 18;
    pub const MAX_PICTURE_HEIGHT: u32 = 19;
    pub const NOT_SUPPORTED: u32 = 0x8000_0000;
}

/// `VAGenericValue`, of which only integers are read.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct GenericValue {
    pub kind: u32,
    pub value: Integer,
}

/// An integer with the size and alignment of the pointers that it shares a union with.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Integer(pub u32, [usize; 0]);

#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct SurfaceAttrib {
    pub kind: u32,
    pub flags: u32,
    pub value: GenericValue,
}

impl SurfaceAttrib {
    pub const PIXEL_FORMAT: u32 = 1;
    pub const MIN_WIDTH: u32 = 2;
    pub const MAX_WIDTH: u32 = 3;
    pub const MIN_HEIGHT: u32 = 4;
    pub const MAX_HEIGHT: u32 = 5;
    pub const MEMORY_TYPE: u32 = 6;
    pub const DRM_FORMAT_MODIFIERS: u32 = 9;
    pub const GETTABLE: u32 = 1;
    pub const SETTABLE: u32 = 2;
    pub const MEM_TYPE_VA: u32 = 1;

    pub const fn integer(kind: u32, flags: u32, value: u32) -> Self {
        Self { kind, flags, value: GenericValue { kind: 1, value: Integer(value, []) } }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C)]
pub struct Rectangle {
    pub x: i16,
    pub y: i16,
    pub width: u16,
    pub height: u16,
}

#[derive(Clone, Copy, Debug, Zeroable)]
#[repr(C)]
pub struct ImageFormat {
    pub fourcc: u32,
    pub byte_order: u32,
    pub bits_per_pixel: u32,
    pub depth: u32,
    /// Red, green, blue and alpha.
    pub masks: [u32; 4],
    pub reserved: [u32; 4],
}

#[derive(Clone, Copy, Debug, Zeroable)]
#[repr(C)]
pub struct Image {
    pub image_id: Id,
    pub format: ImageFormat,
    pub buf: Id,
    pub width: u16,
    pub height: u16,
    pub data_size: u32,
    pub num_planes: u32,
    pub pitches: [u32; 3],
    pub offsets: [u32; 3],
    pub num_palette_entries: i32,
    pub entry_bytes: i32,
    pub component_order: [i8; 4],
    pub reserved: [u32; 4],
}

#[derive(Clone, Copy, Debug, Zeroable)]
#[repr(C)]
pub struct SurfaceDecodeMbErrors {
    /// 1, or -1 after the last record.
    pub status: i32,
    pub start_mb: u32,
    pub end_mb: u32,
    pub decode_error_type: u32,
    pub num_mb: u32,
    pub reserved: [u32; 3],
}

impl SurfaceDecodeMbErrors {
    pub const MB_ERROR: u32 = 1;
}
