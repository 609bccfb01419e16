//! Parts of buffers.

use serde::{Deserialize, Serialize};

/// A part of a buffer, counted in elements.
#[doc(alias("D3D12_BUFFER_SRV", "D3D12_BUFFER_UAV"))]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct BufferElements {
    /// The first element, counted from the buffer's start.
    pub first_element: u64,
    /// How many: at least one.
    pub num_elements: u32,
    /// The size of a structure, or zero for a typed or raw view.
    pub structure_byte_stride: u32,
    /// Whether the elements are 32-bit words. The view's format must then be `R32_TYPELESS`.
    #[doc(alias("D3D12_BUFFER_SRV_FLAG_RAW", "D3D12_BUFFER_UAV_FLAG_RAW"))]
    pub raw: bool,
}

/// A part of a buffer, counted in bytes.
#[doc(alias("D3D12_BUFFER_SRV_BYTE_OFFSET", "D3D12_BUFFER_UAV_BYTE_OFFSET"))]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct BufferByteOffset {
    /// The first byte. It need not be a multiple of the element size.
    pub offset: u64,
    /// A multiple of the element size, or zero for all whole elements up to the buffer's end.
    pub size: u64,
    /// The size of a structure, or zero for a typed or raw view.
    pub structure_byte_stride: u32,
    /// Whether the elements are 32-bit words. The view's format must then be `R32_TYPELESS`.
    pub raw: bool,
}

impl BufferElements {
    /// Texels of the view's format.
    pub const fn new(first_element: u64, num_elements: u32) -> Self {
        Self { first_element, num_elements, structure_byte_stride: 0, raw: false }
    }
}

impl BufferByteOffset {
    /// Texels of the view's format.
    pub const fn new(offset: u64, size: u64) -> Self {
        Self { offset, size, structure_byte_stride: 0, raw: false }
    }
}

macro_rules! element_kinds {
    ($($type:ty),*) => {$(
        impl $type {
            /// Makes the elements structures. The view's format must be `UNKNOWN`.
            #[must_use]
            pub const fn with_stride(self, structure_byte_stride: u32) -> Self {
                Self { structure_byte_stride, ..self }
            }

            /// Makes the elements 32-bit words.
            #[must_use]
            pub const fn as_raw(self) -> Self {
                Self { raw: true, ..self }
            }
        }
    )*};
}

element_kinds!(BufferElements, BufferByteOffset);
