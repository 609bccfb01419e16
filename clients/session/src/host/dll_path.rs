//! Windows' search path for DLLs.
#![allow(unsafe_code, reason = "it calls the system")]

use std::io;
use std::os::windows::ffi::OsStrExt;
use std::path::Path;

#[link(name = "kernel32")]
unsafe extern "system" {
    fn SetDllDirectoryW(folder: *const u16) -> i32;
}

/// Has the programs that this process starts look in `folder` before `System32`. `PATH` comes too late.
pub fn search_for_dlls_in(folder: &Path) -> io::Result<()> {
    let wide: Vec<u16> = folder.as_os_str().encode_wide().chain([0]).collect();
    // SAFETY: the string ends with a zero, and the system copies it.
    if unsafe { SetDllDirectoryW(wide.as_ptr()) } == 0 { Err(io::Error::last_os_error()) } else { Ok(()) }
}
