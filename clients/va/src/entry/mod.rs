//! The entry points.
#![allow(unsafe_code, reason = "the C boundary")]

mod config;
mod memory;
mod picture;
mod table;
mod vpp;

use std::ffi::{CStr, CString};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, OnceLock};

use lumasim_runtime::d3d12::{Device, FrameStart};

use crate::driver::{self, Driver, Objects};
use crate::error::{Error, Result};
use crate::gpu::Hardware;
use crate::sys::{Context, DriverContext, Status};

const VENDOR: &CStr = c"lumasim virtual GPU";

/// What `driver_data` points to.
struct Display {
    hardware: Arc<Mutex<Hardware>>,
    objects: Mutex<Objects>,
}

/// What libva calls for each display. Every libva 2 looks for this name.
///
/// # Safety
///
/// `context` is a `VADriverContext` with both its tables. Calls of the functions that this puts in them
/// follow VA-API's rules for pointers, and none overlaps or follows `vaTerminate`.
#[unsafe(export_name = "__vaDriverInit_1_0")]
pub unsafe extern "C" fn init(context: Context) -> Status {
    // A process has one GPU, however many displays it opens, at once or in turn.
    static HARDWARE: OnceLock<Option<Arc<Mutex<Hardware>>>> = OnceLock::new();
    guard(context, "vaInitialize", || {
        let shared =
            HARDWARE.get_or_init(|| Hardware::of_session().map(|hardware| Mutex::new(hardware).into()));
        attach(context, shared.clone().ok_or(Status::OPERATION_FAILED)?)
    })
}

/// As [`init`], on a device of the caller's. `pace` says when the frame with an index arrives.
///
/// # Safety
///
/// As for [`init`].
pub unsafe fn init_on(
    context: Context,
    device: &Device,
    pace: impl Fn(u64) -> FrameStart + Send + 'static,
) -> Status {
    guard(context, "vaInitialize", || {
        attach(context, Mutex::new(Hardware::on(device, Box::new(pace))).into())
    })
}

fn attach(context: Context, hardware: Arc<Mutex<Hardware>>) -> Result {
    let given = context.read()?;
    given.vtable.write(table::core())?;
    given.vtable_vpp.write(table::video_processing())?;
    let display = Box::new(Display { hardware, objects: Mutex::default() });
    context.write(DriverContext {
        driver_data: Box::into_raw(display).cast(),
        version_major: 1,
        version_minor: 0,
        max_profiles: driver::Config::ALL.len() as i32,
        max_entrypoints: 1,
        max_attributes: driver::Config::MAX_ATTRIBUTES as i32,
        max_image_formats: driver::PIXEL_FORMATS.len() as i32,
        // libva refuses zero.
        max_subpic_formats: 1,
        max_display_attributes: 0,
        vendor: VENDOR.as_ptr(),
        ..given
    })
}

extern "C" fn terminate(context: Context) -> Status {
    let status = call(context, "vaTerminate", |driver| driver.terminate());
    if let Some(given) = context.read_optional().filter(|given| !given.driver_data.is_null()) {
        let _ = context.write(DriverContext { driver_data: std::ptr::null_mut(), ..given });
        // SAFETY: `attach` made the box, and no call overlaps this one.
        let display = unsafe { Box::from_raw(given.driver_data.cast::<Display>()) };
        let _ = catch_unwind(AssertUnwindSafe(|| drop(display)));
    }
    status
}

/// Runs an entry point's `body` on the display's driver. Calls take turns.
fn call(context: Context, name: &str, body: impl FnOnce(&mut Driver) -> Result) -> Status {
    guard(context, name, || {
        let data = context.read_optional().ok_or(Status::INVALID_DISPLAY)?.driver_data;
        // SAFETY: it is null, or the box that `attach` made and only `terminate` frees.
        let display = unsafe { data.cast::<Display>().as_ref() }.ok_or(Status::INVALID_DISPLAY)?;
        let (Ok(mut hardware), Ok(mut objects)) = (display.hardware.lock(), display.objects.lock()) else {
            return Err(Status::OPERATION_FAILED.because("the driver failed in an earlier call"));
        };
        body(&mut Driver { hardware: &mut hardware, objects: &mut objects })
    })
}

/// Turns an error or a panic into a status, and tells the user.
fn guard(context: Context, name: &str, body: impl FnOnce() -> Result) -> Status {
    let outcome = catch_unwind(AssertUnwindSafe(body)).unwrap_or_else(|_| {
        lumasim_session::warn(format_args!("{name} failed for a fault in lumasim itself"));
        Err(Status::OPERATION_FAILED.into())
    });
    let Err(error) = outcome else { return Status::SUCCESS };
    match &error {
        Error::Quiet(_) => {}
        Error::Explained(_, reason) => complain(context, format!("{name}: {reason}\n")),
        Error::Unsupported(_, feature) if feature.is_empty() => lumasim_session::unsupported(name),
        Error::Unsupported(_, feature) => lumasim_session::unsupported(&format!("{name} with {feature}")),
    }
    error.status()
}

/// Sends a message the way of libva's own errors, which programs put in their logs.
fn complain(context: Context, message: String) {
    let callback = context.read_optional().and_then(|given| given.error_callback);
    if let (Some(callback), Ok(message)) = (callback, CString::new(message)) {
        // SAFETY: libva gave this function for this context.
        unsafe { callback(context, message.as_ptr()) };
    }
}
