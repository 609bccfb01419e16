//! C's data: scalars, structures and unions.

use std::mem::MaybeUninit;

/// A type that C can hand us.
///
/// # Safety
///
/// It has C's layout, and every bit pattern is a value of it.
pub unsafe trait Plain: Copy + 'static {
    /// How it is passed: `p` for a pointer, `f` for a float, `*` for anything, or else its size.
    const PASSED_AS: char = (b'0' + size_of::<Self>() as u8 % 10) as char;

    /// The value whose bits are all zero.
    // SAFETY: the trait promises that this is a value.
    const ZERO: Self = unsafe { MaybeUninit::zeroed().assume_init() };
}

macro_rules! scalars {
    ($($type:ty $(= $code:literal)?),*) => {$(
        // SAFETY: these are numbers.
        unsafe impl Plain for $type {
            $(const PASSED_AS: char = $code;)?
        }
    )*};
}
scalars!(u8, u16, u32, u64, usize, i32, i64, Bool, f32 = 'f', Handle = 'p', Ignored = '*');

// SAFETY: an array has no bits but its elements'.
unsafe impl<T: Plain, const N: usize> Plain for [T; N] {}

/// A `BOOL`.
#[repr(transparent)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bool(u32);

impl Bool {
    /// `TRUE`.
    pub const TRUE: Self = Self(1);
    /// `FALSE`.
    pub const FALSE: Self = Self(0);

    /// Whether it is true.
    pub const fn get(self) -> bool {
        self.0 != 0
    }
}

impl From<bool> for Bool {
    fn from(value: bool) -> Self {
        Self(value.into())
    }
}

/// A `HANDLE`, or a pointer of the program's that is only handed back to it.
#[repr(transparent)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Handle(pub usize);

/// An integer or pointer argument that is not read. Both ABIs give each such argument eight bytes.
#[repr(transparent)]
#[derive(Clone, Copy)]
pub struct Ignored(#[allow(dead_code, reason = "it takes up the argument's place")] usize);

/// A `WCHAR`: UTF-16 on Windows, UTF-32 elsewhere.
#[cfg(windows)]
pub type WideChar = u16;
/// A `WCHAR`: UTF-16 on Windows, UTF-32 elsewhere.
#[cfg(not(windows))]
pub type WideChar = u32;

/// A union of `N` times eight bytes.
#[repr(transparent)]
#[derive(Clone, Copy)]
pub struct Union<const N: usize>([MaybeUninit<u64>; N]);

// SAFETY: it has the layout of a plain type, and takes any bits.
unsafe impl<const N: usize> Plain for Union<N> {}

impl<const N: usize> Union<N> {
    /// A union that holds `member`.
    pub fn new<Member: Plain>(member: Member) -> Self {
        const { assert!(size_of::<Member>() <= size_of::<Self>()) };
        let mut union = Self::ZERO;
        // SAFETY: the member fits.
        unsafe { union.0.as_mut_ptr().cast::<Member>().write_unaligned(member) };
        union
    }

    /// The member that the enclosing structure's tag names.
    pub fn get<Member: Plain>(&self) -> Member {
        const { assert!(size_of::<Member>() <= size_of::<Self>()) };
        // SAFETY: the member fits, and whoever set the tag has written it.
        unsafe { self.0.as_ptr().cast::<Member>().read_unaligned() }
    }
}

/// What we declare of a structure, for [`crate::audit`].
#[derive(Debug)]
pub struct Layout {
    /// Its name in C.
    pub name: &'static str,
    /// Its size.
    pub size: usize,
    /// The name, offset and size of each field.
    pub fields: Vec<(&'static str, usize, usize)>,
}

/// Declares C structures under their C names less a prefix, and a function `layouts` that lists them.
/// A [`Union`] field has the name of its largest member.
#[macro_export]
macro_rules! structures {
    ($prefix:literal: $($name:ident { $($($field:ident)+: $type:ty),* $(,)? })*) => {
        $(
            #[repr(C)]
            #[derive(Clone, Copy)]
            #[allow(non_camel_case_types, non_snake_case, missing_docs, clippy::upper_case_acronyms)]
            pub struct $name { $($(pub $field: $type,)+)* }

            #[allow(unsafe_code)]
            // SAFETY: it has C's layout, and the line below checks that its fields are plain.
            unsafe impl $crate::Plain for $name {}
            const _: () = { $(let _ = <$type as $crate::Plain>::ZERO;)* };
        )*

        /// What this module declares.
        #[cfg(test)]
        pub fn layouts() -> Vec<$crate::Layout> {
            vec![$($crate::Layout {
                name: concat!($prefix, stringify!($name)),
                size: size_of::<$name>(),
                fields: vec![$($(
                    (stringify!($field), std::mem::offset_of!($name, $field), size_of::<$type>()),
                )+)*],
            }),*]
        }
    };
}

/// Declares a module of C constants for each prefix, and a function `numbers` that lists them.
#[macro_export]
macro_rules! numbers {
    ($($module:ident = $prefix:literal { $($name:ident = $value:expr),* $(,)? })*) => {
        $(#[allow(missing_docs)] pub mod $module { $(pub const $name: u32 = $value;)* })*

        #[cfg(test)]
        pub fn numbers() -> Vec<(&'static str, u32)> {
            vec![$($((concat!($prefix, stringify!($name)), $module::$name),)*)*]
        }
    };
}

/// Declares GUID constants under their C names, and a function `guids` that lists them.
#[macro_export]
macro_rules! guids {
    ($($name:ident = $digits:literal),* $(,)?) => {
        $(
            #[allow(non_upper_case_globals, missing_docs)]
            pub const $name: $crate::Guid = $crate::Guid::new($digits);
        )*

        #[cfg(test)]
        pub fn guids() -> Vec<(&'static str, $crate::Guid)> {
            vec![$((stringify!($name), $name)),*]
        }
    };
}
