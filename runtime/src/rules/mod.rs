//! Direct3D's rules, as functions that change nothing.

mod allocation;
mod barrier;
mod blob;
mod casting;
mod command_signature;
mod copy;
mod descriptor_heap;
mod footprint;
mod heap;
mod mapping;
mod pipeline;
mod resolve;
mod resource;
mod resource_info;
mod root_signature;
mod sampler;
mod video;
mod views;

pub(crate) use self::allocation::*;
pub(crate) use self::barrier::*;
pub use self::blob::*;
pub(crate) use self::casting::*;
pub(crate) use self::command_signature::*;
pub(crate) use self::copy::*;
pub(crate) use self::descriptor_heap::*;
pub(crate) use self::footprint::*;
pub(crate) use self::heap::*;
pub(crate) use self::pipeline::*;
pub(crate) use self::resolve::*;
pub use self::resource::*;
pub(crate) use self::resource_info::*;
pub(crate) use self::root_signature::*;
pub(crate) use self::sampler::*;
pub(crate) use self::video::*;
pub(crate) use self::views::*;
