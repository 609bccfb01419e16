//! Compiles HLSL shaders' binaries, runs them on the shader core behind a mock descriptor unit, and compares
//! the results with plain Rust. `tools/build-shaders` and `tools/build-blobs` rebuild `hlsl/`.

mod arithmetic;
mod bad_input;
mod code;
mod flow;
mod generated;
mod groups;
mod harness;
mod mock;
mod resources;
