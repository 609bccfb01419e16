//! Calls that make a picture, and that wait for one.

use super::{call, vpp};
use crate::driver::Driver;
use crate::error::Result;
use crate::sys::{Context, Id, Ptr, Status, SurfaceDecodeMbErrors, buffer_type};

#[allow(clippy::too_many_arguments, reason = "libva's signature")]
pub extern "C" fn create_context(
    context: Context,
    config: Id,
    width: i32,
    height: i32,
    _flags: i32,
    targets: Ptr<Id>,
    target_count: i32,
    id: Ptr<Id>,
) -> Status {
    call(context, "vaCreateContext", |driver| {
        let (size, targets) = ((width as u32, height as u32), targets.read_all(target_count)?);
        id.required()?.write(driver.create_context(config, size, &targets)?)
    })
}

pub extern "C" fn destroy_context(context: Context, id: Id) -> Status {
    call(context, "vaDestroyContext", |driver| driver.destroy_context(id))
}

pub extern "C" fn begin(context: Context, id: Id, target: Id) -> Status {
    call(context, "vaBeginPicture", |driver| driver.begin_picture(id, target))
}

pub extern "C" fn render(context: Context, id: Id, buffers: Ptr<Id>, count: i32) -> Status {
    call(context, "vaRenderPicture", |driver| {
        driver.render_picture(id, |driver| {
            buffers.read_all(count)?.into_iter().try_for_each(|buffer| render_buffer(driver, id, buffer))
        })
    })
}

fn render_buffer(driver: &mut Driver, id: Id, buffer: Id) -> Result {
    let data = driver.objects.data(buffer)?;
    if data.kind != buffer_type::PROC_PIPELINE_PARAMETER {
        return driver.add_to_jpeg(id, buffer);
    }
    vpp::read_pipelines(data)?.iter().try_for_each(|pipeline| driver.add_layer(id, pipeline))
}

pub extern "C" fn end(context: Context, id: Id) -> Status {
    call(context, "vaEndPicture", |driver| driver.end_picture(id))
}

pub extern "C" fn sync_surface(context: Context, surface: Id) -> Status {
    call(context, "vaSyncSurface", |driver| driver.sync_surface(surface))
}

/// It never times out, or the outcome would depend on the host's speed.
pub extern "C" fn sync_surface2(context: Context, surface: Id, _timeout_ns: u64) -> Status {
    sync_surface(context, surface)
}

pub extern "C" fn query_surface_status(context: Context, surface: Id, status: Ptr<u32>) -> Status {
    call(context, "vaQuerySurfaceStatus", |driver| status.write(driver.surface_status(surface)?))
}

pub extern "C" fn query_surface_error(
    context: Context,
    surface: Id,
    error: Status,
    records: Ptr<*const SurfaceDecodeMbErrors>,
) -> Status {
    call(context, "vaQuerySurfaceError", |driver| {
        records.write(driver.surface_errors(surface, error)?.as_ptr())
    })
}
