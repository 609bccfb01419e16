//! The device: its state, and the gate through which every call passes and is recorded.

#[macro_use]
mod object;

mod builder;
mod file_mirror;
mod gate;
mod layer;
mod pointers;
mod recorder;
mod session;
mod state;
mod status;
mod sync;
mod waits;

pub use self::builder::*;
pub(crate) use self::file_mirror::*;
pub use self::gate::*;
pub use self::layer::*;
pub use self::object::*;
pub(crate) use self::pointers::*;
pub use self::recorder::*;
pub use self::session::*;
pub(crate) use self::state::*;
pub use self::sync::*;
pub(crate) use self::waits::*;
