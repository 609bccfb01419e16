//! What calls are made of: descriptions, flags and ids. It does nothing.

#[macro_use]
mod call;
#[macro_use]
mod codes;

mod cpu;
mod d3d11;
mod descriptor;
mod fence;
mod footprint;
mod frame;
mod id;
mod indirect;
mod jpeg;
mod layout;
mod layout_query;
pub mod limits;
mod list_type;
mod message;
mod query;
mod recorded;
mod region;
mod root_signature;
mod sampler;
mod scopes;
mod states;
mod usage;
mod video_encode;
mod viewed;
mod views;

pub use self::call::*;
pub use self::codes::*;
pub use self::cpu::*;
pub use self::d3d11::*;
pub use self::descriptor::*;
pub use self::fence::*;
pub use self::footprint::*;
pub use self::frame::*;
pub use self::id::*;
pub use self::indirect::*;
pub use self::jpeg::*;
pub use self::layout::*;
pub use self::layout_query::*;
pub use self::list_type::*;
pub use self::message::*;
pub use self::query::*;
pub use self::recorded::*;
pub use self::region::*;
pub use self::root_signature::*;
pub use self::sampler::*;
pub use self::scopes::*;
pub use self::states::*;
pub(crate) use self::usage::*;
pub use self::video_encode::*;
pub(crate) use self::viewed::*;
pub use self::views::*;
