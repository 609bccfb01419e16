//! The device driver interface, and the driver for the emulated GPU.
//!
//! The driver trusts the runtime to have validated what it passes. It reaches the GPU only through bytes
//! in memory (page tables, descriptors, packets) and the registers of [`lumasim_emu::Gpu`].

pub mod binding;
mod commands;
pub mod ddi;
mod decode_caps;
mod driver;
mod layouts;
mod memory;
mod queue;
pub mod video_process;

pub use driver::Driver;
pub use lumasim_emu::{Probes, Workers};
pub use lumasim_mmu::HostMemory;
