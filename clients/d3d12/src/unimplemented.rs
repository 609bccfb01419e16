//! The bodies of the methods that are refused. Each is reported under its own name; search the vtables for
//! `lacking` and `refused` to list them.

pub use lumasim_com::refused;
use lumasim_com::{Fault, Ignored as Any, Out, Plain, Result, Unknown};

/// A method with a result code.
pub fn lacking<T>(_: &T) -> Result {
    Err(Fault::Unsupported(None))
}

/// Methods that would make an object, by the number of arguments before its IID. They leave null for it.
macro_rules! makers {
    ($($name:ident($($argument:ty),*);)*) => {$(
        #[allow(clippy::too_many_arguments, reason = "they are Direct3D's")]
        pub fn $name<T>(this: &T, $(_: $argument,)* _iid: Any, out: Out<Unknown>) -> Result {
            out.offer(Unknown::ZERO);
            lacking(this)
        }
    )*};
}

makers! {
    lacking_maker_1(Any);
    lacking_maker_2(Any, Any);
    lacking_maker_4(Any, Any, Any, Any);
}

/// Checks that a call asks for no protected session.
pub fn unprotected(session: Unknown) -> Result {
    if session.is_null() { Ok(()) } else { Err(Fault::lacks("protected sessions")) }
}
