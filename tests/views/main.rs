//! Views, proven by what real shaders read and write through them.

mod arguments;
mod buffers;
mod clears;
mod command_line;
#[path = "../common/mod.rs"]
mod common;
mod cost;
mod debug_layer;
mod formats;
mod heaps;
mod indirect;
mod replay;
mod rig;
mod sampling;
mod texel_model;
mod texture_rules;
mod textures;
