//! `ID3D12CommandQueue`.

use lumasim_com::{ByValue, Fault, In, Out, Ref, Result, Unknown, Void, interfaces, require};

use super::Fence;
use crate::abi::{COMMAND_QUEUE_DESC, priority};
use crate::child::{Child, Inner, pageable};
use crate::convert::{self, marker};
use crate::device::Device;
use crate::list::List;
use crate::unimplemented::refused;
use crate::{os, rt};

/// `D3D12_COMMAND_QUEUE_FLAG_DISABLE_GPU_TIMEOUT`.
const KNOWN_FLAGS: u32 = 1;

pub struct Ring {
    raw: rt::CommandQueue,
    desc: COMMAND_QUEUE_DESC,
}

impl Inner for Ring {
    fn rename(&self, name: &str) {
        self.raw.set_name(name);
    }
}

pub type Queue = Child<Ring>;

child_class!(Queue: interfaces!(pageable(),
    ID3D12CommandQueue = 0x0ec870a6_5d7e_4c22_8cfc_5baae07616ed {
        UpdateTileMappings | CopyTileMappings: refused,
        ExecuteCommandLists: Self::execute,
        SetMarker: |this: &Self, encoding, data, size| -> Void { Ok(this.raw.set_marker(&marker::text(encoding, data, size)?)?) },
        BeginEvent: |this: &Self, encoding, data, size| -> Void { Ok(this.raw.begin_event(&marker::text(encoding, data, size)?)?) },
        EndEvent: |this: &Self| -> Void { Ok(this.raw.end_event()?) },
        Signal: |this: &Self, fence: Ref<Fence>, value| -> Result { Ok(this.raw.signal(&fence.get()?.raw, value)?) },
        Wait: |this: &Self, fence: Ref<Fence>, value| -> Result { Ok(this.raw.wait(&fence.get()?.raw, value)?) },
        GetTimestampFrequency: |this: &Self, out: Out<u64>| out.set(this.raw.timestamp_frequency()),
        GetClockCalibration: Self::calibrate,
        GetDesc: |this: &Self| ByValue(this.desc),
    }
));

impl Queue {
    pub fn make(device: &Device, desc: COMMAND_QUEUE_DESC) -> Result<Self> {
        convert::node_mask(desc.NodeMask)?;
        require(desc.Flags & !KNOWN_FLAGS == 0, "a flag is unknown")?;
        require(matches!(desc.Priority, priority::NORMAL | priority::HIGH), "the priority is not to be had")?;
        let raw = device.create_command_queue(convert::list_kind(desc.Type)?)?;
        Ok(Self::new(device, Ring { raw, desc: COMMAND_QUEUE_DESC { NodeMask: 1, ..desc } }))
    }

    /// Work that cannot run removes the device, as in Direct3D: the program has no other way to learn of it.
    fn execute(&self, count: u32, lists: In<Unknown>) -> Void {
        let submit = || -> Result {
            let lists = lists.slice(count)?.iter().map(List::submitted).collect::<Result<Vec<_>>>()?;
            self.raw.execute(&lists.iter().map(|list| &list.raw).collect::<Vec<_>>()).map_err(Fault::from)
        };
        Ok(submit().inspect_err(|_| self.device.remove())?)
    }

    fn calibrate(&self, gpu: Out<u64>, cpu: Out<u64>) -> Result {
        gpu.set(self.raw.clock_calibration()?).and_then(|()| cpu.set(os::performance_counter()))
    }
}
