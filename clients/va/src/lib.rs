//! The VA-API driver. It translates to the runtime and touches no pixel.
//!
//! | Module | Job |
//! |---|---|
//! | `entry` | The C functions that libva calls. They read and write the caller's memory, and catch panics |
//! | `driver` | VA-API's objects and rules, in safe Rust |
//! | `gpu` | Queues, fences and memory on the runtime, and the frames that reports count |
//! | [`sys`] | libva's structures and numbers |

mod driver;
mod entry;
mod error;
mod gpu;
pub mod sys;

pub use entry::{init, init_on};
