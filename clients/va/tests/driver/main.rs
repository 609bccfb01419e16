//! The driver through its C entry points, called as libva calls them.
#![allow(unsafe_code, reason = "the C boundary")]

#[macro_use]
mod rig;

mod decoding;
mod frames;
mod images;
mod jpeg;
mod misuse;
mod processing;
