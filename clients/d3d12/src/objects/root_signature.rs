//! Root signatures, and their serialiser and deserialisers.

use std::mem::offset_of;
use std::sync::Arc;

use lumasim_com::{
    Class, Fault, Guid, HResult, In, Out, Plain, Result, Table, Unknown, WideChar, create, interfaces,
    require, vtables,
};

use super::Blob;
use crate::abi::{ROOT_SIGNATURE_DESC, VERSIONED_ROOT_SIGNATURE_DESC};
use crate::child::{Child, device_child};
use crate::convert::root_signature::{self as convert, Written};
use crate::device::Device;
use crate::rt::{self, RootSignatureBlob, RootSignatureVersion as Version};

#[derive(Clone)]
pub struct Signature {
    pub raw: rt::RootSignature,
    pub blob: Arc<[u8]>,
}

named_in_runtime!(Signature => raw);

pub type RootSignature = Child<Signature>;

child_class!(RootSignature: interfaces!(device_child(),
    ID3D12RootSignature = 0xc54a6b66_72df_4ee8_8be5_a946a1429214 {}
    ID3D12RootSignature1 = 0xc390bd7d_9142_4a95_b072_6d3439ade5c4 {
        GetSerializedSize: |this: &Self| this.blob.len(),
        GetSerializedData: |this: &Self, out: Out<u8>, size: usize| {
            require(size >= this.blob.len(), "the buffer is too small").and_then(|()| out.set_all(&this.blob))
        },
    }
));

impl Signature {
    /// From a root signature's blob, or a shader's that has one embedded.
    pub fn make(device: &Device, bytes: &[u8]) -> Result<Self> {
        Self::of_blob(device, &RootSignatureBlob::read(bytes)?)
    }

    fn of_blob(device: &Device, blob: &RootSignatureBlob) -> Result<Self> {
        Ok(Self { raw: device.create_root_signature(&blob.to_desc()?)?, blob: blob.write()?.into() })
    }
}

impl RootSignature {
    pub fn make(device: &Device, bytes: &[u8]) -> Result<Self> {
        Signature::make(device, bytes).map(|signature| Self::new(device, signature))
    }

    pub fn from_library(device: &Device, library: &[u8], name: In<WideChar>) -> Result<Self> {
        Signature::of_blob(device, &in_library(library, name)?).map(|signature| Self::new(device, signature))
    }
}

fn in_library(library: &[u8], name: In<WideChar>) -> Result<RootSignatureBlob> {
    let name = name.terminated().ok_or(Fault::Invalid("the subobject's name is null"))?;
    Ok(RootSignatureBlob::read_from_library(library, &In::decode(&name))?)
}

pub fn serialize(desc: VERSIONED_ROOT_SIGNATURE_DESC, out: Out<Unknown>, error: Out<Unknown>) -> Result {
    error.offer(Unknown::ZERO);
    out.set(Unknown::ZERO)?;
    let bytes = convert::read(desc).and_then(|blob| Ok(blob.write()?));
    let explain = |fault: &Fault| drop(Blob::give(format!("{fault}\n\0").as_bytes(), error));
    Blob::give(&bytes.inspect_err(explain)?, out)
}

pub struct Deserializer {
    versioned: bool,
    original: Version,
    /// In the order of the versions.
    descs: [Written; 3],
}

impl Class for Deserializer {
    vtables!(
        interfaces!(Table::unknown(),
            ID3D12RootSignatureDeserializer = 0x34ab647b_3cc8_46ac_841b_c0965645c046 {
                GetRootSignatureDesc: |this: &Self| -> In<ROOT_SIGNATURE_DESC> {
                    this.at(Version::V1_0).at(offset_of!(VERSIONED_ROOT_SIGNATURE_DESC, Desc_1_0))
                },
            }
        ),
        interfaces!(Table::unknown(),
            ID3D12VersionedRootSignatureDeserializer = 0x7f91ce67_090c_4bb7_b78e_ed8ff2e31da0 {
                GetRootSignatureDescAtVersion: |this: &Self, version, out: Out<_>| out.set(this.at(convert::version(version)?)),
                GetUnconvertedRootSignatureDesc: |this: &Self| this.at(this.original),
            }
        )
    );

    /// Windows's answer for their one interface, and not even for `IUnknown`.
    fn offers(&self, interface: &str) -> bool {
        interface != "IUnknown" && interface.contains("Versioned") == self.versioned
    }
}

impl Deserializer {
    pub fn create(
        versioned: bool,
        bytes: In<u8>,
        size: usize,
        iid: In<Guid>,
        out: Out<Unknown>,
    ) -> Result<HResult> {
        create(iid, out, || Ok(Self::new(versioned, &RootSignatureBlob::read(bytes.slice(size)?)?)))
    }

    pub fn from_library(
        bytes: In<u8>,
        size: usize,
        name: In<WideChar>,
        iid: In<Guid>,
        out: Out<Unknown>,
    ) -> Result<HResult> {
        create(iid, out, || Ok(Self::new(true, &in_library(bytes.slice(size)?, name)?)))
    }

    fn new(versioned: bool, blob: &RootSignatureBlob) -> Self {
        let descs = [Version::V1_0, Version::V1_1, Version::V1_2]
            .map(|version| Written::new(blob.at_version(version)));
        Self { versioned, original: blob.version, descs }
    }

    fn at(&self, version: Version) -> In<VERSIONED_ROOT_SIGNATURE_DESC> {
        self.descs[version as usize - 1].pointer()
    }
}
