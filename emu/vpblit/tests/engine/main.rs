//! The engine on real page tables, against plain models of what it should compute.

mod camera;
mod ffmpeg;
mod general;
mod model;
mod refusals;
mod rig;
