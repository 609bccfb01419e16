//! From coefficient blocks to the bytes of the output surface.

mod pack;
mod strip;
mod target;

pub use strip::Strip;
pub use target::Target;
