//! Reading and writing, through the crate's public interface.

#[path = "../../../jpeg/tests/parser/camera.rs"]
mod camera;
mod containers;
mod damage;
mod files;
mod frames;
mod outside;
mod reading;
mod refusals;
mod rig;
mod times;
mod wrappings;
