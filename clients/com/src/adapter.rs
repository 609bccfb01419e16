//! The one adapter, as DXGI, DXCore and the device all describe it.

use crate::{HResult, Result};

crate::structures! { "":
    LUID { LowPart: u32, HighPart: i32 }
}

/// Its locally unique id, which spells `LUMA`.
pub const ID: LUID = LUID { LowPart: u32::from_be_bytes(*b"LUMA"), HighPart: 0 };
/// No PCI vendor has an id this large, so no program takes the adapter for a known GPU.
pub const VENDOR: u32 = 0x1_4c53;
/// Its device id.
pub const DEVICE: u32 = 1;
/// Its driver's version, in four parts of 16 bits. The first is that of WDDM 3.2 drivers.
pub const DRIVER_VERSION: u64 = 32 << 48 | 1 << 16;

impl LUID {
    /// Whether it is the adapter's.
    pub fn is_ours(self) -> bool {
        (self.LowPart, self.HighPart) == (ID.LowPart, ID.HighPart)
    }
}

/// What the chosen profile makes of the adapter.
#[derive(Clone, Debug)]
pub struct Description {
    /// `lumasim (PROFILE)`.
    pub name: String,
    /// The bytes of the GPU's own memory.
    pub dedicated_bytes: u64,
    /// The bytes of system memory that it can use.
    pub shared_bytes: u64,
}

impl Description {
    /// Reads the profile that the environment names.
    pub fn new() -> Result<Self> {
        let profile = lumasim_session::profile().map_err(|_| HResult::E_FAIL)?;
        let caps = profile.caps();
        let name = format!("lumasim ({})", profile.name());
        Ok(Self { name, dedicated_bytes: caps.l1_bytes, shared_bytes: caps.l0_bytes })
    }

    /// Whether it has no memory of its own.
    pub const fn is_integrated(&self) -> bool {
        self.dedicated_bytes == 0
    }

    /// The budget, use, reservable bytes and reserved bytes of a segment group: 0 is local and 1 is not.
    /// The adapter's libraries do not see the devices, so the use is given as zero.
    pub fn memory(&self, node: u32, group: u32, reserved: u64) -> Result<[u64; 4]> {
        crate::require(node == 0 && group < 2, "there is one node, with two segment groups")?;
        let budgets = if self.is_integrated() {
            [self.shared_bytes, 0]
        } else {
            [self.dedicated_bytes, self.shared_bytes]
        };
        let budget = budgets[group as usize];
        Ok([budget, 0, budget / 2, reserved])
    }
}
