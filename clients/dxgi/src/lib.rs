//! `dxgi.dll`: a factory that lists lumasim's adapter. There are no outputs and no swap chains.

#![allow(unsafe_code, reason = "exported functions")]

mod adapter;
mod factory;

use lumasim_com::{Com, Fault, Guid, HResult, In, Out, Plain, Result, Unknown, export, require};

use crate::factory::Factory;

const CREATE_FACTORY_DEBUG: u32 = 1;

fn create_factory(flags: u32, iid: In<Guid>, out: Out<Unknown>) -> Result {
    out.offer(Unknown::ZERO);
    require(flags & !CREATE_FACTORY_DEBUG == 0, "a flag is unknown")?;
    Com::new_cyclic(|this| Factory::new(this, flags)).query(iid, out)
}

#[unsafe(no_mangle)]
extern "system" fn CreateDXGIFactory(iid: In<Guid>, out: Out<Unknown>) -> HResult {
    export("CreateDXGIFactory", || create_factory(0, iid, out))
}

#[unsafe(no_mangle)]
extern "system" fn CreateDXGIFactory1(iid: In<Guid>, out: Out<Unknown>) -> HResult {
    export("CreateDXGIFactory1", || create_factory(0, iid, out))
}

#[unsafe(no_mangle)]
extern "system" fn CreateDXGIFactory2(flags: u32, iid: In<Guid>, out: Out<Unknown>) -> HResult {
    export("CreateDXGIFactory2", || create_factory(flags, iid, out))
}

/// Answers as Windows does without its graphics tools. The debug layer is the device's.
#[unsafe(no_mangle)]
extern "system" fn DXGIGetDebugInterface1(_flags: u32, _iid: In<Guid>, out: Out<Unknown>) -> HResult {
    export("DXGIGetDebugInterface1", || {
        out.set(Unknown::ZERO).and(Err::<(), Fault>(HResult::E_NOINTERFACE.into()))
    })
}

/// A promise of the program's that needs no answer: the adapter is never removed.
#[unsafe(no_mangle)]
extern "system" fn DXGIDeclareAdapterRemovalSupport() -> HResult {
    HResult::S_OK
}

/// The vtable of `IDXGIObject`, for a class with a field `data` and a method `parent`.
macro_rules! object {
    () => {
        lumasim_com::interfaces!(lumasim_com::Table::<Self>::unknown(),
            IDXGIObject = 0xaec22fb8_76f3_4639_9be0_28eb43a67a2e {
                SetPrivateData: |this: &Self, key: In<Guid>, size: u32, data: In<u8>| -> Result<HResult> {
                    Ok(this.data.set(key.get()?, data.optional_slice(size)?))
                },
                SetPrivateDataInterface: |this: &Self, key, object| this.data.set_interface(key, object),
                GetPrivateData: |this: &Self, key, size, data| this.data.get(key, size, data),
                GetParent: Self::parent,
            }
        )
    };
}
use object;

#[cfg(test)]
mod tests {
    use lumasim_com::Class;
    use lumasim_com::audit::{Declarations, Headers};

    #[test]
    #[ignore = "needs mingw-w64"]
    fn declarations_agree_with_the_headers() {
        let vtables = [super::Factory::vtables(), super::adapter::Adapter::vtables()].into_iter().flatten();
        let ours = Declarations {
            layouts: super::adapter::layouts(),
            vtables: vtables.collect(),
            ..Default::default()
        };
        let includes = "#define INITGUID\n#include <dxgi1_6.h>";
        let findings = Headers { compiler: &["x86_64-w64-mingw32-g++"], includes }.compare(&ours);
        assert!(findings.differences.is_empty() && findings.absent.is_empty(), "{findings:#?}");
    }
}
