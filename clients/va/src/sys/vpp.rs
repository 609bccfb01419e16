//! `va_vpp.h`: video processing. Reserved bytes at the end of a structure that is no array's element are
//! left out.

use bytemuck::{Pod, Zeroable};

use super::{Id, Ptr, Rectangle};

pub const FILTER_DEINTERLACING: u32 = 2;
pub const FILTER_COLOR_BALANCE: u32 = 4;

pub const DEINTERLACING_NONE: u32 = 0;
pub const DEINTERLACING_BOB: u32 = 1;
pub const DEINTERLACING_BOTTOM_FIELD: u32 = 0x2;
pub const DEINTERLACING_ONE_FIELD: u32 = 0x4;

pub const HUE: u32 = 1;
pub const SATURATION: u32 = 2;
pub const BRIGHTNESS: u32 = 3;
pub const CONTRAST: u32 = 4;

pub const MIRROR_HORIZONTAL: u32 = 0x1;
pub const MIRROR_VERTICAL: u32 = 0x2;

pub mod standard {
    pub const NONE: u32 = 0;
    pub const BT601: u32 = 1;
    pub const BT709: u32 = 2;
    pub const BT470M: u32 = 3;
    pub const BT470BG: u32 = 4;
    pub const SMPTE170M: u32 = 5;
    pub const SMPTE240M: u32 = 6;
    pub const SRGB: u32 = 8;
    pub const STRGB: u32 = 9;
    pub const XVYCC601: u32 = 10;
    pub const XVYCC709: u32 = 11;
    pub const BT2020: u32 = 12;
    pub const EXPLICIT: u32 = 13;
}

pub mod filter_flags {
    pub const TOP_FIELD: u32 = 0x1;
    pub const BOTTOM_FIELD: u32 = 0x2;
    pub const SRC_BT601: u32 = 0x10;
    pub const SRC_BT709: u32 = 0x20;
    pub const SRC_COLOR_MASK: u32 = 0xf0;
    pub const SCALING_FAST: u32 = 0x100;
    pub const SCALING_HQ: u32 = 0x200;
    pub const SCALING_NL_ANAMORPHIC: u32 = 0x300;
    pub const SCALING_MASK: u32 = 0xf00;
    pub const NEAREST_NEIGHBOR: u32 = 0x1000;
    pub const BILINEAR: u32 = 0x2000;
    pub const INTERPOLATION_MASK: u32 = 0xf000;
}

#[derive(Clone, Copy, Debug, Zeroable)]
#[repr(C)]
pub struct BlendState {
    pub flags: u32,
    pub global_alpha: f32,
    pub luma_key: [f32; 2],
}

impl BlendState {
    pub const GLOBAL_ALPHA: u32 = 0x1;
    pub const PREMULTIPLIED_ALPHA: u32 = 0x2;
}

#[derive(Clone, Copy, Debug, Zeroable)]
#[repr(C)]
pub struct ColorProperties {
    pub chroma_sample_location: u8,
    pub color_range: u8,
    /// This and the next two have the codes of ITU-T H.273.
    pub colour_primaries: u8,
    pub transfer_characteristics: u8,
    pub matrix_coefficients: u8,
    pub reserved: [u8; 3],
}

impl ColorProperties {
    pub const SITING_TOP: u8 = 0x1;
    pub const SITING_VERTICAL_MASK: u8 = 0x3;
    pub const SITING_LEFT: u8 = 0x4;
    pub const RANGE_REDUCED: u8 = 1;
    pub const RANGE_FULL: u8 = 2;
}

#[derive(Clone, Copy, Debug, Zeroable)]
#[repr(C)]
pub struct PipelineParameter {
    pub surface: Id,
    pub surface_region: Ptr<Rectangle>,
    pub surface_color_standard: u32,
    pub output_region: Ptr<Rectangle>,
    pub output_background_color: u32,
    pub output_color_standard: u32,
    pub pipeline_flags: u32,
    pub filter_flags: u32,
    pub filters: Ptr<Id>,
    pub num_filters: u32,
    pub forward_references: Ptr<Id>,
    pub num_forward_references: u32,
    pub backward_references: Ptr<Id>,
    pub num_backward_references: u32,
    pub rotation_state: u32,
    pub blend_state: Ptr<BlendState>,
    pub mirror_state: u32,
    pub additional_outputs: Ptr<Id>,
    pub num_additional_outputs: u32,
    pub input_surface_flag: u32,
    pub output_surface_flag: u32,
    pub input_color_properties: ColorProperties,
    pub output_color_properties: ColorProperties,
}

/// The start of the parameters of both filters.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct FilterParameter {
    pub filter: u32,
    /// The algorithm of deinterlacing, or the attribute of the colour balance.
    pub kind: u32,
    /// Flags, or the bits of a float.
    pub value: u32,
}

#[derive(Clone, Copy, Debug, Zeroable)]
#[repr(C)]
pub struct FilterCapDeinterlacing {
    pub algorithm: u32,
    pub reserved: [u32; 4],
}

#[derive(Clone, Copy, Debug, Zeroable)]
#[repr(C)]
pub struct FilterCapColorBalance {
    pub attribute: u32,
    pub min_value: f32,
    pub max_value: f32,
    pub default_value: f32,
    pub step: f32,
    pub reserved: [u32; 8],
}

#[derive(Clone, Copy, Debug, Zeroable)]
#[repr(C)]
pub struct PipelineCaps {
    pub pipeline_flags: u32,
    pub filter_flags: u32,
    pub num_forward_references: u32,
    pub num_backward_references: u32,
    pub input_color_standards: Ptr<u32>,
    pub num_input_color_standards: u32,
    pub output_color_standards: Ptr<u32>,
    pub num_output_color_standards: u32,
    pub rotation_flags: u32,
    pub blend_flags: u32,
    pub mirror_flags: u32,
    pub num_additional_outputs: u32,
    pub num_input_pixel_formats: u32,
    pub input_pixel_format: Ptr<u32>,
    pub num_output_pixel_formats: u32,
    pub output_pixel_format: Ptr<u32>,
    pub max_input_size: [u32; 2],
    pub min_input_size: [u32; 2],
    pub max_output_size: [u32; 2],
    pub min_output_size: [u32; 2],
}
