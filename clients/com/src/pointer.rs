//! The program's pointers. The crate's documentation says why their methods are safe.

use std::ptr;

use crate::{Fault, Plain, Result, WideChar};

const NULL: Fault = Fault::Invalid("a pointer that the call needs is null or misaligned");

/// A pointer to what a call reads.
#[repr(transparent)]
#[derive(Clone, Copy)]
pub struct In<T: Plain>(*const T);

/// A pointer to what a call writes.
#[repr(transparent)]
#[derive(Clone, Copy)]
pub struct Out<T: Plain>(*mut T);

// SAFETY: any bits are a raw pointer.
unsafe impl<T: Plain> Plain for In<T> {
    const PASSED_AS: char = 'p';
}

// SAFETY: any bits are a raw pointer.
unsafe impl<T: Plain> Plain for Out<T> {
    const PASSED_AS: char = 'p';
}

// SAFETY: it only reads plain data, and COM lets any thread do that.
unsafe impl<T: Plain> Send for In<T> {}
// SAFETY: as for `Send`.
unsafe impl<T: Plain> Sync for In<T> {}

impl<T: Plain> In<T> {
    /// A pointer to our own data, for the program.
    ///
    /// # Safety
    ///
    /// The data must outlive every read through the pointer.
    pub const unsafe fn from_raw(pointer: *const T) -> Self {
        Self(pointer)
    }

    /// The pointer.
    pub const fn raw(self) -> *const T {
        self.0
    }

    /// The value, unless the pointer is null.
    pub fn optional(self) -> Option<T> {
        // SAFETY: it is not null, so the caller has made it good for one value.
        (!self.0.is_null()).then(|| unsafe { self.0.read_unaligned() })
    }

    /// The value.
    pub fn get(self) -> Result<T> {
        self.optional().ok_or(NULL)
    }

    /// The first `count` values. The pointer may be null if there are none.
    pub fn slice(&self, count: impl TryInto<usize>) -> Result<&[T]> {
        match count.try_into().map_err(|_| NULL)? {
            0 => Ok(&[]),
            count
                if self.0.is_null()
                    || !self.0.is_aligned()
                    || count > isize::MAX as usize / size_of::<T>() =>
            {
                Err(NULL)
            }
            // SAFETY: the caller has made it good for `count` values until the call returns.
            count => Ok(unsafe { std::slice::from_raw_parts(self.0, count) }),
        }
    }

    /// The first `count` values, unless the pointer is null.
    pub fn optional_slice(&self, count: impl TryInto<usize>) -> Result<Option<&[T]>> {
        (!self.0.is_null()).then(|| self.slice(count)).transpose()
    }

    /// The value that lies `bytes` further on. Null stays null.
    pub fn at<U: Plain>(self, bytes: usize) -> In<U> {
        In(if self.0.is_null() { ptr::null() } else { self.0.wrapping_byte_add(bytes).cast() })
    }
}

impl<T: Plain + PartialEq> In<T> {
    /// A string up to its terminator, unless the pointer is null.
    pub fn terminated(self) -> Option<Vec<T>> {
        let units = (0..).map_while(|index| self.at(index * size_of::<T>()).optional());
        (!self.0.is_null()).then(|| units.take_while(|unit| *unit != T::ZERO).collect())
    }
}

impl In<WideChar> {
    /// The text of wide characters, up to the first zero. What is no character becomes U+FFFD.
    pub fn decode(units: &[WideChar]) -> String {
        let units = units.iter().copied().take_while(|&unit| unit != 0);
        #[cfg(windows)]
        let characters = char::decode_utf16(units).map(Result::ok);
        #[cfg(not(windows))]
        let characters = units.map(char::from_u32);
        characters.map(|character| character.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
    }
}

impl<T: Plain> Out<T> {
    /// The pointer.
    pub const fn raw(self) -> *mut T {
        self.0
    }

    /// Whether the program wants no answer here.
    pub const fn is_null(self) -> bool {
        self.0.is_null()
    }

    /// Stores a value, unless the pointer is null.
    pub fn offer(self, value: T) {
        if !self.is_null() {
            // SAFETY: it is not null, so the caller has made it good for one value.
            unsafe { self.0.write_unaligned(value) };
        }
    }

    /// Stores a value.
    pub fn set(self, value: T) -> Result {
        self.offer(value);
        if self.is_null() { Err(NULL) } else { Ok(()) }
    }

    /// Stores values one after the other. The pointer may be null if there are none.
    pub fn set_all(self, values: &[T]) -> Result {
        match values {
            [] => {}
            _ if self.is_null() => return Err(NULL),
            // SAFETY: the caller has made it good for as many values as the call gives.
            _ => unsafe { ptr::copy(values.as_ptr().cast::<u8>(), self.0.cast(), size_of_val(values)) },
        }
        Ok(())
    }

    /// What the program has put there.
    pub fn get(self) -> Result<T> {
        In(self.0).get()
    }

    /// The place that lies `bytes` further on. Null stays null.
    pub fn at<U: Plain>(self, bytes: usize) -> Out<U> {
        Out(In(self.0).at::<U>(bytes).0.cast_mut())
    }

    /// Element `index` of an array. Null stays null.
    pub fn element(self, index: usize) -> Self {
        self.at(index * size_of::<T>())
    }
}

impl Out<u8> {
    /// Answers a query whose question and answer share one structure, of which the program states the size.
    pub fn answer<T: Plain>(self, size: u32, fill: impl FnOnce(&mut T) -> Result) -> Result {
        crate::require(size as usize == size_of::<T>(), "the size is not that of the feature's structure")?;
        let mut data = self.at::<T>(0).get()?;
        let result = fill(&mut data);
        self.at(0).set(data).and(result)
    }
}
