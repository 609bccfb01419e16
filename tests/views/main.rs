//! Views, proven by what real shaders read and write through them.

mod arguments;
mod blocks;
mod buffers;
mod casts;
mod clears;
mod command_line;
#[path = "../common/mod.rs"]
mod common;
mod cost;
mod debug_layer;
mod formats;
mod heaps;
mod indirect;
mod leniency;
mod replay;
mod resolves;
mod rig;
mod sampling;
mod support;
mod texel_model;
mod texture_rules;
mod textures;
mod unordered_clears;
