//! The rules of Direct3D's documents on GUID texture layouts and on `D3D11_RESOURCE_FLAGS`, one test each,
//! and the video processor, all through the public API. `docs/conformance.md` lists the rulings.

mod capture;
#[path = "../common/mod.rs"]
mod common;
mod guid;
mod processor;
mod rig;
mod wrapping;
