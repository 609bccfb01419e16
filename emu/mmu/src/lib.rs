//! Physical memory, page tables and faults.
//!
//! An engine names its job's [`Footprint`]. [`Translation::new`] walks the page tables for it, and
//! [`Translation::lease`] queues for the memory behind it. Leases on overlapping bytes are granted one
//! at a time, in the order asked, unless they all only read. So jobs that run side by side never race,
//! and the result is that of running them in turn. The lease comes as a [`JobMemory`], the engine's only
//! way to memory, which also writes the activity record.
//!
//! `unsafe` is confined to `host`, `lease` and `written_pages`.

mod block;
mod fault;
mod host;
mod job_memory;
mod lease;
mod physical;
mod shadow;
pub mod testing;
mod translation;
mod walker;
mod written_pages;

pub use fault::{FaultCause, PageFault};
pub use host::{HostMemory, Watcher};
pub use job_memory::{Bookmark, JobMemory};
pub use physical::{PhysicalMemory, Unbacked};
pub use translation::{Footprint, Translation};
