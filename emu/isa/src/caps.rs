//! What a design can do, as opposed to how fast. Two designs with equal caps produce the same bytes and
//! the same activity records, so one's records can be timed under the other.

use uuid::Uuid;

use crate::{MAX_SIDE, PageSize, Swizzle};

/// The functional half of a profile.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Caps {
    /// The size of system memory.
    pub l0_bytes: u64,
    /// The size of local memory. Zero for an integrated GPU, which keeps everything in L0.
    pub l1_bytes: u64,
    /// The page size of L0 mappings.
    pub l0_page: PageSize,
    /// The page size of L1 mappings.
    pub l1_page: PageSize,
    /// Hands out physical pages in shuffled order, as a fragmented system does.
    pub scatter_pages: bool,
    /// The driver's DDI version: 118 brings GUID layouts, 121 byte-offset views.
    pub ddi_version: u32,
    /// The driver's video DDI version: 119 brings layout queries for decoding.
    pub video_ddi_version: u32,
    /// The JPEG engine's limits.
    pub decoder: DecoderCaps,
    /// The vendor's own layouts, best first.
    pub private_layouts: Vec<PrivateLayout>,
    /// Instructions that one thread group may issue before the watchdog removes the device.
    pub watchdog_instructions: u64,
}

/// The JPEG engine's limits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DecoderCaps {
    /// The height alignment, 4 or 8 rows, that it needs of a row-major target. `None` if it writes only
    /// tiled ones.
    pub row_major_rows: Option<u32>,
    /// The longest side of a picture.
    pub max_side: u32,
    /// The highest frame rate that the driver claims.
    pub max_frames_per_second: u32,
    /// The highest bit rate that the driver claims.
    pub max_bits_per_second: u64,
}

/// A private layout GUID and its parameterised swizzle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PrivateLayout {
    /// The layout's name.
    pub guid: Uuid,
    /// Its address pattern.
    pub swizzle: Swizzle,
}

/// A small discrete GPU with every feature, for tests that have no profile.
impl Default for Caps {
    fn default() -> Self {
        Self {
            l0_bytes: 1 << 30,
            l1_bytes: 1 << 30,
            l0_page: PageSize::Small,
            l1_page: PageSize::Large,
            scatter_pages: false,
            ddi_version: 121,
            video_ddi_version: 119,
            decoder: DecoderCaps {
                row_major_rows: Some(4),
                max_side: MAX_SIDE,
                max_frames_per_second: 1000,
                max_bits_per_second: 4_000_000_000,
            },
            private_layouts: Vec::new(),
            watchdog_instructions: 1 << 24,
        }
    }
}
