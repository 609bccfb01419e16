//! The debug layer and the library's settings.

use lumasim_com::{Handle, In, Out, guids, numbers, structures};

structures! { "D3D12_":
    MESSAGE { Category Severity ID: u32, pDescription: Out<u8>, DescriptionByteLength: usize }
    INFO_QUEUE_FILTER_DESC {
        NumCategories: u32, pCategoryList: In<u32>, NumSeverities: u32, pSeverityList: In<u32>, NumIDs: u32, pIDList: In<u32>,
    }
    INFO_QUEUE_FILTER { AllowList DenyList: INFO_QUEUE_FILTER_DESC }
    DEVICE_CONFIGURATION_DESC { Flags GpuBasedValidationFlags SDKVersion NumEnabledExperimentalFeatures: u32 }
    REGISTER_TRIM_NOTIFICATION { pfnCallback pContext: Handle, CallbackCookie: u32 }
}

numbers! {
    category = "D3D12_MESSAGE_CATEGORY_" {
        APPLICATION_DEFINED = 0, MISCELLANEOUS = 1, STATE_CREATION = 5, RESOURCE_MANIPULATION = 8, EXECUTION = 9,
    }
    severity = "D3D12_MESSAGE_SEVERITY_" { ERROR = 1, WARNING = 2 }
    message_id = "D3D12_MESSAGE_ID_" { UNKNOWN = 0, STRING_FROM_APPLICATION = 1 }
}

guids! {
    CLSID_D3D12Debug = 0xf2352aeb_dd84_49fe_b97b_a9dcfdcc1b4f,
    CLSID_D3D12DeviceRemovedExtendedData = 0x4a75bbc4_9ff4_4ad8_9f18_abae84dc5ff2,
    CLSID_D3D12SDKConfiguration = 0x7cda6aca_a03e_49c8_9458_0334d20e07ce,
    CLSID_D3D12DeviceFactory = 0x114863bf_c386_4aee_b39d_8f0bbb062955,
    D3D12ExperimentalShaderModels = 0x76f5573e_f13a_40f5_b297_81ce9e18933f,
    WKPDID_D3DDebugObjectName = 0x429b8c22_9188_4b0c_8742_acb0bf85c200,
    WKPDID_D3DDebugObjectNameW = 0x4cca5fd8_921f_42c8_8566_70caf2a9b741,
}
