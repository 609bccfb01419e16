//! From coefficient blocks to the bytes of the output surface.

mod direct;
mod pack;
mod strip;
mod target;
mod writer;

pub use strip::Strip;
pub use target::Target;
pub use writer::Writer;
