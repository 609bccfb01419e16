//! The GPU: rings, the command processor, fences and the copy engine, around the other engines' crates.
//!
//! The command processor runs on the thread that rings a doorbell. It takes packets from the rings in a
//! fixed order, and treats a fence as set from the moment its signal is *issued*. That gives one order of
//! all jobs which depends only on the program. Jobs then run on any number of host threads, kept to that
//! order by the MMU's leases wherever their memory overlaps. Results and faults become visible only when
//! the CPU waits, so nothing that a program can see depends on the host's speed.

mod bus;
mod compute;
mod copy_engine;
mod effort;
mod engines;
mod fault;
mod gpu;
mod indirect;
mod journal;
mod monitors;
mod processor;
mod ring;
mod workers;

pub use fault::{EngineError, GpuFault};
pub use gpu::{Gpu, Probes};
pub use monitors::{Milestone, Ticket};
pub use processor::Clock;
pub use workers::Workers;
