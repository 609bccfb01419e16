//! Descriptions of views.

mod buffer;
mod shader_resource;
mod shape;
mod target;
mod texture;
mod unordered_access;

pub use self::buffer::*;
pub use self::shader_resource::*;
pub(crate) use self::shape::*;
pub use self::target::*;
pub use self::texture::*;
pub use self::unordered_access::*;
