//! The device driver interface: the runtime's whole view of a GPU. `functions` has all that can be called,
//! and the other files the descriptions that both sides share. Nothing here knows the driver behind it.

mod adapter;
mod binding;
pub(crate) mod coding;
mod color;
mod command_buffer;
mod error;
pub mod float;
mod functions;
mod heap;
mod images;
mod layout;
mod resource;
mod video_decode;
mod video_process;
mod video_process_caps;

pub use lumasim_emu::{Milestone, Ticket};

pub use self::adapter::*;
pub use self::binding::*;
pub use self::color::*;
pub use self::command_buffer::*;
pub use self::error::*;
pub use self::functions::*;
pub use self::heap::*;
pub use self::images::*;
pub use self::layout::*;
pub use self::resource::*;
pub use self::video_decode::*;
pub use self::video_process::*;
pub use self::video_process_caps::*;
