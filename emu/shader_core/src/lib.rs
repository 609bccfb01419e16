//! The compute shader core. It runs a [`Program`](lumasim_isa::shader::Program) a wave of 32 threads at a
//! time, and reaches resources only through a [`Port`](lumasim_isa::shader::Port).
//!
//! Groups run one after another, x first. Within a group each wave runs until it ends or meets a barrier,
//! so the order of all side effects is fixed.

mod alu;
mod census;
mod cross_lane;
mod dispatch;
mod flow;
mod memory;
mod number;
mod prepared;
mod registers;
mod requests;
mod units;
mod vector;
mod watchdog;
mod wave;

pub use dispatch::{DispatchError, Scheduler, dispatch};
pub use prepared::Prepared;
pub use watchdog::Watchdog;
