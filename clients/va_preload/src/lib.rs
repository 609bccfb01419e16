//! A library for `LD_PRELOAD` that shows a program one render node, and none of the machine's own.
//!
//! VA-API programs find a device before they ask libva for a driver: by its path, through libdrm or through
//! gudev. Each way has a module here. The node is `/dev/null` under another name, since the driver never uses
//! it. libva itself is left as it is, so any release of it will do.
#![cfg(all(target_os = "linux", target_env = "gnu"))]
#![allow(unsafe_code, reason = "all of it is a C boundary")]

mod drm;
mod gudev;
mod original;
mod paths;

use std::ffi::{CStr, c_int};

const NODE: &CStr = c"/dev/dri/renderD128";
/// What the node really is.
const STAND_IN: &CStr = c"/dev/null";

fn set_errno(code: c_int) {
    // SAFETY: the location is this thread's own, and always valid.
    unsafe { *libc::__errno_location() = code };
}
