//! What libdrm and the kernel would say of the node.

use std::ffi::{CStr, c_char, c_int, c_ulong, c_void};
use std::mem::MaybeUninit;
use std::{ptr, slice};

use crate::original::original;
use crate::{NODE, set_errno};

const LIBRARY: Option<&CStr> = Some(c"libdrm.so.2");
const RENDER_NODE: c_int = 2;
const PCI_BUS: c_int = 0;
/// `DRM_IOCTL_VERSION`: `_IOWR('d', 0, struct drm_version)`.
const VERSION_REQUEST: u32 = 3 << 30 | (size_of::<Version>() as u32) << 16 | (b'd' as u32) << 8;
/// The kernel driver's name, date and description.
const VERSION_TEXTS: [&str; 3] = ["lumasim", "0", "The lumasim virtual GPU"];

/// `struct drm_version`.
#[repr(C)]
struct Version {
    numbers: [c_int; 3],
    texts: [Text; 3],
}

#[repr(C)]
struct Text {
    len: usize,
    bytes: *mut u8,
}

/// `drmDevice`, and after it what that points to, so that libdrm's `drmFreeDevice` frees all of it.
#[repr(C)]
struct Device {
    nodes: *const [*const c_char; 3],
    available_nodes: c_int,
    bus_type: c_int,
    bus_info: *const [u16; 8],
    device_info: *const [u16; 8],
    paths: [*const c_char; 3],
    /// A PCI address and ids of zero, which are no vendor's.
    zeros: [u16; 8],
}

fn is_node(descriptor: c_int) -> bool {
    let mut status = MaybeUninit::<libc::stat>::uninit();
    // SAFETY: `fstat` has filled `status` if it succeeds.
    let status = unsafe { (libc::fstat(descriptor, status.as_mut_ptr()) == 0).then(|| status.assume_init()) };
    status.is_some_and(|it| it.st_mode & libc::S_IFMT == libc::S_IFCHR && it.st_rdev == libc::makedev(1, 3))
}

/// The version is answered here and not in `drmGetVersion`, for programs that have libdrm linked in.
#[unsafe(no_mangle)]
unsafe extern "C" fn ioctl(descriptor: c_int, request: c_ulong, argument: *mut c_void) -> c_int {
    if request as u32 != VERSION_REQUEST || argument.is_null() || !is_node(descriptor) {
        // SAFETY: the type is the C library's, whose rules for the arguments the caller keeps.
        return unsafe {
            original!(None, ioctl: fn(c_int, c_ulong, ...) -> c_int)
                .map_or(-1, |call| call(descriptor, request, argument))
        };
    }
    // SAFETY: this request's argument is a `drm_version`.
    let version = unsafe { &mut *argument.cast::<Version>() };
    version.numbers = [1, 0, 0];
    for (room, text) in version.texts.iter_mut().zip(VERSION_TEXTS) {
        if !room.bytes.is_null() {
            // SAFETY: the caller has given room for `len` bytes.
            unsafe { room.bytes.copy_from(text.as_ptr(), text.len().min(room.len)) };
        }
        room.len = text.len();
    }
    0
}

/// Functions of a descriptor: what the node gives, and what is given if libdrm is not there to ask of another.
macro_rules! of_descriptor {
    ($(fn $name:ident($($argument:ident: $type:ty),*) -> $result:ty = $ours:expr, $failure:expr;)*) => {$(
        #[unsafe(no_mangle)]
        #[allow(non_snake_case, reason = "the name is libdrm's")]
        unsafe extern "C" fn $name(descriptor: c_int $(, $argument: $type)*) -> $result {
            // SAFETY: the type is libdrm's, whose rules for the arguments the caller keeps.
            unsafe {
                if is_node(descriptor) {
                    return $ours;
                }
                set_errno(libc::ENODEV);
                original!(LIBRARY, $name: fn(c_int $(, $type)*) -> $result)
                    .map_or($failure, |call| call(descriptor $(, $argument)*))
            }
        }
    )*};
}

of_descriptor! {
    fn drmGetNodeTypeFromFd() -> c_int = RENDER_NODE, -1;
    fn drmGetRenderDeviceNameFromFd() -> *mut c_char = libc::strdup(NODE.as_ptr()), ptr::null_mut();
    fn drmGetDeviceNameFromFd2() -> *mut c_char = libc::strdup(NODE.as_ptr()), ptr::null_mut();
    fn drmGetDevice(device: *mut *mut Device) -> c_int = describe(device.as_mut()), -libc::ENODEV;
    fn drmGetDevice2(flags: u32, device: *mut *mut Device) -> c_int = describe(device.as_mut()), -libc::ENODEV;
}

/// Gives a new description of the node. Returns 0 or a negated error number.
fn describe(out: Option<&mut *mut Device>) -> c_int {
    let Some(out) = out else { return -libc::EINVAL };
    // SAFETY: the block is new and of the right size, and zeros are a valid `Device`.
    unsafe {
        let device = libc::calloc(1, size_of::<Device>()).cast::<Device>();
        if device.is_null() {
            return -libc::ENOMEM;
        }
        let (nodes, zeros) = (&raw const (*device).paths, &raw const (*device).zeros);
        device.write(Device {
            nodes,
            available_nodes: 1 << RENDER_NODE,
            bus_type: PCI_BUS,
            bus_info: zeros,
            device_info: zeros,
            paths: [c"".as_ptr(), c"".as_ptr(), NODE.as_ptr()],
            zeros: [0; 8],
        });
        *out = device;
    }
    0
}

#[unsafe(no_mangle)]
#[allow(non_snake_case, reason = "the name is libdrm's")]
unsafe extern "C" fn drmGetDevices(devices: *mut *mut Device, room: c_int) -> c_int {
    if devices.is_null() {
        return 1;
    }
    // SAFETY: the caller has given room for so many.
    let devices = unsafe { slice::from_raw_parts_mut(devices, room.try_into().unwrap_or(0)) };
    devices.first_mut().map_or(0, |first| Some(describe(Some(first))).filter(|&error| error < 0).unwrap_or(1))
}

#[unsafe(no_mangle)]
#[allow(non_snake_case, reason = "the name is libdrm's")]
unsafe extern "C" fn drmGetDevices2(_flags: u32, devices: *mut *mut Device, room: c_int) -> c_int {
    // SAFETY: it has the same rules.
    unsafe { drmGetDevices(devices, room) }
}
