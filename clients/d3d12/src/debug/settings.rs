//! `ID3D12Debug`, device factories, and what else `D3D12GetInterface` gives.

use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, LazyLock, Mutex};

use lumasim_com::{
    Bool, ByValue, Class, Guid, HResult, Ignored, In, Out, Plain, Result, Table, Unknown, create, interfaces,
    lock, require, vtables,
};

use super::removal::RemovalSettings;
use crate::abi::*;
use crate::device::{self, Device};
use crate::objects::{Deserializer, serialize_root_signature};

/// The Agility SDK whose interfaces these are.
const SDK_VERSION: u32 = 721;

/// What a device is made with.
#[derive(Clone, Copy, Default)]
pub struct Options {
    pub debug_layer: bool,
    pub gpu_based_validation: bool,
}

/// The options of the process, or of one device factory.
#[derive(Clone, Default)]
pub struct Settings(Arc<Mutex<Options>>);

impl Settings {
    pub fn global() -> &'static Self {
        static GLOBAL: LazyLock<Settings> = LazyLock::new(Settings::default);
        &GLOBAL
    }

    pub fn get(&self) -> Options {
        *lock(&self.0)
    }

    fn copy_from(&self, other: &Self) -> Result {
        *lock(&self.0) = other.get();
        Ok(())
    }
}

#[allow(non_upper_case_globals, reason = "the names are Direct3D's")]
pub fn get_interface(settings: &Settings, class: Guid, iid: In<Guid>, out: Out<Unknown>) -> Result<HResult> {
    match class {
        CLSID_D3D12Debug => create(iid, out, || Ok(Debug(settings.clone()))),
        CLSID_D3D12DeviceRemovedExtendedData => create(iid, out, || Ok(RemovalSettings)),
        CLSID_D3D12SDKConfiguration => create(iid, out, || Ok(SdkConfiguration)),
        CLSID_D3D12DeviceFactory => create(iid, out, || Ok(DeviceFactory::default())),
        _ => create::<Debug>(iid, out, || Err(HResult::E_NOINTERFACE.into())),
    }
}

/// The one known feature lets unsigned shaders in, which lumasim always does.
pub fn enable_experimental_features(count: u32, features: In<Guid>) -> Result {
    let known = features.slice(count)?.iter().all(|&feature| feature == D3D12ExperimentalShaderModels);
    if known { Ok(()) } else { Err(HResult::E_NOINTERFACE.into()) }
}

pub struct Debug(Settings);

impl Debug {
    fn enable(&self) {
        lock(&self.0.0).debug_layer = true;
    }

    fn validate_on_gpu(&self, enable: Bool) {
        lock(&self.0.0).gpu_based_validation = enable.get();
    }

    /// Tunes a cost or a check that lumasim's debug layer does not have.
    fn tune(&self, _setting: u32) {}
}

impl Class for Debug {
    vtables!(
        interfaces!(Table::unknown(),
            ID3D12Debug = 0x344488b7_6846_474b_b989_f027448245e0 { EnableDebugLayer: Self::enable }
            ID3D12Debug3 = 0x5cf4e58f_f671_4ff1_a542_3686e3d153d1 {
                SetEnableGPUBasedValidation: Self::validate_on_gpu,
                SetEnableSynchronizedCommandQueueValidation | SetGPUBasedValidationFlags: Self::tune,
            }
            ID3D12Debug4 = 0x014b816e_9ec5_4a2f_a845_ffbe441ce13a {
                DisableDebugLayer: |this: &Self| lock(&this.0.0).debug_layer = false,
            }
            ID3D12Debug5 = 0x548d6b12_09fa_40e0_9069_5dcd589a52c9 { SetEnableAutoName: Self::tune }
            ID3D12Debug6 = 0x82a816d6_5d01_4157_97d0_4975463fd1ed { SetForceLegacyBarrierValidation: Self::tune }
        ),
        interfaces!(Table::unknown(),
            ID3D12Debug1 = 0xaffaa4ca_63fe_4d8e_b8ad_159000af4304 {
                EnableDebugLayer: Self::enable,
                SetEnableGPUBasedValidation: Self::validate_on_gpu,
                SetEnableSynchronizedCommandQueueValidation: Self::tune,
            }
        ),
        interfaces!(Table::unknown(),
            ID3D12Debug2 = 0x93a665c4_a3b2_4e5d_b692_a26ae14e3374 { SetGPUBasedValidationFlags: Self::tune }
        )
    );
}

/// This library stands for every version of the SDK, wherever the program says that lies.
pub struct SdkConfiguration;

impl Class for SdkConfiguration {
    vtables!(interfaces!(Table::unknown(),
        ID3D12SDKConfiguration = 0xe9eb5314_33aa_42b2_a718_d77f58b1f1c7 {
            SetSDKVersion: |_: &Self, _version: u32, _path: In<u8>| -> Result { Ok(()) },
        }
        ID3D12SDKConfiguration1 = 0x8aaf9303_ad25_48b9_9a57_d9c37e009d9f {
            CreateDeviceFactory: |_: &Self, _version: u32, _path: In<u8>, iid, out| create(iid, out, || Ok(DeviceFactory::default())),
            FreeUnusedSDKs: |_: &Self| (),
        }
    ));
}

/// Its devices are always new ones, so its flags, which are about the process's device, change nothing.
#[derive(Default)]
pub struct DeviceFactory {
    settings: Settings,
    flags: AtomicU32,
}

impl Class for DeviceFactory {
    vtables!(
        interfaces!(Table::unknown(),
            ID3D12DeviceFactory = 0x61f307d3_d34e_4e7c_8374_3ba4de23cccb {
                InitializeFromGlobalState: |this: &Self| this.settings.copy_from(Settings::global()),
                ApplyToGlobalState: |this: &Self| Settings::global().copy_from(&this.settings),
                SetFlags: |this: &Self, flags: u32| require(flags < 8, "a flag is unknown").map(|()| this.flags.store(flags, Ordering::Relaxed)),
                GetFlags: |this: &Self| this.flags.load(Ordering::Relaxed),
                GetConfigurationInterface: |this: &Self, class: In<Guid>, iid, out| get_interface(&this.settings, class.get()?, iid, out),
                EnableExperimentalFeatures: |_: &Self, count, features, _: Ignored, _: Ignored| enable_experimental_features(count, features),
                CreateDevice: |this: &Self, adapter, level, iid, out| device::create(adapter, level, iid, out, || Device::open(this.settings.get())),
            }
        ),
        configuration(|this: &Self| this.settings.get())
    );
}

pub fn configuration<T: Class>(options: impl Fn(&T) -> Options + Copy) -> Table<T> {
    let describe = move |this: &T| {
        let Options { debug_layer, gpu_based_validation } = options(this);
        let flags = u32::from(debug_layer) | u32::from(gpu_based_validation) << 1;
        ByValue(DEVICE_CONFIGURATION_DESC { Flags: flags, SDKVersion: SDK_VERSION, ..Plain::ZERO })
    };
    interfaces!(Table::unknown(),
        ID3D12DeviceConfiguration = 0x78dbf87b_f766_422b_a61c_c8c446bdb9ad {
            GetDesc: describe,
            GetEnabledExperimentalFeatures: |_: &T, _guids: Ignored, count: u32| require(count == 0, "none is enabled"),
            SerializeVersionedRootSignature: |_: &T, desc: In<_>, out, error| serialize_root_signature(desc.get()?, out, error),
            CreateVersionedRootSignatureDeserializer: |_: &T, blob, size, iid, out| Deserializer::create(true, blob, size, iid, out),
        }
        ID3D12DeviceConfiguration1 = 0xed342442_6343_4e16_bb82_a3a577874e56 {
            CreateVersionedRootSignatureDeserializerFromSubobjectInLibrary: |_: &T, blob, size, name, iid, out| Deserializer::from_library(blob, size, name, iid, out),
        }
    )
}
