//! `va_backend.h`: what libva and a driver tell each other.

use std::ffi::{c_char, c_ulong, c_void};

use super::vpp::PipelineCaps;
use super::{ConfigAttrib, Id, Image, ImageFormat, Ptr, Status, SurfaceAttrib, SurfaceDecodeMbErrors};

/// The first argument of every entry point.
pub type Context = Ptr<DriverContext>;

/// `VADriverContext`, up to the last field that the driver uses. libva owns it.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct DriverContext {
    pub driver_data: *mut c_void,
    pub vtable: Ptr<VTable>,
    pub other_vtables: [*mut c_void; 3],
    pub native_display: *mut c_void,
    pub x11_screen: i32,
    pub version_major: i32,
    pub version_minor: i32,
    pub max_profiles: i32,
    pub max_entrypoints: i32,
    pub max_attributes: i32,
    pub max_image_formats: i32,
    pub max_subpic_formats: i32,
    pub max_display_attributes: i32,
    pub vendor: *const c_char,
    pub handle: *mut c_void,
    pub drm_state: *mut c_void,
    pub glx: *mut c_void,
    pub display_type: c_ulong,
    pub vtable_wayland: *mut c_void,
    pub vtable_vpp: Ptr<VTableVpp>,
    pub override_driver_name: *mut c_char,
    pub display_context: *mut c_void,
    pub error_callback: Option<unsafe extern "C" fn(Context, *const c_char)>,
}

macro_rules! entry {
    ($($argument:ty),*) => { Option<unsafe extern "C" fn(Context $(, $argument)*) -> Status> };
}

/// An entry point that the driver refuses, whatever arguments follow.
pub type Refused = entry!();

/// `VADriverVTable`, without the reserved slots at its end.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub struct VTable {
    pub terminate: entry!(),
    pub query_config_profiles: entry!(Ptr<i32>, Ptr<i32>),
    pub query_config_entrypoints: entry!(i32, Ptr<i32>, Ptr<i32>),
    pub get_config_attributes: entry!(i32, i32, Ptr<ConfigAttrib>, i32),
    pub create_config: entry!(i32, i32, Ptr<ConfigAttrib>, i32, Ptr<Id>),
    pub destroy_config: entry!(Id),
    pub query_config_attributes: entry!(Id, Ptr<i32>, Ptr<i32>, Ptr<ConfigAttrib>, Ptr<i32>),
    pub create_surfaces: entry!(i32, i32, i32, i32, Ptr<Id>),
    pub destroy_surfaces: entry!(Ptr<Id>, i32),
    pub create_context: entry!(Id, i32, i32, i32, Ptr<Id>, i32, Ptr<Id>),
    pub destroy_context: entry!(Id),
    pub create_buffer: entry!(Id, u32, u32, u32, Ptr<u8>, Ptr<Id>),
    pub buffer_set_num_elements: entry!(Id, u32),
    pub map_buffer: entry!(Id, Ptr<*mut u8>),
    pub unmap_buffer: entry!(Id),
    pub destroy_buffer: entry!(Id),
    pub begin_picture: entry!(Id, Id),
    pub render_picture: entry!(Id, Ptr<Id>, i32),
    pub end_picture: entry!(Id),
    pub sync_surface: entry!(Id),
    pub query_surface_status: entry!(Id, Ptr<u32>),
    pub query_surface_error: entry!(Id, Status, Ptr<*const SurfaceDecodeMbErrors>),
    pub put_surface: Refused,
    pub query_image_formats: entry!(Ptr<ImageFormat>, Ptr<i32>),
    pub create_image: entry!(Ptr<ImageFormat>, i32, i32, Ptr<Image>),
    pub derive_image: entry!(Id, Ptr<Image>),
    pub destroy_image: entry!(Id),
    pub set_image_palette: Refused,
    pub get_image: entry!(Id, i32, i32, u32, u32, Id),
    pub put_image: entry!(Id, Id, i32, i32, u32, u32, i32, i32, u32, u32),
    pub query_subpicture_formats: entry!(Ptr<ImageFormat>, Ptr<u32>, Ptr<u32>),
    pub create_subpicture: Refused,
    pub destroy_subpicture: Refused,
    pub set_subpicture_image: Refused,
    pub set_subpicture_chromakey: Refused,
    pub set_subpicture_global_alpha: Refused,
    pub associate_subpicture: Refused,
    pub deassociate_subpicture: Refused,
    pub query_display_attributes: entry!(Ptr<u8>, Ptr<i32>),
    pub get_display_attributes: Refused,
    pub set_display_attributes: Refused,
    pub buffer_info: entry!(Id, Ptr<u32>, Ptr<u32>, Ptr<u32>),
    pub lock_surface: Refused,
    pub unlock_surface: Refused,
    pub get_surface_attributes: Refused,
    pub create_surfaces2: entry!(u32, u32, u32, Ptr<Id>, u32, Ptr<SurfaceAttrib>, u32),
    pub query_surface_attributes: entry!(Id, Ptr<SurfaceAttrib>, Ptr<u32>),
    pub acquire_buffer_handle: Refused,
    pub release_buffer_handle: Refused,
    pub create_mf_context: Refused,
    pub mf_add_context: Refused,
    pub mf_release_context: Refused,
    pub mf_submit: Refused,
    pub create_buffer2: Refused,
    pub query_processing_rate: Refused,
    pub export_surface_handle: Refused,
    pub sync_surface2: entry!(Id, u64),
    pub sync_buffer: entry!(Id, u64),
    pub copy: Refused,
}

/// `VADriverVTableVPP`, without the reserved slots at its end.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub struct VTableVpp {
    pub version: u32,
    pub query_filters: entry!(Id, Ptr<u32>, Ptr<u32>),
    pub query_filter_caps: entry!(Id, u32, Ptr<u8>, Ptr<u32>),
    pub query_pipeline_caps: entry!(Id, Ptr<Id>, u32, Ptr<PipelineCaps>),
}
