//! The functions that ours take the place of.

use std::ffi::{CStr, c_void};
use std::ptr;
use std::sync::atomic::{AtomicPtr, Ordering};

/// Finds a function once. A `library` is asked directly, since one that a plug-in brought is in no global
/// scope. It takes no lock, so a signal handler or a forked child may call it.
pub fn find(found: &AtomicPtr<c_void>, library: Option<&CStr>, name: &CStr) -> *mut c_void {
    let mut address = found.load(Ordering::Relaxed);
    if address.is_null() {
        // SAFETY: the names end with a zero. The handle is never closed, so the address stays valid.
        address = unsafe {
            let open = |library: &CStr| libc::dlopen(library.as_ptr(), libc::RTLD_LAZY | libc::RTLD_NOLOAD);
            let scope = library.map_or(libc::RTLD_NEXT, open);
            if scope.is_null() { ptr::null_mut() } else { libc::dlsym(scope, name.as_ptr()) }
        };
        found.store(address, Ordering::Relaxed);
    }
    address
}

/// The function of this name and type, if the program has it. The type must be the true one.
macro_rules! original {
    ($library:expr, $name:ident: $($signature:tt)*) => {{
        use std::ffi::{CStr, c_void};
        use std::sync::atomic::AtomicPtr;
        static FOUND: AtomicPtr<c_void> = AtomicPtr::new(std::ptr::null_mut());
        let name = CStr::from_bytes_until_nul(concat!(stringify!($name), "\0").as_bytes()).unwrap_or_default();
        let address = $crate::original::find(&FOUND, $library, name);
        std::mem::transmute::<*mut c_void, Option<unsafe extern "C" $($signature)*>>(address)
    }};
}
pub(crate) use original;
