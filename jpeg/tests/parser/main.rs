//! The parser, on images from an independent encoder and on what cameras make of them.

mod camera;
mod headers;
mod refusals;
mod walk;
