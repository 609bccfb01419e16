//! The root signature reader. What is valid can be written at its version, and reads back the same.

#![no_main]

use lumasim_compiler::container::{self, Part};
use lumasim_runtime::d3d12::{RootSignatureBlob, RootSignatureVersion};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // The input is a whole container, or the part that goes into one.
    let wrapped = || RootSignatureBlob::read(&container::write(&[Part { name: *b"RTS0", bytes }]));
    let library = || {
        RootSignatureBlob::read_from_library(&container::write(&[Part { name: *b"RDAT", bytes }]), "second")
    };
    let Ok(blob) = RootSignatureBlob::read(bytes).or_else(|_| wrapped()).or_else(|_| library()) else {
        return;
    };
    for version in (1..=3).filter_map(RootSignatureVersion::from_number) {
        let converted = blob.at_version(version);
        if let Ok(written) = converted.write() {
            assert_eq!(RootSignatureBlob::read(&written).unwrap(), converted);
        }
    }
});
