//! `IDXGIAdapter4`.

use std::sync::Mutex;

use lumasim_com::adapter::{self, Description, LUID};
use lumasim_com::{
    Class, Com, Guid, HResult, In, Out, Plain, PrivateData, Result, Unknown, interfaces, lock, require,
    structures, vtables,
};

use crate::factory::{Factory, never_signalled};

const IID_DEVICE: Guid = Guid::new(0x54ec77fa_1377_44e6_8c32_88fd5f44c84c);

// Each version of the description is the start of the next.
structures! { "DXGI_":
    ADAPTER_DESC {
        Description: [u16; 128], VendorId DeviceId SubSysId Revision: u32,
        DedicatedVideoMemory DedicatedSystemMemory SharedSystemMemory: usize, AdapterLuid: LUID,
    }
    ADAPTER_DESC1 {
        Description: [u16; 128], VendorId DeviceId SubSysId Revision: u32,
        DedicatedVideoMemory DedicatedSystemMemory SharedSystemMemory: usize, AdapterLuid: LUID, Flags: u32,
    }
    ADAPTER_DESC3 {
        Description: [u16; 128], VendorId DeviceId SubSysId Revision: u32,
        DedicatedVideoMemory DedicatedSystemMemory SharedSystemMemory: usize, AdapterLuid: LUID,
        Flags GraphicsPreemptionGranularity ComputePreemptionGranularity: u32,
    }
    QUERY_VIDEO_MEMORY_INFO { Budget CurrentUsage AvailableForReservation CurrentReservation: u64 }
}

pub struct Adapter {
    factory: Com<Factory>,
    data: PrivateData,
    description: Description,
    reserved: Mutex<[u64; 2]>,
}

impl Class for Adapter {
    vtables!(interfaces!(crate::object!(),
        IDXGIAdapter = 0x2411e7e1_12ac_4ccf_bd14_9798e8534dc0 {
            EnumOutputs: Self::output,
            GetDesc: Self::describe::<ADAPTER_DESC>,
            CheckInterfaceSupport: Self::driver_version,
        }
        IDXGIAdapter1 = 0x29038f61_3839_4626_91fd_086879011a05 { GetDesc1: Self::describe::<ADAPTER_DESC1> }
        IDXGIAdapter2 = 0x0aa1ae0a_fa0e_4b84_8644_e05ff8e5acb5 { GetDesc2: Self::describe::<ADAPTER_DESC3> }
        IDXGIAdapter3 = 0x645967a4_1392_4310_a798_8053ce3e93fd {
            RegisterHardwareContentProtectionTeardownStatusEvent: never_signalled,
            UnregisterHardwareContentProtectionTeardownStatus: |_: &Self, _cookie: u32| (),
            QueryVideoMemoryInfo: Self::memory,
            SetVideoMemoryReservation: Self::reserve,
            RegisterVideoMemoryBudgetChangeNotificationEvent: never_signalled,
            UnregisterVideoMemoryBudgetChangeNotification: |_: &Self, _cookie: u32| (),
        }
        IDXGIAdapter4 = 0x3c8d99d1_4fbf_4181_a82c_af66bf7bd24e { GetDesc3: Self::describe::<ADAPTER_DESC3> }
    ));
}

impl Adapter {
    pub fn new(factory: Com<Factory>) -> Result<Self> {
        Ok(Self {
            factory,
            data: PrivateData::default(),
            description: Description::new()?,
            reserved: Mutex::default(),
        })
    }

    fn parent(&self, iid: In<Guid>, out: Out<Unknown>) -> Result {
        self.factory.query(iid, out)
    }

    fn output(&self, _index: u32, out: Out<Unknown>) -> Result {
        out.set(Unknown::ZERO).and(Err(HResult::DXGI_ERROR_NOT_FOUND.into()))
    }

    /// What the later versions add is zero: no flags, and preemption between submissions only.
    fn describe<Version: Plain>(&self, out: Out<Version>) -> Result {
        let mut desc = ADAPTER_DESC {
            VendorId: adapter::VENDOR,
            DeviceId: adapter::DEVICE,
            DedicatedVideoMemory: self.description.dedicated_bytes as usize,
            SharedSystemMemory: self.description.shared_bytes as usize,
            AdapterLuid: adapter::ID,
            ..Plain::ZERO
        };
        for (place, unit) in desc.Description[..127].iter_mut().zip(self.description.name.encode_utf16()) {
            *place = unit;
        }
        out.set(Version::ZERO).and_then(|()| out.at(0).set(desc))
    }

    fn driver_version(&self, interface: In<Guid>, version: Out<u64>) -> Result {
        if interface.get()? != IID_DEVICE {
            return Err(HResult::DXGI_ERROR_UNSUPPORTED.into());
        }
        version.offer(adapter::DRIVER_VERSION);
        Ok(())
    }

    fn memory(&self, node: u32, group: u32, out: Out<QUERY_VIDEO_MEMORY_INFO>) -> Result {
        let reserved = lock(&self.reserved).get(group as usize).copied().unwrap_or(0);
        out.at(0).set(self.description.memory(node, group, reserved)?)
    }

    fn reserve(&self, node: u32, group: u32, bytes: u64) -> Result {
        let [_, _, available, _] = self.description.memory(node, group, 0)?;
        require(bytes <= available, "the reservation is larger than what is available")?;
        lock(&self.reserved)[group as usize] = bytes;
        Ok(())
    }
}
