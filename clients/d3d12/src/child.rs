//! What all objects of a device have in common: private data, a name, and callbacks at their end.

use std::ops::Deref;
use std::sync::Mutex;

use lumasim_com::{
    Class, Com, Fault, Guid, HResult, Handle, In, Out, Plain, PrivateData, Result, Table, Unknown, WideChar,
    interfaces, lock,
};

use crate::abi::{WKPDID_D3DDebugObjectName, WKPDID_D3DDebugObjectNameW};
use crate::convert::marker;
use crate::device::Device;
use crate::os;

/// The state behind `ID3D12Object` and `ID3DDestructionNotifier`.
#[derive(Default)]
pub struct Object {
    data: PrivateData,
    callbacks: Mutex<Callbacks>,
}

#[derive(Default)]
struct Callbacks {
    last_id: u32,
    /// The id, if the program asked for one; the function; its argument.
    entries: Vec<(Option<u32>, Handle, Handle)>,
}

impl Drop for Object {
    fn drop(&mut self) {
        for (_, function, context) in std::mem::take(&mut lock(&self.callbacks).entries) {
            os::call_destruction_callback(function, context);
        }
    }
}

/// A class that has an [`Object`].
pub trait Named: Class + Sized {
    fn object(&self) -> &Object;
    fn rename(&self, name: &str);
}

/// The part of a [`Child`] that is particular to its class.
pub trait Inner: Send + Sync + 'static {
    /// Passes a name on to the runtime.
    fn rename(&self, _name: &str) {}

    /// Hears that a method without a result code has failed.
    fn spoil(&self, _call: &'static str, _fault: &Fault) {}
}

/// An object of a device. The device comes last, so that it is released last.
pub struct Child<T> {
    inner: T,
    object: Object,
    pub device: Com<Device>,
}

impl<T> Child<T> {
    pub fn new(device: &Device, inner: T) -> Self {
        Self { inner, object: Object::default(), device: device.share() }
    }
}

impl<T> Deref for Child<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.inner
    }
}

impl<T: Inner> Named for Child<T>
where
    Self: Class,
{
    fn object(&self) -> &Object {
        &self.object
    }

    fn rename(&self, name: &str) {
        self.inner.rename(name);
    }
}

/// Makes a [`Child`] a class with these vtables.
macro_rules! child_class {
    ($type:ty: $($table:expr),+ $(,)?) => {
        impl lumasim_com::Class for $type {
            lumasim_com::vtables!($($table,)+ $crate::child::destruction_notifier());

            fn failed(&self, call: &'static str, fault: &lumasim_com::Fault, heard: bool) {
                self.device.messages.add_fault(call, fault);
                if !heard {
                    $crate::child::Inner::spoil(&**self, call, fault);
                }
            }

            fn returned(&self) {
                self.device.returned();
            }
        }
    };
}

/// Implements [`Inner`] for types whose runtime object, at the given field if any, has `set_name`.
macro_rules! named_in_runtime {
    ($($type:ty $(=> $field:ident)?),*) => {$(
        impl $crate::child::Inner for $type {
            fn rename(&self, name: &str) {
                self$(.$field)?.set_name(name);
            }
        }
    )*};
}

pub fn object<T: Named>() -> Table<T> {
    interfaces!(Table::unknown(),
        ID3D12Object = 0xc4fec28f_7966_4e95_9f94_f431cb56c3b8 {
            GetPrivateData: |this: &T, key, size, data| this.object().data.get(key, size, data),
            SetPrivateData: set_private_data,
            SetPrivateDataInterface: |this: &T, key, object| this.object().data.set_interface(key, object),
            SetName: set_name,
        }
    )
}

pub fn device_child<T: Inner>() -> Table<Child<T>>
where
    Child<T>: Class,
{
    interfaces!(object(),
        ID3D12DeviceChild = 0x905db94b_a00c_4140_9df5_2b64ca9ea357 {
            GetDevice: |this: &Child<T>, iid, out| this.device.query(iid, out),
        }
    )
}

pub fn pageable<T: Inner>() -> Table<Child<T>>
where
    Child<T>: Class,
{
    interfaces!(device_child(), ID3D12Pageable = 0x63ee58fb_1268_4835_86da_f008ce62f0d6 {})
}

pub fn destruction_notifier<T: Named>() -> Table<T> {
    interfaces!(Table::unknown(),
        ID3DDestructionNotifier = 0xa06eb39a_50da_425b_8c31_4eecd6c270f3 {
            RegisterDestructionCallback: register_callback,
            UnregisterDestructionCallback: unregister_callback,
        }
    )
}

/// `GetProtectedResourceSession`, of which no object has one.
pub fn no_protected_session<T>(_: &T, _iid: In<Guid>, out: Out<Unknown>) -> Result {
    out.offer(Unknown::ZERO);
    Err(HResult::DXGI_ERROR_NOT_FOUND.into())
}

fn set_private_data<T: Named>(this: &T, key: In<Guid>, size: u32, data: In<u8>) -> Result<HResult> {
    let (key, bytes) = (key.get()?, data.optional_slice(size)?);
    match bytes {
        Some(bytes) if key == WKPDID_D3DDebugObjectName => this.rename(&marker::narrow(bytes)),
        Some(bytes) if key == WKPDID_D3DDebugObjectNameW => this.rename(&marker::wide(bytes)),
        _ => {}
    }
    Ok(this.object().data.set(key, bytes))
}

fn set_name<T: Named>(this: &T, name: In<WideChar>) -> Result {
    let name = name.terminated();
    this.rename(&In::decode(name.as_deref().unwrap_or_default()));
    let bytes: Option<Vec<u8>> =
        name.map(|name| name.into_iter().chain([0]).flat_map(WideChar::to_ne_bytes).collect());
    this.object().data.set(WKPDID_D3DDebugObjectNameW, bytes.as_deref());
    Ok(())
}

fn register_callback<T: Named>(this: &T, function: Handle, context: Handle, out: Out<u32>) -> Result {
    if function == Handle::ZERO {
        return Err(HResult::DXGI_ERROR_INVALID_CALL.into());
    }
    let mut callbacks = lock(&this.object().callbacks);
    callbacks.last_id += u32::from(!out.is_null());
    let id = (!out.is_null()).then_some(callbacks.last_id);
    callbacks.entries.push((id, function, context));
    out.offer(callbacks.last_id);
    Ok(())
}

fn unregister_callback<T: Named>(this: &T, id: u32) -> Result {
    let entries = &mut lock(&this.object().callbacks).entries;
    let index = entries.iter().position(|entry| entry.0 == Some(id)).ok_or(HResult::DXGI_ERROR_NOT_FOUND)?;
    entries.remove(index);
    Ok(())
}
