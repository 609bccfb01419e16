//! The descriptor unit: all that lies between a shader's memory instructions and the MMU.
//!
//! [`DescriptorUnit`] is the shader core's port. For each wave instruction `table` fetches the descriptor,
//! `buffer` or `image` turns operands into `places` and checks bounds, `bus` moves the bytes
//! through `memory`, `texel`
//! converts formats, and `traffic` records the lines. `sampler` filters on top of `image`, with `lod`
//! and `blend`. Clears and resolves use the same addressing with no shader.

mod blend;
mod buffer;
mod bus;
pub mod clear;
mod cube;
mod error;
mod findings;
mod image;
mod lod;
mod memory;
mod places;
pub mod resolve;
mod sampler;
mod table;
mod tally;
mod texel;
mod traffic;
mod transpose;
mod typed;
mod unit;

pub use error::UnitError;
pub use unit::{DescriptorUnit, Outcome};
