//! The rules of views.

mod buffer;
mod check;
mod format;
mod request;
mod texture;

pub(crate) use self::buffer::*;
pub(crate) use self::format::viewed_plane;
pub(crate) use self::request::*;
pub(crate) use self::texture::*;
