//! The device driver interface, and the driver for the emulated GPU.
//!
//! The driver trusts the runtime to have validated what it passes. It reaches the GPU only through bytes
//! in memory (page tables, descriptors, packets) and the registers of [`lumasim_emu::Gpu`].

mod copies;
pub mod ddi;
mod decode_caps;
mod descriptors;
mod driver;
mod format_caps;
mod functions;
mod layouts;
mod memory;
mod queue;
mod video_process;

pub use driver::Driver;
pub use lumasim_emu::{Clock, Probes, Workers};
pub use lumasim_mmu::{HostMemory, Watcher};
