//! The device.

mod addresses;
mod features;
mod makers;
mod resources;
mod sharing;
mod views;
mod vtable;

use std::ops::Deref;
use std::sync::{Mutex, RwLock};

pub use addresses::{Buffers, DescriptorHeaps};
use lumasim_com::{Com, Guid, HResult, In, Out, Plain, Result, Unknown, WeakCom, lock, require};
use lumasim_session::{Api, SessionDevice};

use crate::abi::level;
use crate::child::{Named, Object};
use crate::debug::{Messages, Options, Settings};
use crate::{os, rt};

const IID_DXGI_ADAPTER: Guid = Guid::new(0x2411e7e1_12ac_4ccf_bd14_9798e8534dc0);
const IID_DXCORE_ADAPTER: Guid = Guid::new(0xf0db4c7f_fe5a_42a2_bd62_f2a6cf6fc83e);

/// The fields are dropped in this order, so the runtime's device outlives its objects.
pub struct Device {
    this: WeakCom<Self>,
    object: Object,
    pub options: Options,
    pub messages: Messages,
    pub buffers: RwLock<Buffers>,
    pub descriptor_heaps: RwLock<DescriptorHeaps>,
    exports: sharing::Exports,
    raw: SessionDevice,
    /// The file mappings behind heaps. A job may use one after its heap is released.
    views: Mutex<Vec<os::View>>,
}

impl Deref for Device {
    type Target = rt::Device;

    fn deref(&self) -> &rt::Device {
        &self.raw
    }
}

impl Named for Device {
    fn object(&self) -> &Object {
        &self.object
    }

    fn rename(&self, _name: &str) {}
}

impl Device {
    pub fn open(options: Options) -> Result<Com<Self>> {
        let configure = |builder: rt::DeviceBuilder| {
            let validates = options.debug_layer && options.gpu_based_validation;
            builder.conformant(true).debug_layer(options.debug_layer).gpu_based_validation(validates)
        };
        let raw = lumasim_session::open_device(Api::Direct3D, configure).map_err(|_| HResult::E_FAIL)?;
        let (object, buffers, descriptor_heaps, exports, views) = Default::default();
        let messages = Messages::new(options.debug_layer);
        Ok(Com::new_cyclic(|this| Self {
            this,
            object,
            options,
            messages,
            buffers,
            descriptor_heaps,
            exports,
            raw,
            views,
        }))
    }

    /// A reference for a child.
    pub fn share(&self) -> Com<Self> {
        self.this.upgrade().expect("whoever calls a device holds a reference to it")
    }

    /// Runs after each call on the device or a child of it.
    #[inline]
    pub fn returned(&self) {
        if self.options.debug_layer {
            self.messages.add_from_runtime(self.take_messages());
        }
    }
}

/// The process's one device, as long as that lives and is not removed.
pub fn singleton() -> Result<Com<Device>> {
    static DEVICE: Mutex<WeakCom<Device>> = Mutex::new(WeakCom::NONE);
    let mut known = lock(&DEVICE);
    let living = known.upgrade().filter(|device| device.removed_reason().is_none());
    let device = living.map_or_else(|| Device::open(Settings::global().get()), Ok)?;
    *known = device.downgrade();
    Ok(device)
}

/// `D3D12CreateDevice`. With no place for the device, it only checks its arguments.
pub fn create(
    adapter: Unknown,
    wanted: u32,
    iid: In<Guid>,
    out: Out<Unknown>,
    open: impl FnOnce() -> Result<Com<Device>>,
) -> Result<HResult> {
    out.offer(Unknown::ZERO);
    let is_adapter = || adapter.implements(IID_DXGI_ADAPTER) || adapter.implements(IID_DXCORE_ADAPTER);
    require(adapter.is_null() || is_adapter(), "the object is no adapter")?;
    match wanted {
        level::LEVEL_1_0_GENERIC
        | level::LEVEL_1_0_CORE
        | level::LEVEL_11_0
        | level::LEVEL_11_1
        | level::LEVEL_12_0 => {}
        level::LEVEL_12_1 | level::LEVEL_12_2 => return Err(HResult::DXGI_ERROR_UNSUPPORTED.into()),
        _ => require(false, "the feature level is not one of Direct3D 12's")?,
    }
    if out.is_null() { Ok(HResult::S_FALSE) } else { open()?.query(iid, out).map(|()| HResult::S_OK) }
}
