//! Vtables, and the one path by which a C call reaches a Rust function.

use std::marker::PhantomData;
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::object::{self, Face};
use crate::{Class, Fault, Guid, HResult, Plain, Result, Unheard, Void};

/// A chain of interfaces, each of which extends the one before.
#[derive(Debug)]
pub struct Vtable {
    pub(crate) slots: Vec<usize>,
    /// For each slot, `Interface::Method` and how its result and its arguments are passed.
    pub(crate) methods: Vec<(&'static str, String)>,
    pub(crate) interfaces: Vec<(&'static str, Guid)>,
}

impl Vtable {
    pub(crate) fn interface(&self, iid: Guid) -> Option<&'static str> {
        self.interfaces.iter().find(|interface| interface.1 == iid).map(|interface| interface.0)
    }
}

/// A vtable that is being put together for the class `T`.
pub struct Table<T>(Vtable, PhantomData<T>);

impl<T: Class> Table<T> {
    /// `IUnknown`.
    pub fn unknown() -> Self {
        let slots = [object::query_interface as *const (), object::add_ref as _, object::release as _];
        let methods =
            [("IUnknown::QueryInterface", "4pp"), ("IUnknown::AddRef", "4"), ("IUnknown::Release", "4")];
        let vtable = Vtable {
            slots: slots.map(|slot| slot as usize).into(),
            methods: methods.map(|(name, signature)| (name, signature.into())).into(),
            interfaces: vec![("IUnknown", Guid::new(0xc000_0000_0000_0046))],
        };
        Self(vtable, PhantomData)
    }

    #[doc(hidden)]
    pub fn interface(&mut self, name: &'static str, iid: u128) {
        self.0.interfaces.push((name, Guid::new(iid)));
    }

    #[doc(hidden)]
    pub fn method<N: Name, Shape, F: Method<T, Shape>>(&mut self, name: N, _body: F) {
        const { assert!(size_of::<(N, F)>() == 0, "a method cannot capture anything") };
        self.0.slots.push(F::entry::<N>());
        self.0.methods.push((name(), F::signature()));
    }

    #[doc(hidden)]
    pub fn finish(self) -> Vtable {
        self.0
    }
}

/// Extends a [`Table`] by interfaces: `interfaces!(table, IName = GUID { Method: function, ... } ...)`.
#[macro_export]
macro_rules! interfaces {
    ($table:expr, $($interface:ident = $iid:literal { $($($method:ident)|+: $body:expr),* $(,)? })*) => {{
        let mut table = $table;
        $(
            table.interface(stringify!($interface), $iid);
            $({
                let body = $body;
                $(table.method(|| concat!(stringify!($interface), "::", stringify!($method)), body);)+
            })*
        )*
        table
    }};
}

/// Writes [`Class::vtables`] from [`Table`]s.
#[macro_export]
macro_rules! vtables {
    ($($table:expr),+ $(,)?) => {
        fn vtables() -> &'static [$crate::Vtable] {
            static VTABLES: std::sync::OnceLock<Vec<$crate::Vtable>> = std::sync::OnceLock::new();
            VTABLES.get_or_init(|| vec![$($crate::Table::<Self>::finish($table)),+])
        }
    };
}

/// The body of a method that lumasim lacks. Its arguments are left unread, which both ABIs allow.
pub fn refused<T>(_this: &T) -> Void {
    Err(Unheard(Fault::Unsupported(None)))
}

/// A structure that a method returns: through a hidden second argument on Windows, and as any C function
/// would elsewhere.
pub struct ByValue<S>(pub S);

/// What a method's function may return.
pub trait Reply {
    type Abi;
    /// As [`Plain::PASSED_AS`], with `v` for nothing.
    const PASSED_AS: char;
    /// Whether the program can tell a fault from the result.
    const HEARD: bool = false;

    fn split(self) -> Result<Self::Abi>;
    fn instead(fault: &Fault) -> Self::Abi;
}

macro_rules! replies {
    ($($(<$generic:ident>)? for $type:ty => $abi:ty, $code:expr, $heard:literal, $split:expr, $instead:expr;)*) => {$(
        impl$(<$generic: Plain>)? Reply for $type {
            type Abi = $abi;
            const PASSED_AS: char = $code;
            const HEARD: bool = $heard;

            fn split(self) -> Result<$abi> {
                $split(self)
            }

            fn instead(fault: &Fault) -> $abi {
                $instead(fault)
            }
        }
    )*};
}

replies! {
    for Result => HResult, '4', true, |result: Self| result.map(|()| HResult::S_OK), Fault::code;
    for Result<HResult> => HResult, '4', true, std::convert::identity, Fault::code;
    for Void => (), 'v', false, |result: Self| result.map_err(|unheard| unheard.0), |_| ();
    for () => (), 'v', false, Ok, |_| ();
    for bool => bool, '1', false, Ok, |_| false;
    <S> for S => S, S::PASSED_AS, false, Ok, |_| S::ZERO;
}

fn guard<R: Reply>(body: impl FnOnce() -> R) -> Result<R::Abi> {
    catch_unwind(AssertUnwindSafe(|| body().split())).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied());
        Err(Fault::Panic(text.unwrap_or("a panic").to_owned()))
    })
}

/// Runs the body of an exported function.
pub fn export<R: Reply>(call: &'static str, body: impl FnOnce() -> R) -> R::Abi {
    guard(body).unwrap_or_else(|fault| {
        let _ = guard(|| fault.announce(call, R::HEARD));
        R::instead(&fault)
    })
}

#[inline]
fn invoke<T: Class, R: Reply>(this: &T, call: &'static str, body: impl FnOnce() -> R) -> R::Abi {
    let result = guard(body).unwrap_or_else(|fault| {
        tell(this, call, &fault, R::HEARD);
        R::instead(&fault)
    });
    let _ = guard(|| this.returned());
    result
}

#[cold]
fn tell(this: &dyn Class, call: &'static str, fault: &Fault, heard: bool) {
    let _ = guard(|| {
        fault.announce(call, heard);
        this.failed(call, fault, heard);
    });
}

/// A function that gives a method's name. Each has a type of its own, so each slot gets its own code.
pub trait Name: Fn() -> &'static str + Copy {}
impl<N: Fn() -> &'static str + Copy> Name for N {}

/// A function that can be a method of `T`. `Shape` only tells the implementations apart.
pub trait Method<T, Shape>: Copy {
    fn entry<N: Name>() -> usize;
    fn signature() -> String;
}

/// # Safety
///
/// `F` must have no size, and a value of it must have existed. [`Table::method`] sees to both.
unsafe fn conjure<F: Copy>() -> F {
    // SAFETY: there are no bits to get wrong, and it is `Copy`.
    unsafe { std::ptr::dangling::<F>().read() }
}

macro_rules! methods {
    () => { methods!(@one); };
    ($first:ident $($rest:ident)*) => { methods!(@one $first $($rest)*); methods!($($rest)*); };
    (@one $($A:ident)*) => {
        #[allow(non_snake_case, reason = "each argument is named as its type")]
        impl<T: Class, R: Reply, $($A: Plain,)* F: Fn(&T, $($A),*) -> R + Copy> Method<T, (R, $($A,)*)> for F {
            fn entry<N: Name>() -> usize {
                unsafe extern "system" fn entry<T: Class, N: Name, R: Reply, $($A,)* F: Fn(&T, $($A),*) -> R + Copy>(
                    this: &Face,
                    $($A: $A),*
                ) -> R::Abi {
                    // SAFETY: this function is only ever a slot of one of `T`'s vtables.
                    let (this, name, body) = unsafe { (this.value::<T>(), conjure::<N>(), conjure::<F>()) };
                    invoke(this, name(), || body(this, $($A),*))
                }
                entry::<T, N, R, $($A,)* F> as *const () as usize
            }

            fn signature() -> String {
                [R::PASSED_AS, $($A::PASSED_AS),*].iter().collect()
            }
        }

        #[allow(non_snake_case, reason = "each argument is named as its type")]
        impl<T: Class, S: Plain, $($A: Plain,)* F: Fn(&T, $($A),*) -> ByValue<S> + Copy>
            Method<T, ByValue<(S, $($A,)*)>> for F
        {
            fn entry<N: Name>() -> usize {
                unsafe extern "system" fn entry<T: Class, N: Name, S: Plain, $($A,)* F: Fn(&T, $($A),*) -> ByValue<S> + Copy>(
                    this: &Face,
                    #[cfg(windows)] out: crate::Out<S>,
                    $($A: $A),*
                ) -> Returned<S> {
                    // SAFETY: this function is only ever a slot of one of `T`'s vtables.
                    let (this, name, body) = unsafe { (this.value::<T>(), conjure::<N>(), conjure::<F>()) };
                    let value = invoke(this, name(), || body(this, $($A),*).0);
                    #[cfg(windows)]
                    let value = (out.offer(value), out).1;
                    value
                }
                entry::<T, N, S, $($A,)* F> as *const () as usize
            }

            fn signature() -> String {
                let result = if cfg!(windows) { "pp" } else { "s" };
                result.chars().chain([$($A::PASSED_AS),*]).collect()
            }
        }
    };
}

#[cfg(windows)]
type Returned<S> = crate::Out<S>;
#[cfg(not(windows))]
type Returned<S> = S;

methods!(A B C D E G H I J K);
