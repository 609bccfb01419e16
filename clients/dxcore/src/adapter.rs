//! `IDXCoreAdapter1`.

#![allow(non_upper_case_globals, reason = "the names are DXCore's")]

use lumasim_com::adapter::{DEVICE, DRIVER_VERSION, Description, ID, VENDOR};
use lumasim_com::{
    Class, Fault, Guid, HResult, Ignored, In, Out, Result, Table, guids, interfaces, numbers, require,
    vtables,
};

/// WDDM 3.2.
const KERNEL_MODEL: u32 = 3200;

guids! {
    DXCORE_ADAPTER_ATTRIBUTE_D3D12_GRAPHICS = 0x0c9ece4d_2f6e_4f01_8c96_e89e331b47b1,
    DXCORE_ADAPTER_ATTRIBUTE_D3D12_CORE_COMPUTE = 0x248e2800_a793_4724_abaa_23a6de1be090,
    DXCORE_ADAPTER_ATTRIBUTE_D3D12_GENERIC_ML = 0xb71b0d41_1088_422f_a27c_0250b7d3a988,
    DXCORE_ADAPTER_ATTRIBUTE_D3D12_GENERIC_MEDIA = 0x8eb2c848_82f6_4b49_aa87_aecfcf0174c6,
    DXCORE_HARDWARE_TYPE_ATTRIBUTE_GPU = 0xb69eb219_3ded_4464_979f_a00bd4687006,
}

numbers! {
    property = "DXCoreAdapterProperty::" {
        InstanceLuid = 0, DriverVersion = 1, DriverDescription = 2, HardwareID = 3, KmdModelVersion = 4,
        ComputePreemptionGranularity = 5, GraphicsPreemptionGranularity = 6, DedicatedAdapterMemory = 7,
        DedicatedSystemMemory = 8, SharedSystemMemory = 9, AcgCompatible = 10, IsHardware = 11,
        IsIntegrated = 12, IsDetachable = 13, HardwareIDParts = 14, PhysicalAdapterCount = 15,
    }
    state = "DXCoreAdapterState::" { IsDriverUpdateInProgress = 0, AdapterMemoryBudget = 1 }
}

/// It has the graphics attribute because most compute programs look for no other.
pub fn has_attribute(attribute: &Guid) -> bool {
    [
        DXCORE_ADAPTER_ATTRIBUTE_D3D12_GRAPHICS,
        DXCORE_ADAPTER_ATTRIBUTE_D3D12_CORE_COMPUTE,
        DXCORE_ADAPTER_ATTRIBUTE_D3D12_GENERIC_ML,
        DXCORE_ADAPTER_ATTRIBUTE_D3D12_GENERIC_MEDIA,
        DXCORE_HARDWARE_TYPE_ATTRIBUTE_GPU,
    ]
    .contains(attribute)
}

pub struct Adapter(Description);

impl Class for Adapter {
    vtables!(interfaces!(Table::unknown(),
        IDXCoreAdapter = 0xf0db4c7f_fe5a_42a2_bd62_f2a6cf6fc83e {
            IsValid: |_: &Self| true,
            IsAttributeSupported: |_: &Self, attribute: In<Guid>| attribute.optional().iter().any(has_attribute),
            IsPropertySupported: |this: &Self, property| this.property(property).is_ok(),
            GetProperty: |this: &Self, property, room, out| answer(&this.property(property)?, room, out),
            GetPropertySize: |this: &Self, property, size: Out<usize>| size.set(this.property(property)?.len()),
            IsQueryStateSupported: |_: &Self, state: u32| state <= state::AdapterMemoryBudget,
            QueryState: Self::state,
            IsSetStateSupported: |_: &Self, _state: u32| false,
            SetState: |_: &Self| -> Result { Err(Fault::Unsupported(None)) },
            GetFactory: crate::factory,
        }
        IDXCoreAdapter1 = 0xa0783366_cfa3_43be_9d79_55b2da97c63c {
            GetPropertyWithInput: |this: &Self, property, _: Ignored, _: Ignored, room, out| {
                answer(&this.property(property)?, room, out)
            },
        }
    ));
}

fn answer(bytes: &[u8], room: usize, out: Out<u8>) -> Result {
    require(room >= bytes.len(), "the buffer is too small")?;
    out.set_all(bytes)
}

impl Adapter {
    pub fn new() -> Result<Self> {
        Description::new().map(Self)
    }

    fn property(&self, property: u32) -> Result<Vec<u8>> {
        let words = |words: &[u32]| words.iter().flat_map(|word| word.to_ne_bytes()).collect();
        Ok(match property {
            property::InstanceLuid => words(&[ID.LowPart, ID.HighPart as u32]),
            property::DriverVersion => DRIVER_VERSION.to_ne_bytes().into(),
            property::DriverDescription => [self.0.name.as_bytes(), &[0]].concat(),
            property::HardwareID => words(&[VENDOR, DEVICE, 0, 0]),
            property::HardwareIDParts => words(&[VENDOR, DEVICE, 0, 0, 0]),
            property::KmdModelVersion => words(&[KERNEL_MODEL]),
            property::ComputePreemptionGranularity | property::GraphicsPreemptionGranularity => words(&[0]),
            property::DedicatedAdapterMemory => self.0.dedicated_bytes.to_ne_bytes().into(),
            property::DedicatedSystemMemory => words(&[0, 0]),
            property::SharedSystemMemory => self.0.shared_bytes.to_ne_bytes().into(),
            property::AcgCompatible | property::IsHardware => vec![1],
            property::IsIntegrated => vec![self.0.is_integrated().into()],
            property::IsDetachable => vec![0],
            property::PhysicalAdapterCount => words(&[1]),
            _ => return Err(HResult::DXGI_ERROR_UNSUPPORTED.into()),
        })
    }

    fn state(&self, state: u32, size: usize, details: In<[u32; 2]>, room: usize, out: Out<u8>) -> Result {
        match state {
            state::IsDriverUpdateInProgress => answer(&[0], room, out),
            state::AdapterMemoryBudget => {
                require(size >= size_of::<[u32; 2]>(), "the budget is that of a node and a segment group")?;
                let [node, group] = details.get()?;
                answer(self.0.memory(node, group, 0)?.map(u64::to_ne_bytes).as_flattened(), room, out)
            }
            _ => Err(HResult::DXGI_ERROR_UNSUPPORTED.into()),
        }
    }
}
