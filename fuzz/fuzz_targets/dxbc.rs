//! The shader compiler, given DXBC. The input is a program, whose length and container are made good.

#![no_main]

use lumasim_compiler::container::{self, Part};

libfuzzer_sys::fuzz_target!(|program: &[u8]| {
    let mut bytes = program.to_vec();
    if let Some(length) = bytes.get_mut(4..8) {
        length.copy_from_slice(&(program.len() as u32 / 4).to_le_bytes());
    }
    lumasim_fuzz::compile_and_run(&container::write(&[Part { name: *b"SHEX", bytes: &bytes }]));
});
