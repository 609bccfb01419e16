//! `IDXGIFactory7`.

use std::sync::atomic::{AtomicU32, Ordering};

use lumasim_com::adapter::LUID;
use lumasim_com::{
    Bool, Class, Com, Fault, Guid, HResult, Handle, Ignored, In, Out, Plain, PrivateData, Result, Unknown,
    WeakCom, interfaces, refused, require, vtables,
};

use crate::adapter::Adapter;

const FEATURE_PRESENT_ALLOW_TEARING: u32 = 0;
const GPU_PREFERENCES: u32 = 3;
type Any = Ignored;

pub struct Factory {
    this: WeakCom<Self>,
    data: PrivateData,
    flags: u32,
}

impl Class for Factory {
    vtables!(interfaces!(crate::object!(),
        IDXGIFactory = 0x7b7166ec_21c7_44ae_b21a_c9ae321ae369 {
            EnumAdapters: Self::enumerate,
            MakeWindowAssociation: |_: &Self| lacking(Out::ZERO),
            GetWindowAssociation: |_: &Self, window: Out<Handle>| window.set(Handle(0)),
            CreateSwapChain: |_: &Self, _: Any, _: Any, out| lacking(out),
            CreateSoftwareAdapter: |_: &Self, _: Any, out| lacking(out),
        }
        IDXGIFactory1 = 0x770aae78_f26f_4dba_a829_253c83d1b387 {
            EnumAdapters1: Self::enumerate,
            IsCurrent: |_: &Self| Bool::TRUE,
        }
        IDXGIFactory2 = 0x50c83a1c_e072_4c48_87b0_3630fa36a6d0 {
            IsWindowedStereoEnabled: |_: &Self| Bool::FALSE,
            CreateSwapChainForHwnd: |_: &Self, _: Any, _: Any, _: Any, _: Any, _: Any, out| lacking(out),
            CreateSwapChainForCoreWindow: |_: &Self, _: Any, _: Any, _: Any, _: Any, out| lacking(out),
            GetSharedResourceAdapterLuid | RegisterStereoStatusWindow | RegisterStereoStatusEvent:
                |_: &Self| lacking(Out::ZERO),
            UnregisterStereoStatus: refused,
            RegisterOcclusionStatusWindow | RegisterOcclusionStatusEvent: |_: &Self| lacking(Out::ZERO),
            UnregisterOcclusionStatus: refused,
            CreateSwapChainForComposition: |_: &Self, _: Any, _: Any, _: Any, out| lacking(out),
        }
        IDXGIFactory3 = 0x25483823_cd46_4c7d_86ca_47aa95b837bd { GetCreationFlags: |this: &Self| this.flags }
        IDXGIFactory4 = 0x1bc6ea02_ef36_464f_bf0c_21ca39e5168a {
            EnumAdapterByLuid: |this: &Self, id: LUID, iid, out| this.adapter(id.is_ours(), out)?.query(iid, out),
            // A program that asks for the software adapter has no GPU, and wants to run all the same.
            EnumWarpAdapter: |this: &Self, iid, out| this.adapter(true, out)?.query(iid, out),
        }
        IDXGIFactory5 = 0x7632e1f5_ee65_4dca_87fd_84cd75f8838d { CheckFeatureSupport: Self::check_feature }
        IDXGIFactory6 = 0xc1b6694f_ff09_44a9_b03c_77900a0a1d17 { EnumAdapterByGpuPreference: Self::prefer }
        IDXGIFactory7 = 0xa4966eed_76db_44da_84c1_ee9a7afb20a8 {
            RegisterAdaptersChangedEvent: never_signalled,
            UnregisterAdaptersChangedEvent: |_: &Self, _cookie: u32| -> Result { Ok(()) },
        }
    ));
}

fn lacking(out: Out<Unknown>) -> Result {
    out.offer(Unknown::ZERO);
    Err(Fault::Unsupported(None))
}

/// Registers an event for a change that never comes.
pub fn never_signalled<T>(_: &T, _event: Handle, cookie: Out<u32>) -> Result {
    static NEXT: AtomicU32 = AtomicU32::new(1);
    cookie.set(NEXT.fetch_add(1, Ordering::Relaxed))
}

impl Factory {
    pub fn new(this: WeakCom<Self>, flags: u32) -> Self {
        Self { this, data: PrivateData::default(), flags }
    }

    fn parent(&self, _iid: In<Guid>, out: Out<Unknown>) -> Result {
        out.set(Unknown::ZERO).and(Err(HResult::E_NOINTERFACE.into()))
    }

    fn adapter(&self, wanted: bool, out: Out<Unknown>) -> Result<Com<Adapter>> {
        out.set(Unknown::ZERO).map_err(|_| HResult::DXGI_ERROR_INVALID_CALL)?;
        let factory = self.this.upgrade().filter(|_| wanted).ok_or(HResult::DXGI_ERROR_NOT_FOUND)?;
        Adapter::new(factory).map(Com::new)
    }

    fn enumerate(&self, index: u32, out: Out<Unknown>) -> Result {
        self.adapter(index == 0, out)?.give(out)
    }

    fn prefer(&self, index: u32, preference: u32, iid: In<Guid>, out: Out<Unknown>) -> Result {
        let adapter = self.adapter(index == 0, out)?;
        require(preference < GPU_PREFERENCES, "the preference is unknown")?;
        adapter.query(iid, out)
    }

    fn check_feature(&self, feature: u32, data: Out<u8>, size: u32) -> Result {
        require(feature == FEATURE_PRESENT_ALLOW_TEARING, "the feature is unknown")?;
        data.answer(size, |allowed: &mut Bool| {
            *allowed = Bool::FALSE;
            Ok(())
        })
    }
}
