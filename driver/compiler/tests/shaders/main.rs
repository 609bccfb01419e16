//! Compiles HLSL shaders' SPIR-V, runs it on the shader core behind a mock descriptor unit, and compares
//! the results with plain Rust. `tools/build-shaders` rebuilds the binaries in `hlsl/`.

mod arithmetic;
mod bad_input;
mod code;
mod flow;
mod generated;
mod groups;
mod harness;
mod mock;
mod resources;
