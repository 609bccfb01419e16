//! `libdxcore.so` and `dxcore.dll`: a factory that lists lumasim's adapter.

#![allow(unsafe_code, reason = "an exported function")]

mod adapter;

use std::sync::atomic::{AtomicU32, Ordering};

use lumasim_com::adapter::LUID;
use lumasim_com::{
    Class, Com, Guid, HResult, Handle, In, Out, Plain, Result, Table, Unknown, create, export, interfaces,
    require, vtables,
};

use crate::adapter::Adapter;

const NOTIFICATION_TYPES: u32 = 4;
const PREFERENCES: u32 = 3;
const WORKLOADS: u32 = 4;
const RUNTIME_D3D12: u32 = 2;
const HARDWARE_GPU: u32 = 1;

#[unsafe(no_mangle)]
extern "system" fn DXCoreCreateAdapterFactory(iid: In<Guid>, out: Out<Unknown>) -> HResult {
    export("DXCoreCreateAdapterFactory", || factory(&(), iid, out))
}

/// There is one factory, which lives as long as the program.
fn factory<T>(_: &T, iid: In<Guid>, out: Out<Unknown>) -> Result {
    static FACTORY: std::sync::LazyLock<Com<Factory>> =
        std::sync::LazyLock::new(|| Com::new(Factory::default()));
    FACTORY.query(iid, out)
}

#[derive(Default)]
struct Factory {
    last_cookie: AtomicU32,
}

impl Class for Factory {
    vtables!(interfaces!(Table::unknown(),
        IDXCoreAdapterFactory = 0x78ee5945_c36e_4b13_a669_005dd11c0f06 {
            CreateAdapterList: Self::list,
            GetAdapterByLuid: Self::adapter,
            IsNotificationTypeSupported: |_: &Self, kind: u32| kind < NOTIFICATION_TYPES,
            RegisterEventNotification: Self::register,
            UnregisterEventNotification: Self::unregister,
        }
        IDXCoreAdapterFactory1 = 0xd5682e19_6d21_401c_827a_9a51a4ea35d7 {
            CreateAdapterListByWorkload: Self::list_by_workload,
        }
    ));
}

impl Factory {
    fn list(&self, count: u32, attributes: In<Guid>, iid: In<Guid>, out: Out<Unknown>) -> Result<HResult> {
        create(iid, out, || {
            require(count > 0, "a list needs an attribute")?;
            Ok(List { adapters: attributes.slice(count)?.iter().all(adapter::has_attribute).into() })
        })
    }

    fn list_by_workload(
        &self,
        workload: u32,
        runtimes: u32,
        hardware: u32,
        iid: In<Guid>,
        out: Out<Unknown>,
    ) -> Result<HResult> {
        create(iid, out, || {
            require(workload < WORKLOADS, "the workload is unknown")?;
            let passes = runtimes & !RUNTIME_D3D12 == 0 && (hardware == 0 || hardware & HARDWARE_GPU != 0);
            Ok(List { adapters: passes.into() })
        })
    }

    fn adapter(&self, id: In<LUID>, iid: In<Guid>, out: Out<Unknown>) -> Result<HResult> {
        create(iid, out, || {
            require(id.get()?.is_ours(), "no adapter has the id").and_then(|()| Adapter::new())
        })
    }

    /// The adapter and its budget never change, so no callback is ever due.
    fn register(
        &self,
        object: Unknown,
        kind: u32,
        callback: Handle,
        _context: Handle,
        cookie: Out<u32>,
    ) -> Result {
        let valid = !object.is_null() && kind < NOTIFICATION_TYPES && callback != Handle::ZERO;
        require(valid, "a notification needs an object, a known type and a callback")?;
        cookie.set(self.last_cookie.fetch_add(1, Ordering::Relaxed) + 1)
    }

    fn unregister(&self, cookie: u32) -> Result {
        require((1..=self.last_cookie.load(Ordering::Relaxed)).contains(&cookie), "the cookie is unknown")
    }
}

struct List {
    adapters: u32,
}

impl Class for List {
    vtables!(interfaces!(Table::unknown(),
        IDXCoreAdapterList = 0x526c7776_40e9_459b_b711_f32ad76dfc28 {
            GetAdapter: Self::adapter,
            GetAdapterCount: |this: &Self| this.adapters,
            IsStale: |_: &Self| false,
            GetFactory: factory,
            Sort: Self::sort,
            IsAdapterPreferenceSupported: |_: &Self, preference: u32| preference < PREFERENCES,
        }
    ));
}

impl List {
    fn adapter(&self, index: u32, iid: In<Guid>, out: Out<Unknown>) -> Result<HResult> {
        create(iid, out, || {
            require(index < self.adapters, "the list is shorter").and_then(|()| Adapter::new())
        })
    }

    fn sort(&self, count: u32, preferences: In<u32>) -> Result {
        let known = preferences.slice(count)?.iter().all(|&preference| preference < PREFERENCES);
        require(count > 0 && known, "sorting needs known preferences")
    }
}

#[cfg(test)]
mod tests {
    use lumasim_com::audit::{Declarations, Headers};

    use super::*;

    #[test]
    #[ignore = "needs DirectX-Headers"]
    fn declarations_agree_with_the_headers() {
        let vtables =
            [Factory::vtables(), List::vtables(), Adapter::vtables()].into_iter().flatten().collect();
        let ours = Declarations {
            vtables,
            guids: adapter::guids(),
            numbers: adapter::numbers(),
            ..Default::default()
        };
        // A method that a template overloads has no one address, so the templates get other names.
        let header = std::fs::read_to_string("/usr/include/directx/dxcore_interface.h").unwrap();
        let (start, rest) = header.split_once("template").unwrap();
        let rest: String = rest
            .split("template")
            .map(|part| format!("template{}", part.replacen('(', "Typed(", 1)))
            .collect();
        let includes =
            &format!("#undef CINTERFACE\n#define INITGUID\n#include <wsl/winadapter.h>\n{start}{rest}");
        let findings = Headers { compiler: &["c++", "-I/usr/include/wsl/stubs"], includes }.compare(&ours);
        assert!(findings.differences.is_empty() && findings.compared > 40, "{findings:#?}");
    }
}
