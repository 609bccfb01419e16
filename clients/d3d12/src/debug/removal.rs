//! The settings of DRED, Direct3D's record of why a device was removed. lumasim keeps no such record, since it
//! tells the user the reason, so only turning it off is supported.

use lumasim_com::{Class, Fault, Table, Unheard, Void, interfaces, vtables};

/// `D3D12_DRED_ENABLEMENT_FORCED_ON`.
const FORCED_ON: u32 = 2;

pub struct RemovalSettings;

impl RemovalSettings {
    fn set(&self, enablement: u32) -> Void {
        if enablement == FORCED_ON { Err(Unheard(Fault::Unsupported(None))) } else { Ok(()) }
    }
}

impl Class for RemovalSettings {
    vtables!(interfaces!(Table::unknown(),
        ID3D12DeviceRemovedExtendedDataSettings = 0x82bc481c_6b9b_4030_aedb_7ee3d1df1e63 {
            SetAutoBreadcrumbsEnablement | SetPageFaultEnablement | SetWatsonDumpEnablement: Self::set,
        }
        ID3D12DeviceRemovedExtendedDataSettings1 = 0xdbd5ae51_3317_4f0a_adf9_1d7cedcaae0b {
            SetBreadcrumbContextEnablement: Self::set,
        }
    ));
}
