//! The gate as a layer above the runtime uses it, such as D3D11On12. Its calls are then refused on a removed
//! device, reported to the debug layer and captured, as the runtime's own are.

use super::gate::Device;
use super::object::Object;
use crate::error::Result;
use crate::vocabulary::{Call, ObjectId};

/// Makes a call that checks the layer's own rules. `check` must make no call on the device.
pub fn layer_call<'a, T>(
    device: &Device,
    describe: impl FnOnce() -> Call<'a>,
    check: impl FnOnce() -> Result<T>,
) -> Result<T> {
    device.call(describe, |_| check())
}

/// Makes a call that gives an object of the layer's own, which messages call a `kind`.
pub fn layer_create<'a, T>(
    device: &Device,
    kind: &str,
    describe: impl FnOnce(ObjectId) -> Call<'a>,
    check: impl FnOnce() -> Result<T>,
) -> Result<(Object, T)> {
    device.create(describe, &[], |state, id| check().inspect(|_| state.register(id, kind, |_| ())))
}

/// Checks that an object was made by a device.
pub fn check_owner(device: &Device, object: &Object) -> Result<()> {
    device.owns(object)
}
