//! The operating system's objects, and calls into the program.

#![allow(unsafe_code, reason = "handles and function pointers of the program's")]

use std::ffi::{CStr, c_char};
use std::mem::transmute;

use lumasim_com::Handle;
pub use system::{Event, View, allocation_size, break_into_debugger, new_handle, performance_counter};

pub fn call_destruction_callback(function: Handle, context: Handle) {
    // SAFETY: the program registered it as a `PFN_DESTRUCTION_CALLBACK`, and it is not null.
    unsafe { transmute::<usize, unsafe extern "system" fn(Handle)>(function.0)(context) };
}

pub fn call_message_callback(
    function: Handle,
    [category, severity, id]: [u32; 3],
    text: &CStr,
    context: Handle,
) {
    type Callback = unsafe extern "system" fn(u32, u32, u32, *const c_char, Handle);
    // SAFETY: the program registered it as a `D3D12MessageFunc`, and it is not null.
    unsafe { transmute::<usize, Callback>(function.0)(category, severity, id, text.as_ptr(), context) };
}

#[cfg(unix)]
mod system {
    use std::fs::File;
    use std::io::Write;
    use std::os::fd::{BorrowedFd, IntoRawFd};
    use std::ptr::NonNull;

    use lumasim_com::{Fault, HResult, Handle, Result};

    /// An eventfd. It is a duplicate, so the program may close its own at any time.
    pub struct Event(File);

    impl Event {
        pub fn new(handle: Handle) -> Result<Self> {
            let descriptor = i32::try_from(handle.0).ok();
            // SAFETY: it is not -1, and is only duplicated, which fails if it is not open.
            let copy =
                descriptor.and_then(|fd| unsafe { BorrowedFd::borrow_raw(fd) }.try_clone_to_owned().ok());
            copy.map(|copy| Self(copy.into())).ok_or(Fault::Invalid("the event is no open eventfd"))
        }

        pub fn set(&self) {
            // It can only fail if the counter is full, and then the event is set.
            let _ = (&self.0).write(&1u64.to_ne_bytes());
        }
    }

    /// A handle that stands for nothing, and that the program will close.
    pub fn new_handle() -> Result<Handle> {
        Ok(Handle(File::open("/dev/null").map_err(|_| HResult::E_OUTOFMEMORY)?.into_raw_fd() as usize))
    }

    pub fn allocation_size(_: NonNull<u8>) -> Result<usize> {
        Err(Fault::lacks("an address without a size, except on Windows"))
    }

    pub struct View(pub NonNull<u8>, pub usize);

    // SAFETY: none is ever made.
    unsafe impl Send for View {}

    impl View {
        pub fn new(_: Handle) -> Result<Self> {
            Err(Fault::lacks("file mappings, except on Windows"))
        }
    }

    pub fn break_into_debugger() {}

    /// Nanoseconds since 1970.
    pub fn performance_counter() -> u64 {
        std::time::UNIX_EPOCH.elapsed().map_or(0, |time| time.as_nanos() as u64)
    }
}

#[cfg(windows)]
mod system {
    use std::os::windows::io::{AsRawHandle, BorrowedHandle, OwnedHandle, RawHandle};
    use std::ptr::{NonNull, null};

    use lumasim_com::{Fault, HResult, Handle, Result, require};

    const FILE_MAP_WRITE: u32 = 2;
    const MEM_COMMIT: u32 = 0x1000;

    /// `MEMORY_BASIC_INFORMATION`.
    #[repr(C)]
    #[derive(Default)]
    struct Region {
        base: usize,
        allocation_base: usize,
        allocation_protection: u32,
        size: usize,
        state: u32,
        protection: u32,
        kind: u32,
    }

    #[link(name = "kernel32")]
    unsafe extern "system" {
        fn CreateEventW(security: *const u8, manual: i32, set: i32, name: *const u16) -> usize;
        fn SetEvent(event: RawHandle) -> i32;
        fn VirtualQuery(address: NonNull<u8>, region: &mut Region, size: usize) -> usize;
        fn MapViewOfFile(mapping: Handle, access: u32, high: u32, low: u32, size: usize) -> *mut u8;
        fn UnmapViewOfFile(address: NonNull<u8>) -> i32;
        safe fn IsDebuggerPresent() -> i32;
        safe fn DebugBreak();
        safe fn QueryPerformanceCounter(count: &mut u64) -> i32;
    }

    /// A duplicate of the program's event, which may so be closed at any time.
    pub struct Event(OwnedHandle);

    impl Event {
        pub fn new(handle: Handle) -> Result<Self> {
            // SAFETY: it is only duplicated, which fails if it is not open.
            let copy = unsafe { BorrowedHandle::borrow_raw(handle.0 as RawHandle) }.try_clone_to_owned();
            copy.map(Self).map_err(|_| Fault::Invalid("the event is no open handle"))
        }

        pub fn set(&self) {
            // SAFETY: the handle is open.
            unsafe { SetEvent(self.0.as_raw_handle()) };
        }
    }

    /// A handle that stands for nothing, and that the program will close.
    pub fn new_handle() -> Result<Handle> {
        // SAFETY: both pointers may be null.
        let handle = unsafe { CreateEventW(null(), 0, 0, null()) };
        if handle == 0 { Err(HResult::E_OUTOFMEMORY.into()) } else { Ok(Handle(handle)) }
    }

    /// The size of the committed memory that `VirtualAlloc` or `MapViewOfFile` gave at this address.
    pub fn allocation_size(address: NonNull<u8>) -> Result<usize> {
        let mut region = Region::default();
        // SAFETY: the size is the structure's, and any address may be asked about.
        unsafe { VirtualQuery(address, &mut region, size_of::<Region>()) };
        let whole = region.allocation_base == address.addr().get() && region.state == MEM_COMMIT;
        require(whole, "the address is not the start of a committed allocation").map(|()| region.size)
    }

    /// All of a file mapping: its address and size.
    pub struct View(pub NonNull<u8>, pub usize);

    // SAFETY: any thread may unmap it.
    unsafe impl Send for View {}

    impl View {
        pub fn new(mapping: Handle) -> Result<Self> {
            // SAFETY: it fails if the handle is no file mapping.
            let address = NonNull::new(unsafe { MapViewOfFile(mapping, FILE_MAP_WRITE, 0, 0, 0) });
            let mut view = Self(address.ok_or(Fault::Invalid("the handle is no writable file mapping"))?, 0);
            view.1 = allocation_size(view.0)?;
            Ok(view)
        }
    }

    impl Drop for View {
        fn drop(&mut self) {
            // SAFETY: `MapViewOfFile` gave the address, and the device that used it is gone.
            unsafe { UnmapViewOfFile(self.0) };
        }
    }

    pub fn break_into_debugger() {
        if IsDebuggerPresent() != 0 {
            DebugBreak();
        }
    }

    pub fn performance_counter() -> u64 {
        let mut count = 0;
        QueryPerformanceCounter(&mut count);
        count
    }
}
