//! `d3d12.dll` and `libd3d12.so`: Direct3D 12's COM interfaces, translated to lumasim's runtime.
//!
//! | Folder | Holds |
//! |---|---|
//! | `abi` | C's structures and numbers |
//! | `convert` | The runtime's descriptions, made from those |
//! | `device`, `objects`, `list`, `video`, `debug` | The classes, each with its vtable |
//! | `unimplemented.rs` | The bodies of the methods that are refused |
//! | `exports.rs` | The library's functions |

#[macro_use]
mod child;

mod abi;
mod convert;
mod debug;
mod device;
mod exports;
mod list;
mod objects;
mod os;

mod unimplemented;
mod video;

use lumasim_runtime::d3d12 as rt;

/// Wine's heap slows down as it fills, and took half the time of programs with thousands of resources.
#[cfg(windows)]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;
