//! Command lists, the commands that they record, and the queues that run them.

mod arguments;
mod barrier;
mod bindings;
mod clear;
mod copy;
mod decode;
mod dispatch;
mod legacy_barrier;
mod list;
mod markers;
mod process_frames;
mod queries;
mod queue;
mod resolve;

pub use self::barrier::*;
pub use self::copy::*;
pub use self::legacy_barrier::*;
pub use self::list::*;
pub use self::process_frames::*;
pub use self::queue::*;
