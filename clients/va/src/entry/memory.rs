//! Calls on surfaces, buffers and images.

use lumasim_runtime::d3d12::Rect;

use super::call;
use crate::driver::Data;
use crate::error::Result;
use crate::sys::{Context, Id, Image, ImageFormat, Ptr, Status, SurfaceAttrib};

pub extern "C" fn create_surfaces(
    context: Context,
    width: i32,
    height: i32,
    rt_format: i32,
    count: i32,
    ids: Ptr<Id>,
) -> Status {
    create_surfaces2(context, rt_format as u32, width as u32, height as u32, ids, count as u32, Ptr::NULL, 0)
}

#[allow(clippy::too_many_arguments, reason = "libva's signature")]
pub extern "C" fn create_surfaces2(
    context: Context,
    rt_format: u32,
    width: u32,
    height: u32,
    ids: Ptr<Id>,
    count: u32,
    attributes: Ptr<SurfaceAttrib>,
    attribute_count: u32,
) -> Status {
    call(context, "vaCreateSurfaces", |driver| {
        let attributes = attributes.read_all(attribute_count)?;
        ids.required()?.write_all(&driver.create_surfaces(rt_format, (width, height), &attributes, count)?)
    })
}

pub extern "C" fn destroy_surfaces(context: Context, ids: Ptr<Id>, count: i32) -> Status {
    call(context, "vaDestroySurfaces", |driver| driver.destroy_surfaces(&ids.read_all(count)?))
}

pub extern "C" fn create_buffer(
    context: Context,
    _owner: Id,
    kind: u32,
    size: u32,
    count: u32,
    bytes: Ptr<u8>,
    id: Ptr<Id>,
) -> Status {
    call(context, "vaCreateBuffer", |driver| {
        let mut data = Data::new(kind, size, count)?;
        if !bytes.is_null() {
            bytes.read_into(data.bytes_mut())?;
        }
        id.required()?.write(driver.create_buffer(data))
    })
}

pub extern "C" fn buffer_set_num_elements(context: Context, id: Id, count: u32) -> Status {
    call(context, "vaBufferSetNumElements", |driver| driver.objects.data_mut(id)?.set_count(count))
}

pub extern "C" fn buffer_info(
    context: Context,
    id: Id,
    kind: Ptr<u32>,
    size: Ptr<u32>,
    count: Ptr<u32>,
) -> Status {
    call(context, "vaBufferInfo", |driver| {
        let info = driver.buffer_info(id)?;
        [kind, size, count].into_iter().zip(info).try_for_each(|(place, value)| place.write(value))
    })
}

pub extern "C" fn map_buffer(context: Context, id: Id, address: Ptr<*mut u8>) -> Status {
    call(context, "vaMapBuffer", |driver| address.required()?.write(driver.map_buffer(id)?))
}

pub extern "C" fn unmap_buffer(context: Context, id: Id) -> Status {
    call(context, "vaUnmapBuffer", |driver| driver.unmap_buffer(id))
}

pub extern "C" fn sync_buffer(context: Context, id: Id, _timeout_ns: u64) -> Status {
    call(context, "vaSyncBuffer", |driver| driver.sync_buffer(id))
}

pub extern "C" fn destroy_buffer(context: Context, id: Id) -> Status {
    call(context, "vaDestroyBuffer", |driver| driver.destroy_buffer(id))
}

pub extern "C" fn create_image(
    context: Context,
    format: Ptr<ImageFormat>,
    width: i32,
    height: i32,
    image: Ptr<Image>,
) -> Status {
    call(context, "vaCreateImage", |driver| {
        image.required()?.write(driver.create_image(format.read()?.fourcc, (width as u32, height as u32))?)
    })
}

pub extern "C" fn derive_image(context: Context, surface: Id, image: Ptr<Image>) -> Status {
    call(context, "vaDeriveImage", |driver| image.required()?.write(driver.derive_image(surface)?))
}

pub extern "C" fn destroy_image(context: Context, image: Id) -> Status {
    call(context, "vaDestroyImage", |driver| driver.destroy_image(image))
}

fn rect(x: i32, y: i32, width: u32, height: u32) -> Result<Rect> {
    let (Ok(left), Ok(top)) = (u32::try_from(x), u32::try_from(y)) else {
        return Err(Status::INVALID_PARAMETER.because(format_args!("a region cannot start at {x}, {y}")));
    };
    Ok(Rect { left, top, right: left.saturating_add(width), bottom: top.saturating_add(height) })
}

pub extern "C" fn get_image(
    context: Context,
    surface: Id,
    x: i32,
    y: i32,
    width: u32,
    height: u32,
    image: Id,
) -> Status {
    call(context, "vaGetImage", |driver| driver.get_image(surface, rect(x, y, width, height)?, image))
}

#[allow(clippy::too_many_arguments, reason = "libva's signature")]
pub extern "C" fn put_image(
    context: Context,
    surface: Id,
    image: Id,
    from_x: i32,
    from_y: i32,
    from_width: u32,
    from_height: u32,
    to_x: i32,
    to_y: i32,
    to_width: u32,
    to_height: u32,
) -> Status {
    call(context, "vaPutImage", |driver| {
        let from = rect(from_x, from_y, from_width, from_height)?;
        driver.put_image((image, from), (surface, rect(to_x, to_y, to_width, to_height)?))
    })
}
