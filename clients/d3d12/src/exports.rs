//! The functions that the library exports.

#![allow(unsafe_code, reason = "exported functions")]

use lumasim_com::{Guid, HResult, Ignored, In, Out, Plain, Unknown, WideChar, export, require};

use crate::abi::{
    CLSID_D3D12Debug, CLSID_D3D12DeviceRemovedExtendedData, ROOT_SIGNATURE_DESC,
    VERSIONED_ROOT_SIGNATURE_DESC,
};
use crate::debug::{self, Settings};
use crate::device;
use crate::objects::{Deserializer, serialize_root_signature};
use crate::rt::RootSignatureVersion;

macro_rules! exports {
    ($($name:ident($($argument:ident: $type:ty),*) $body:block)*) => {$(
        #[unsafe(no_mangle)]
        extern "system" fn $name($($argument: $type),*) -> HResult {
            export(stringify!($name), || $body)
        }
    )*};
}

exports! {
    D3D12CreateDevice(adapter: Unknown, level: u32, iid: In<Guid>, out: Out<Unknown>) {
        device::create(adapter, level, iid, out, device::singleton)
    }

    D3D12GetDebugInterface(iid: In<Guid>, out: Out<Unknown>) {
        // This older call has no class, so each that it stands for is tried.
        let of_class = |class| debug::get_interface(Settings::global(), class, iid, out);
        of_class(CLSID_D3D12Debug).or_else(|_| of_class(CLSID_D3D12DeviceRemovedExtendedData))
    }

    D3D12GetInterface(class: In<Guid>, iid: In<Guid>, out: Out<Unknown>) {
        debug::get_interface(Settings::global(), class.get()?, iid, out)
    }

    D3D12EnableExperimentalFeatures(count: u32, features: In<Guid>, _settings: Ignored, _sizes: Ignored) {
        debug::enable_experimental_features(count, features)
    }

    D3D12SerializeRootSignature(desc: In<ROOT_SIGNATURE_DESC>, version: u32, out: Out<Unknown>, error: Out<Unknown>) {
        error.offer(Unknown::ZERO);
        require(version == RootSignatureVersion::V1_0 as u32, "this call takes only version 1.0")?;
        serialize_root_signature(VERSIONED_ROOT_SIGNATURE_DESC { Version: version, Desc_1_0: desc.get()? }, out, error)
    }

    D3D12SerializeVersionedRootSignature(desc: In<VERSIONED_ROOT_SIGNATURE_DESC>, out: Out<Unknown>, error: Out<Unknown>) {
        serialize_root_signature(desc.get()?, out, error)
    }

    D3D12CreateRootSignatureDeserializer(blob: In<u8>, size: usize, iid: In<Guid>, out: Out<Unknown>) {
        Deserializer::create(false, blob, size, iid, out)
    }

    D3D12CreateVersionedRootSignatureDeserializer(blob: In<u8>, size: usize, iid: In<Guid>, out: Out<Unknown>) {
        Deserializer::create(true, blob, size, iid, out)
    }

    D3D12CreateVersionedRootSignatureDeserializerFromSubobjectInLibrary(
        blob: In<u8>, size: usize, name: In<WideChar>, iid: In<Guid>, out: Out<Unknown>
    ) {
        Deserializer::from_library(blob, size, name, iid, out)
    }
}
