//! The shader compiler. Whatever compiles must be a valid program, and is then run on the GPU.

#![no_main]

use libfuzzer_sys::fuzz_target;
use lumasim_fuzz::{IMAGE, dispatch, encode, run};
use lumasim_isa::shader::Program;

/// The room for the packet, before its code and descriptors.
const RING_BYTES: usize = 1 << 12;

fuzz_target!(|spirv: &[u8]| {
    let Ok(shader) = lumasim_compiler::compile(spirv) else { return };
    assert_eq!(Program::decode(&shader.code).unwrap().interface(), &shader.interface);
    let (packet, data) = dispatch(&shader.code, &shader.interface.slots, IMAGE + RING_BYTES as u64);
    let mut image = encode(&packet);
    let ring_bytes = image.len();
    image.resize(RING_BYTES, 0);
    image.extend(data);
    // A fault or the watchdog is a fair end for a wrong shader.
    let _ = run(&image, ring_bytes);
});
