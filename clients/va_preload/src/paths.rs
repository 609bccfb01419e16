//! The C library's calls that take a path, with `/dev/dri` replaced.

use std::ffi::{CStr, c_char, c_int, c_uint, c_void};
use std::ptr;

use crate::original::original;
use crate::{NODE, STAND_IN, set_errno};

/// Names the folder that is listed as `/dev/dri`. Without it the node is there, but no folder.
const LISTING: &CStr = c"LUMASIM_DRI";

/// What stands at `path`. No file has the empty path, so that hides one.
///
/// # Safety
/// `path` is null or ends with a zero.
unsafe fn redirect(path: *const c_char) -> *const c_char {
    if path.is_null() {
        return path;
    }
    // SAFETY: the caller's promise.
    let name = unsafe { CStr::from_ptr(path) };
    match name.to_bytes().strip_prefix(b"/dev/dri") {
        _ if name == NODE => STAND_IN.as_ptr(),
        Some(b"" | b"/") => {
            // SAFETY: the name ends with a zero.
            let folder = unsafe { libc::getenv(LISTING.as_ptr()) };
            if folder.is_null() { c"".as_ptr() } else { folder }
        }
        Some([b'/', ..]) => c"".as_ptr(),
        _ => path,
    }
}

/// Each function has its arguments before the path in brackets, and its result on failure last. On Linux's
/// ABIs the optional mode of `open` travels as a fixed argument does.
macro_rules! redirected {
    ($($($name:ident)+: $signature:tt;)*) => { $($(redirected!($name $signature);)+)* };
    ($name:ident ([$($before:ident: $first:ty),*] $($after:ident: $later:ty),* => $result:ty, $failure:expr)) => {
        #[unsafe(no_mangle)]
        unsafe extern "C" fn $name($($before: $first,)* path: *const c_char $(, $after: $later)*) -> $result {
            // SAFETY: the type is the C library's, whose rules for the arguments the caller keeps.
            unsafe {
                let Some(call) = original!(None, $name: fn($($first,)* *const c_char $(, $later)*) -> $result) else {
                    set_errno(libc::ENOSYS);
                    return $failure;
                };
                call($($before,)* redirect(path) $(, $after)*)
            }
        }
    };
}

redirected! {
    open open64: ([] flags: c_int, mode: c_uint => c_int, -1);
    __open_2 __open64_2 access eaccess euidaccess: ([] flags: c_int => c_int, -1);
    openat openat64: ([at: c_int] flags: c_int, mode: c_uint => c_int, -1);
    __openat_2 __openat64_2: ([at: c_int] flags: c_int => c_int, -1);
    faccessat: ([at: c_int] mode: c_int, flags: c_int => c_int, -1);
    fopen fopen64: ([] mode: *const c_char => *mut c_void, ptr::null_mut());
    opendir: ([] => *mut c_void, ptr::null_mut());
    stat stat64 lstat lstat64: ([] status: *mut c_void => c_int, -1);
    __xstat __xstat64 __lxstat __lxstat64: ([version: c_int] status: *mut c_void => c_int, -1);
    fstatat fstatat64: ([at: c_int] status: *mut c_void, flags: c_int => c_int, -1);
    getxattr lgetxattr: ([] name: *const c_char, value: *mut c_void, room: usize => isize, -1);
    listxattr llistxattr: ([] names: *mut c_char, room: usize => isize, -1);
    statx: ([at: c_int] flags: c_int, mask: c_uint, status: *mut c_void => c_int, -1);
}
