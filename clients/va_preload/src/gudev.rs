//! The node as gudev lists it, which is how GStreamer looks for one.

use std::ffi::{CStr, c_char, c_void};
use std::ptr::{null, null_mut};

use crate::NODE;
use crate::original::original;

/// GLib's functions are found through it too.
const LIBRARY: Option<&CStr> = Some(c"libgudev-1.0.so.0");
/// The key of the data that marks our objects.
const MARK: &CStr = c"lumasim-render-node";
const NAME: &CStr = c"renderD128";

type Object = *mut c_void;

/// A list of one device that udev does not know.
fn list_of_node() -> Option<Object> {
    // SAFETY: the types are GLib's, and the property list of `g_object_new` ends with its first null.
    unsafe {
        let kind = original!(LIBRARY, g_udev_device_get_type: fn() -> usize)?();
        let device = original!(LIBRARY, g_object_new: fn(usize, *const c_char, ...) -> Object)?(kind, null());
        original!(LIBRARY, g_object_set_data: fn(Object, *const c_char, Object))?(
            device,
            MARK.as_ptr(),
            device,
        );
        Some(original!(LIBRARY, g_list_append: fn(Object, Object) -> Object)?(null_mut(), device))
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn g_udev_client_query_by_subsystem(client: Object, subsystem: *const c_char) -> Object {
    // SAFETY: the type is gudev's, whose rules for the arguments the caller keeps.
    let list = unsafe {
        if !subsystem.is_null() && CStr::from_ptr(subsystem) == c"drm" {
            list_of_node()
        } else {
            original!(LIBRARY, g_udev_client_query_by_subsystem: fn(Object, *const c_char) -> Object)
                .map(|call| call(client, subsystem))
        }
    };
    list.unwrap_or(null_mut())
}

macro_rules! texts {
    ($($name:ident = $ours:expr;)*) => {$(
        #[unsafe(no_mangle)]
        unsafe extern "C" fn $name(device: Object) -> *const c_char {
            // SAFETY: the types are GLib's and gudev's, and the caller passes a device.
            unsafe {
                let data = original!(LIBRARY, g_object_get_data: fn(Object, *const c_char) -> Object);
                if data.is_some_and(|data| !data(device, MARK.as_ptr()).is_null()) {
                    return $ours.as_ptr();
                }
                original!(LIBRARY, $name: fn(Object) -> *const c_char).map_or(null(), |call| call(device))
            }
        }
    )*};
}

texts! {
    g_udev_device_get_device_file = NODE;
    g_udev_device_get_name = NAME;
}
