//! `ID3DBlob`.

use std::sync::atomic::AtomicU8;

use lumasim_com::{Class, Com, Handle, Out, Result, Table, Unknown, interfaces, vtables};

/// The bytes are atomic because the program may write them.
pub struct Blob(Box<[AtomicU8]>);

impl Class for Blob {
    vtables!(interfaces!(Table::unknown(),
        ID3D10Blob = 0x8ba5fb08_5195_40e2_ac58_0d989c3a0102 {
            GetBufferPointer: |this: &Self| Handle(this.0.as_ptr().expose_provenance()),
            GetBufferSize: |this: &Self| this.0.len(),
        }
    ));
}

impl Blob {
    pub fn give(bytes: &[u8], out: Out<Unknown>) -> Result {
        Com::new(Self(bytes.iter().copied().map(AtomicU8::new).collect())).give(out)
    }
}
