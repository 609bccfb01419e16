//! `ID3D12Fence1`.

use lumasim_com::{Fault, Handle, Result, interfaces};

use crate::child::{Child, pageable};
use crate::device::Device;
use crate::{os, rt};

pub struct Counter {
    pub raw: rt::Fence,
    pub flags: u32,
}

named_in_runtime!(Counter => raw);

pub type Fence = Child<Counter>;

child_class!(Fence: interfaces!(pageable(),
    ID3D12Fence = 0x0a753dcf_c4d8_4b91_adf6_be5a60d95a76 {
        // The largest value is how a removed device shows.
        GetCompletedValue: |this: &Self| this.raw.completed_value().unwrap_or(u64::MAX),
        SetEventOnCompletion: |this: &Self, value, event| set_event(&this.device, &[(&this.raw, value)], rt::WaitFor::All, event),
        Signal: |this: &Self, value| this.raw.signal(value).map_err(Fault::from),
    }
    ID3D12Fence1 = 0x433685fe_e22b_4ca0_a8db_b5b4f4dd0e4a { GetCreationFlags: |this: &Self| this.flags }
));

impl Fence {
    pub fn wrap(device: &Device, raw: rt::Fence, flags: u32) -> Self {
        Self::new(device, Counter { raw, flags })
    }
}

/// Sets an event when fences reach their values. With no event it waits for that.
pub fn set_event(device: &Device, waits: &[(&rt::Fence, u64)], mode: rt::WaitFor, event: Handle) -> Result {
    if event.0 != 0 {
        let event = os::Event::new(event)?;
        return Ok(device.notify_on_completion(waits, mode, move || event.set())?);
    }
    let (done, waiter) = std::sync::mpsc::channel::<()>();
    device.notify_on_completion(waits, mode, move || drop(done))?;
    // Nothing is sent: the callback closes the channel.
    let _ = waiter.recv();
    Ok(())
}
