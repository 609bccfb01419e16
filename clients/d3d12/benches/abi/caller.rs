//! A Direct3D program that dispatches through the library's vtables, as a C program would.

#![allow(unsafe_code, reason = "it stands for a C program")]

use std::ffi::c_void;
use std::ptr::{null, null_mut};

use lumasim_com::Guid;

use crate::{SHADER, STORAGE_BYTES};

const DEVICE: Guid = Guid::new(0x189819f1_1db6_4b57_be54_1821339b85f7);
/// Each object answers for it with the vtable of its main interface.
const UNKNOWN: Guid = Guid::new(0xc000_0000_0000_0046);
const LEVEL_12_0: u32 = 0xc000;
const COMPUTE_LIST: u32 = 2;

type Object = *mut *const *const c_void;

unsafe extern "system" {
    fn D3D12CreateDevice(adapter: Object, level: u32, iid: &Guid, out: &mut Object) -> i32;
}

/// Calls a slot of an object's vtable.
macro_rules! call {
    ($object:expr, $slot:literal ($($argument:expr => $type:ty),*) -> $result:ty) => {
        // SAFETY: each use gives the slot and the types that Direct3D's headers have for the method.
        unsafe {
            let method: unsafe extern "system" fn(Object, $($type),*) -> $result = std::mem::transmute(*(*$object).add($slot));
            method($object, $($argument),*)
        }
    };
}

/// Calls a slot that returns a result code.
macro_rules! succeed {
    ($object:expr, $slot:literal $arguments:tt) => {
        assert_eq!(call!($object, $slot $arguments -> i32), 0, "slot {}", $slot)
    };
}

/// Calls a slot that makes an object.
macro_rules! make {
    ($device:expr, $slot:literal ($($argument:expr => $type:ty),*)) => {{
        let mut made = null_mut();
        succeed!($device, $slot ($($argument => $type,)* &UNKNOWN => &Guid, &mut made => &mut Object));
        made
    }};
}

/// Its objects live as long as the process.
pub struct Program {
    device: Object,
    queue: Object,
    allocator: Object,
    list: Object,
    fence: Object,
    signature: Object,
    pipeline: Object,
    storage: u64,
    submitted: u64,
}

fn buffer(device: Object, heap_type: u32, size: u64, flags: u64, state: u32) -> Object {
    // D3D12_HEAP_PROPERTIES and D3D12_RESOURCE_DESC.
    let heap = [heap_type, 0, 0, 0, 0];
    let desc = [1, 0, size, 1 | 1 << 32 | 1 << 48, 1 << 32, 1 << 32, flags];
    make!(device, 27(&heap => &[u32; 5], 0 => u32, &desc => &[u64; 7], state => u32, null() => *const u8))
}

impl Program {
    pub fn new() -> Self {
        let mut device = null_mut();
        // SAFETY: these are its arguments.
        assert_eq!(unsafe { D3D12CreateDevice(null_mut(), LEVEL_12_0, &DEVICE, &mut device) }, 0);
        let allocator = make!(device, 9(COMPUTE_LIST => u32));
        let signature = make!(device, 16(0 => u32, SHADER.as_ptr() => *const u8, SHADER.len() => usize));
        let storage = buffer(device, 1, STORAGE_BYTES, 4, 0);
        let desc = [signature as usize, SHADER.as_ptr() as usize, SHADER.len(), 0, 0, 0, 0];
        Self {
            queue: make!(device, 8(&[COMPUTE_LIST, 0, 0, 0] => &[u32; 4])),
            list: make!(device, 12(0 => u32, COMPUTE_LIST => u32, allocator => Object, null_mut() => Object)),
            fence: make!(device, 36(0 => u64, 0 => u32)),
            pipeline: make!(device, 11(&desc => &[usize; 7])),
            storage: call!(storage, 11() -> u64),
            submitted: 0,
            device,
            allocator,
            signature,
        }
    }

    /// A new upload buffer, which stays mapped.
    pub fn map(&self, size: usize) -> &'static mut [u8] {
        let (upload, mut bytes) = (buffer(self.device, 2, size as u64, 0, 0xac3), null_mut());
        succeed!(upload, 8(0 => u32, null() => *const u8, &mut bytes => &mut *mut u8));
        // SAFETY: the buffer is never released, and no command names it.
        unsafe { std::slice::from_raw_parts_mut(bytes, size) }
    }

    /// Records dispatches, each with its own arguments, runs them and waits.
    pub fn submit(&mut self, dispatches: u32, groups: u32) {
        let Self { queue, allocator, list, fence, signature, pipeline, storage, .. } = *self;
        call!(list, 29(signature => Object) -> ());
        call!(list, 25(pipeline => Object) -> ());
        for index in 0..dispatches {
            call!(list, 35(0 => u32, 2 => u32, &[3, index] => &[u32; 2], 0 => u32) -> ());
            call!(list, 41(1 => u32, storage + crate::place(index, groups) => u64) -> ());
            call!(list, 14(groups => u32, 1 => u32, 1 => u32) -> ());
        }
        self.submitted += 1;
        succeed!(list, 9());
        call!(queue, 10(1 => u32, &list => &Object) -> ());
        succeed!(queue, 14(fence => Object, self.submitted => u64));
        succeed!(fence, 9(self.submitted => u64, 0 => usize));
        succeed!(self.device, 37());
        succeed!(allocator, 8());
        succeed!(list, 10(allocator => Object, null_mut() => Object));
    }
}
