//! `va_dec_jpeg.h`: a picture's parsed headers. Reserved bytes at a structure's end are left out.

use bytemuck::{Pod, Zeroable};

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Component {
    pub id: u8,
    pub h_sampling_factor: u8,
    pub v_sampling_factor: u8,
    pub quantiser_table_selector: u8,
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct PictureParameter {
    pub width: u16,
    pub height: u16,
    pub components: [Component; 255],
    pub num_components: u8,
    pub color_space: u8,
    pub padding: [u8; 2],
    pub rotation: u32,
}

impl PictureParameter {
    pub const YUV: u8 = 0;
    pub const RGB: u8 = 1;
    pub const BGR: u8 = 2;
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct IqMatrix {
    pub load: [u8; 4],
    /// In zigzag order.
    pub tables: [[u8; 64]; 4],
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct HuffmanTable {
    pub num_dc_codes: [u8; 16],
    pub dc_values: [u8; 12],
    pub num_ac_codes: [u8; 16],
    pub ac_values: [u8; 162],
    pub padding: [u8; 2],
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct HuffmanTables {
    pub load: [u8; 2],
    pub tables: [HuffmanTable; 2],
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct ScanComponent {
    pub selector: u8,
    pub dc_table_selector: u8,
    pub ac_table_selector: u8,
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct SliceParameter {
    pub data_size: u32,
    pub data_offset: u32,
    pub data_flag: u32,
    pub horizontal_position: u32,
    pub vertical_position: u32,
    pub components: [ScanComponent; 4],
    pub num_components: u8,
    pub padding: u8,
    pub restart_interval: u16,
    pub num_mcus: u32,
}

impl SliceParameter {
    /// The slice's data goes on from the buffer before: `VA_SLICE_DATA_FLAG_MIDDLE` or `_END`.
    pub const CONTINUES: u32 = 0x2 | 0x4;
}
