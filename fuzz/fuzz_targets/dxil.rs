//! The shader compiler, given DXIL. The input is bitcode: sizes and a checksum would stop most changes.

#![no_main]

use lumasim_compiler::container::{self, Part};

const COMPUTE_6_8: u32 = 0x5_0068;

libfuzzer_sys::fuzz_target!(|bitcode: &[u8]| {
    let size = bitcode.len() as u32;
    let header = [COMPUTE_6_8, 6 + size / 4, u32::from_le_bytes(*b"DXIL"), 0x108, 16, size];
    let bytes = [header.map(u32::to_le_bytes).as_flattened(), bitcode].concat();
    lumasim_fuzz::compile_and_run(&container::write(&[Part { name: *b"DXIL", bytes: &bytes }]));
});
