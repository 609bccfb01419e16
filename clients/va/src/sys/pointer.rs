//! The caller's memory.
#![allow(unsafe_code, reason = "the C boundary")]

use bytemuck::Zeroable;

use super::Status;
use crate::error::{Error, Result};

/// A pointer that came with a call. Whoever calls an entry point vouches that it is null, or good for as
/// many elements as VA-API says, until the call returns. Only entry points can follow it.
#[derive(Debug)]
#[repr(transparent)]
pub struct Ptr<T>(pub *mut T);

impl<T> Clone for Ptr<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Ptr<T> {}

// SAFETY: all zeros is the null pointer.
unsafe impl<T> Zeroable for Ptr<T> {}

fn null() -> Error {
    Status::INVALID_PARAMETER.because("a pointer is null")
}

impl<T: Copy> Ptr<T> {
    pub const NULL: Self = Self(std::ptr::null_mut());

    pub(crate) fn is_null(self) -> bool {
        self.0.is_null()
    }

    /// For a call to check before it makes the object whose name goes here.
    pub(crate) fn required(self) -> Result<Self> {
        if self.is_null() { Err(null()) } else { Ok(self) }
    }

    pub(crate) fn read_optional(self) -> Option<T> {
        // SAFETY: the type's contract.
        (!self.is_null()).then(|| unsafe { self.0.read_unaligned() })
    }

    pub(crate) fn read(self) -> Result<T> {
        self.read_optional().ok_or_else(null)
    }

    /// `count` must be the call's own word for the length.
    pub(crate) fn read_all(self, count: impl TryInto<usize>) -> Result<Vec<T>> {
        let count = count.try_into().map_err(|_| Status::INVALID_PARAMETER.because("a count is negative"))?;
        (0..count).map(|index| Self(self.required()?.0.wrapping_add(index)).read()).collect()
    }

    /// Fills `values`, whose length must be the call's own word.
    pub(crate) fn read_into(self, values: &mut [T]) -> Result {
        let source = self.required()?.0.cast::<u8>();
        // SAFETY: the type's contract, and `values` is borrowed exclusively.
        unsafe { source.copy_to(values.as_mut_ptr().cast(), size_of_val(values)) };
        Ok(())
    }

    pub(crate) fn write(self, value: T) -> Result {
        self.write_all(&[value])
    }

    /// `values` must be no more than the call has room for.
    pub(crate) fn write_all(self, values: &[T]) -> Result {
        if !values.is_empty() {
            let target = self.required()?.0.cast::<u8>();
            // SAFETY: the type's contract.
            unsafe { target.copy_from(values.as_ptr().cast(), size_of_val(values)) };
        }
        Ok(())
    }
}
