//! The options of fences and waits.

use serde::{Deserialize, Serialize};

bitflags::bitflags! {
    /// Who may open a fence.
    #[doc(alias = "D3D12_FENCE_FLAGS")]
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
    #[serde(transparent)]
    pub struct FenceFlags: u32 {
        /// A shared handle can be made for it.
        const SHARED = 0x1;
        /// Another adapter can open it. Needs `SHARED`.
        const SHARED_CROSS_ADAPTER = 0x2;
    }
}

/// How many of its fences a wait needs.
#[doc(alias = "D3D12_MULTIPLE_FENCE_WAIT_FLAGS")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum WaitFor {
    /// Each of them, at any time.
    All,
    /// One.
    Any,
}
