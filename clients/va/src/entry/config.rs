//! Calls that ask what the driver can do, and configurations.

use super::call;
use crate::driver::{Config, PIXEL_FORMATS};
use crate::error::Result;
use crate::sys::{ConfigAttrib, Context, Id, ImageFormat, Ptr, Status, SurfaceAttrib};

/// Fills an array that has room for the maximum which the driver declared.
fn answer<T: Copy>(values: &[T], list: Ptr<T>, count: Ptr<i32>) -> Result {
    list.write_all(values)?;
    count.write(values.len() as i32)
}

/// Fills an array whose room is in `count`, which becomes the number of values even if they do not fit.
pub fn answer_within<T: Copy>(values: &[T], list: Ptr<T>, count: Ptr<u32>) -> Result {
    let room = if list.is_null() { None } else { Some(count.read()?) };
    count.write(values.len() as u32)?;
    match room {
        None => Ok(()),
        Some(room) if (room as usize) < values.len() => Err(Status::MAX_NUM_EXCEEDED.into()),
        Some(_) => list.write_all(values),
    }
}

pub extern "C" fn query_profiles(context: Context, list: Ptr<i32>, count: Ptr<i32>) -> Status {
    call(context, "vaQueryConfigProfiles", |_| answer(&Config::ALL.map(Config::profile), list, count))
}

pub extern "C" fn query_entrypoints(
    context: Context,
    profile: i32,
    list: Ptr<i32>,
    count: Ptr<i32>,
) -> Status {
    call(context, "vaQueryConfigEntrypoints", |_| {
        answer(&[Config::of_profile(profile)?.entrypoint()], list, count)
    })
}

pub extern "C" fn get_attributes(
    context: Context,
    profile: i32,
    entrypoint: i32,
    list: Ptr<ConfigAttrib>,
    count: i32,
) -> Status {
    call(context, "vaGetConfigAttributes", |driver| {
        let known = driver.config_attributes(Config::new(profile, entrypoint)?);
        let mut asked = list.read_all(count)?;
        for attribute in &mut asked {
            let found = known.iter().find(|known| known.kind == attribute.kind);
            attribute.value = found.map_or(ConfigAttrib::NOT_SUPPORTED, |known| known.value);
        }
        list.write_all(&asked)
    })
}

pub extern "C" fn create(
    context: Context,
    profile: i32,
    entrypoint: i32,
    list: Ptr<ConfigAttrib>,
    count: i32,
    id: Ptr<Id>,
) -> Status {
    call(context, "vaCreateConfig", |driver| {
        id.required()?.write(driver.create_config(Config::new(profile, entrypoint)?, &list.read_all(count)?)?)
    })
}

pub extern "C" fn destroy(context: Context, id: Id) -> Status {
    call(context, "vaDestroyConfig", |driver| driver.objects.configs.remove(id).map(drop))
}

pub extern "C" fn query_attributes(
    context: Context,
    id: Id,
    profile: Ptr<i32>,
    entrypoint: Ptr<i32>,
    list: Ptr<ConfigAttrib>,
    count: Ptr<i32>,
) -> Status {
    call(context, "vaQueryConfigAttributes", |driver| {
        let (config, attributes) = driver.objects.configs.get(id)?;
        profile.write(config.profile())?;
        entrypoint.write(config.entrypoint())?;
        answer(attributes, list, count)
    })
}

pub extern "C" fn query_surface_attributes(
    context: Context,
    config: Id,
    list: Ptr<SurfaceAttrib>,
    count: Ptr<u32>,
) -> Status {
    call(context, "vaQuerySurfaceAttributes", |driver| {
        answer_within(&driver.surface_attributes(config)?, list, count)
    })
}

pub extern "C" fn query_image_formats(context: Context, list: Ptr<ImageFormat>, count: Ptr<i32>) -> Status {
    call(context, "vaQueryImageFormats", |_| {
        answer(&PIXEL_FORMATS.map(|format| format.describe()), list, count)
    })
}
