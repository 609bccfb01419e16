//! The COM plumbing that `d3d12`, `dxgi` and `dxcore` share, for both the Windows and the WSL ABI.
//!
//! A class is a plain Rust type. Its methods are plain functions with the C method's arguments, and
//! [`interfaces!`] lists them in vtable order. This crate makes the vtables, counts references, turns
//! errors into result codes and stops panics.
//!
//! # Safety
//!
//! What COM's contract says of a call is all that the `unsafe` blocks here rely on: a pointer is null, or
//! good for as many elements as the call's arguments say, until the call returns. Only a C caller can
//! make an [`In`], [`Out`] or [`Ref`] that is not null, so their methods are not marked `unsafe`. Whoever
//! passes one a count must take it from the argument that the API pairs with that pointer.

#![allow(unsafe_code, reason = "this is the C boundary")]

pub mod adapter;
pub mod audit;
mod fault;
mod guid;
mod method;
mod object;
mod plain;
mod pointer;
mod private_data;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub use fault::{Fault, HResult, Result, Unheard, Void, require};
pub use guid::Guid;
pub use method::{ByValue, Table, Vtable, export, refused};
pub use object::{Class, Com, Held, Ref, Unknown, WeakCom, create};
pub use plain::{Bool, Handle, Ignored, Layout, Plain, Union, WideChar};
pub use pointer::{In, Out};
pub use private_data::PrivateData;

/// Locks a mutex. A panic in one call must not turn every later call into a panic too.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
