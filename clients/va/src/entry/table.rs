//! Which function answers each call, and which calls are refused.

use super::{call, config, guard, memory, picture, terminate, vpp};
use crate::sys::{Context, ImageFormat, Ptr, Status, VTable, VTableVpp};

macro_rules! refuse {
    ($name:literal) => {{
        extern "C" fn refused(context: Context) -> Status {
            guard(context, $name, || Err(Status::UNIMPLEMENTED.lacking("")))
        }
        Some(refused)
    }};
}

pub fn core() -> VTable {
    VTable {
        terminate: Some(terminate),

        query_config_profiles: Some(config::query_profiles),
        query_config_entrypoints: Some(config::query_entrypoints),
        get_config_attributes: Some(config::get_attributes),
        create_config: Some(config::create),
        destroy_config: Some(config::destroy),
        query_config_attributes: Some(config::query_attributes),
        query_surface_attributes: Some(config::query_surface_attributes),
        query_image_formats: Some(config::query_image_formats),
        query_subpicture_formats: Some(query_subpicture_formats),
        query_display_attributes: Some(query_display_attributes),

        create_surfaces: Some(memory::create_surfaces),
        create_surfaces2: Some(memory::create_surfaces2),
        destroy_surfaces: Some(memory::destroy_surfaces),
        create_buffer: Some(memory::create_buffer),
        buffer_set_num_elements: Some(memory::buffer_set_num_elements),
        buffer_info: Some(memory::buffer_info),
        map_buffer: Some(memory::map_buffer),
        unmap_buffer: Some(memory::unmap_buffer),
        sync_buffer: Some(memory::sync_buffer),
        destroy_buffer: Some(memory::destroy_buffer),
        create_image: Some(memory::create_image),
        derive_image: Some(memory::derive_image),
        destroy_image: Some(memory::destroy_image),
        get_image: Some(memory::get_image),
        put_image: Some(memory::put_image),

        create_context: Some(picture::create_context),
        destroy_context: Some(picture::destroy_context),
        begin_picture: Some(picture::begin),
        render_picture: Some(picture::render),
        end_picture: Some(picture::end),
        sync_surface: Some(picture::sync_surface),
        sync_surface2: Some(picture::sync_surface2),
        query_surface_status: Some(picture::query_surface_status),
        query_surface_error: Some(picture::query_surface_error),

        put_surface: refuse!("vaPutSurface"),
        set_image_palette: refuse!("vaSetImagePalette"),
        create_subpicture: refuse!("vaCreateSubpicture"),
        destroy_subpicture: refuse!("vaDestroySubpicture"),
        set_subpicture_image: refuse!("vaSetSubpictureImage"),
        set_subpicture_chromakey: refuse!("vaSetSubpictureChromakey"),
        set_subpicture_global_alpha: refuse!("vaSetSubpictureGlobalAlpha"),
        associate_subpicture: refuse!("vaAssociateSubpicture"),
        deassociate_subpicture: refuse!("vaDeassociateSubpicture"),
        get_display_attributes: refuse!("vaGetDisplayAttributes"),
        set_display_attributes: refuse!("vaSetDisplayAttributes"),
        lock_surface: refuse!("vaLockSurface"),
        unlock_surface: refuse!("vaUnlockSurface"),
        get_surface_attributes: refuse!("vaGetSurfaceAttributes"),
        acquire_buffer_handle: refuse!("vaAcquireBufferHandle"),
        release_buffer_handle: refuse!("vaReleaseBufferHandle"),
        create_mf_context: refuse!("vaCreateMFContext"),
        mf_add_context: refuse!("vaMFAddContext"),
        mf_release_context: refuse!("vaMFReleaseContext"),
        mf_submit: refuse!("vaMFSubmit"),
        create_buffer2: refuse!("vaCreateBuffer2"),
        query_processing_rate: refuse!("vaQueryProcessingRate"),
        export_surface_handle: refuse!("vaExportSurfaceHandle"),
        copy: refuse!("vaCopy"),
    }
}

pub fn video_processing() -> VTableVpp {
    VTableVpp {
        version: 1,
        query_filters: Some(vpp::query_filters),
        query_filter_caps: Some(vpp::query_filter_caps),
        query_pipeline_caps: Some(vpp::query_pipeline_caps),
    }
}

extern "C" fn query_subpicture_formats(
    context: Context,
    _formats: Ptr<ImageFormat>,
    _flags: Ptr<u32>,
    count: Ptr<u32>,
) -> Status {
    call(context, "vaQuerySubpictureFormats", |_| count.write(0))
}

extern "C" fn query_display_attributes(context: Context, _attributes: Ptr<u8>, count: Ptr<i32>) -> Status {
    call(context, "vaQueryDisplayAttributes", |_| count.write(0))
}
