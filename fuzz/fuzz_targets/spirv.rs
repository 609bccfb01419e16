//! The shader compiler, given SPIR-V or any other file.

#![no_main]

libfuzzer_sys::fuzz_target!(|blob: &[u8]| lumasim_fuzz::compile_and_run(blob));
