//! The JPEG engine's job packet and work counts. As in Direct3D, the host parses the headers and the
//! engine gets their content.

use borsh::{BorshDeserialize, BorshSerialize};
use serde::{Deserialize, Serialize};

use crate::{Format, Surface, VirtAddr, VirtRange};

mod limits;

pub use limits::{FrameError, MAX_BLOCK_VISITS, MAX_CODED_BYTES, MAX_RESTART_INTERVALS, MAX_SCANS};

/// The formats that the engine writes.
pub const FORMATS: [Format; 8] = {
    use Format::*;
    [NV12, YUY2, AYUV, XYUV, I420, I422, I444, Y800]
};

/// Decodes one frame.
#[derive(Clone, Debug, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub struct DecodeJob {
    /// The coded bytes. Scan offsets count from its start.
    pub bitstream: VirtRange,
    /// What the headers say.
    pub frame: Frame,
    /// A surface in one of [`FORMATS`], at least as large as the frame, which goes to its top left.
    pub output: Surface,
    /// Where to store the [`DecodeStatus`].
    pub status: Option<VirtAddr>,
}

/// A frame: one picture, or two fields that the engine weaves.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, BorshSerialize, BorshDeserialize)]
#[serde(deny_unknown_fields)]
pub struct Frame {
    /// The whole frame, or its even rows.
    pub picture: Picture,
    /// The odd rows of a two-field frame. Size and sampling equal those of `picture`.
    pub bottom_field: Option<Picture>,
}

impl Frame {
    /// The width and height in pixels.
    pub fn size(&self) -> (u32, u32) {
        let fields = if self.bottom_field.is_some() { 2 } else { 1 };
        (self.picture.width.into(), u32::from(self.picture.height) * fields)
    }
}

/// The headers of one JPEG image.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, BorshSerialize, BorshDeserialize)]
#[serde(deny_unknown_fields)]
pub struct Picture {
    /// The width in pixels.
    pub width: u16,
    /// The height in pixels, from the DNL marker if need be.
    pub height: u16,
    /// Whether the scans refine coefficients (SOF2) or each carry whole blocks (SOF0, SOF1).
    pub progressive: bool,
    /// Whether the components are R, G and B, which the engine converts to full-range BT.601.
    pub rgb: bool,
    /// One component for grey, or three.
    pub components: Vec<Component>,
    /// The quantisation tables that components refer to, as rows and columns (not zigzag).
    pub quant_tables: Vec<[[u16; 8]; 8]>,
    /// The Huffman tables that scans refer to.
    pub huffman_tables: Vec<HuffmanTable>,
    /// The scans, in file order.
    pub scans: Vec<Scan>,
}

impl Picture {
    /// The sampling factors of the component at `index`. Those of a lone component mean nothing.
    pub fn sampling(&self, index: usize) -> (usize, usize) {
        let Component { h, v, .. } = self.components[index];
        if self.components.len() == 1 { (1, 1) } else { (h.into(), v.into()) }
    }

    /// The largest sampling factors: an MCU's size in units of 8 pixels.
    pub fn max_sampling(&self) -> (usize, usize) {
        let factors = (0..self.components.len()).map(|index| self.sampling(index));
        factors.fold((1, 1), |(max_h, max_v), (h, v)| (max_h.max(h), max_v.max(v)))
    }

    /// The MCUs across and down.
    pub fn mcus(&self) -> (usize, usize) {
        let (h, v) = self.max_sampling();
        (usize::from(self.width).div_ceil(8 * h), usize::from(self.height).div_ceil(8 * v))
    }
}

/// A colour component.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, BorshSerialize, BorshDeserialize)]
#[serde(deny_unknown_fields)]
pub struct Component {
    /// The horizontal sampling factor, 1 to 4.
    pub h: u8,
    /// The vertical sampling factor, 1 to 4.
    pub v: u8,
    /// An index into [`Picture::quant_tables`].
    pub quant_table: u8,
}

/// A Huffman table, as a DHT segment gives it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, BorshSerialize, BorshDeserialize)]
#[serde(deny_unknown_fields)]
pub struct HuffmanTable {
    /// How many codes have each length from 1 to 16.
    pub counts: [u8; 16],
    /// The symbols, by rising code.
    pub symbols: Vec<u8>,
}

/// One scan and where its entropy-coded bytes lie.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, BorshSerialize, BorshDeserialize)]
#[serde(deny_unknown_fields)]
pub struct Scan {
    /// The components that it interleaves, in its order.
    pub components: Vec<ScanComponent>,
    /// MCUs between restart markers, or zero.
    pub restart_interval: u16,
    /// The first coefficient in zigzag order (Ss).
    pub spectral_start: u8,
    /// The last coefficient in zigzag order (Se).
    pub spectral_end: u8,
    /// The bit position of the previous scan of these coefficients (Ah).
    pub approximation_high: u8,
    /// The bit position of this scan (Al).
    pub approximation_low: u8,
    /// The start of the coded bytes in the bitstream.
    pub offset: u32,
    /// Their length, with stuffing and restart markers.
    pub size: u32,
}

/// A component's part in a scan.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, BorshSerialize, BorshDeserialize)]
#[serde(deny_unknown_fields)]
pub struct ScanComponent {
    /// An index into [`Picture::components`].
    pub component: u8,
    /// An index into [`Picture::huffman_tables`], if the scan has Huffman-coded DC values.
    pub dc_table: Option<u16>,
    /// An index into [`Picture::huffman_tables`], if the scan has AC values.
    pub ac_table: Option<u16>,
}

/// What the engine stores after a frame: two little-endian 64-bit words, as at the start of
/// `D3D12_QUERY_DATA_VIDEO_DECODE_STATISTICS`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct DecodeStatus {
    /// MCUs that were concealed, or whose restart interval was found corrupt at its end.
    pub damaged_mcus: u64,
}

impl DecodeStatus {
    /// The size in memory.
    pub const BYTES: usize = 16;

    /// The status (0 for OK, 2 for "continue with a bad display"), then the count.
    pub fn to_bytes(self) -> [u8; Self::BYTES] {
        let status: u128 = if self.damaged_mcus == 0 { 0 } else { 2 };
        (status | u128::from(self.damaged_mcus) << 64).to_le_bytes()
    }

    /// The inverse of [`Self::to_bytes`].
    pub fn from_bytes(bytes: [u8; Self::BYTES]) -> Self {
        Self { damaged_mcus: (u128::from_le_bytes(bytes) >> 64) as u64 }
    }
}

/// What the engine did for one MCU row of one scan.
#[derive(Clone, Debug, Default, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub struct DecodeWork {
    /// Header bytes before this scan that the engine's front end steps over. Zero after its first row.
    pub header_bytes: u32,
    /// Blocks in an MCU of this scan.
    pub blocks_per_mcu: u8,
    /// Luma block rows in an MCU of this scan: 2 for 4:2:0.
    pub mcu_block_rows: u8,
    /// The Huffman symbols of each block in coding order: DC, AC values, ZRL and EOB.
    pub symbols: Vec<u8>,
    /// Blocks that went through the IDCT. It equals `symbols.len()` in a single-scan picture. Otherwise
    /// it is zero during the scans, and the output pass has blocks and no symbols. The engine advances
    /// all scans together, so each MCU row's output pass follows that row's slices of every scan.
    pub transformed_blocks: u32,
}
