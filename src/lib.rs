//! A cycle-approximate virtual GPU behind a Direct3D 12-shaped API.
//!
//! - [`d3d12`] is the API: devices, resources, command lists, queues and fences.
//! - [`camera`] turns MJPEG into NV12 frames on a device, as an ordinary client of that API.
//! - [`trace`] captures a program's calls, replays them and checks them against snapshots.
//! - A [`Profile`] describes the hardware, and a [`Report`] says what a program cost on it.
//!
//! This is an independent emulator. It is not Microsoft's runtime.

pub mod camera;
pub mod prelude;
pub mod trace;

/// The Direct3D 12-shaped API. Each item can be found by its Direct3D name in the search box.
pub mod d3d12 {
    #[doc(inline)]
    pub use lumasim_runtime::d3d12::*;
}

/// Wrapping Direct3D 12 resources for Direct3D 11.
pub mod d3d11on12 {
    #[doc(inline)]
    pub use lumasim_d3d11on12::api::*;
}

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

#[doc(inline)]
pub use lumasim_timing::{Profile, ProfileError, Report, Setting, SettingValue, Source, report};
