//! Fences.

use std::sync::Arc;

use lumasim_driver::ddi;
use lumasim_timing::{CpuOp, FenceId};
use serde::{Deserialize, Serialize};

use crate::binding;
use crate::capture::{CoreCall, ObjectId};
use crate::device::{Device, Object, State};
use crate::error::{Diagnostic, Error, HResult, MessageId, Result};
use crate::sharing::FencePeers;

message_ids! {
    CREATE_FENCE_INVALID_FLAGS = 1007,
    LUMASIM_WAIT_NEVER_ENDS = 100_003,
}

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

/// A fence that cannot be made, or a wait that cannot end.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it")]
pub enum FenceError {
    #[error("{flags:?} are no valid fence flags: SHARED_CROSS_ADAPTER needs SHARED")]
    Flags { flags: FenceFlags },
    #[error(
        "the wait for {fence} to reach {value} would never end: it is at {reached} and no work that can run signals it{}",
        stalls.iter().map(|stall| format!("; {stall}")).collect::<String>()
    )]
    NeverSignalled { fence: String, value: u64, reached: u64, stalls: Vec<String> },
}

impl Diagnostic for FenceError {
    fn message_id(&self) -> MessageId {
        match self {
            Self::Flags { .. } => MessageId::CREATE_FENCE_INVALID_FLAGS,
            Self::NeverSignalled { .. } => MessageId::LUMASIM_WAIT_NEVER_ENDS,
        }
    }

    fn hresult(&self) -> HResult {
        match self {
            Self::Flags { .. } => HResult::E_INVALIDARG,
            Self::NeverSignalled { .. } => HResult::DXGI_ERROR_WAIT_TIMEOUT,
        }
    }
}

/// A counter that queues and the CPU set and wait for.
#[doc(alias = "ID3D12Fence")]
#[derive(Clone, Debug)]
pub struct Fence(pub(crate) Arc<FenceInner>);

#[derive(Debug)]
pub(crate) struct FenceInner {
    pub object: Object,
    pub timeline: Timeline,
    pub flags: FenceFlags,
    pub peers: Arc<FencePeers>,
}

/// A fence as the order tracker and the driver know it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Timeline {
    pub id: ObjectId,
    pub ddi: ddi::Fence,
}

impl Timeline {
    pub fn new(state: &mut State, id: ObjectId, value: u64) -> Result<Self> {
        let timeline = Self { id, ddi: state.driver.create_fence().map_err(Error::driver)? };
        if value != 0 {
            timeline.signal(state, value)?;
        }
        Ok(timeline)
    }

    pub fn value(self, state: &State) -> Result<u64> {
        state.driver.fence_value(self.ddi).map_err(Error::driver)
    }

    pub fn signal(self, state: &mut State, value: u64) -> Result<()> {
        state.order.cpu_signal(self.id, value);
        state.order.advance(&mut state.info, &state.labels);
        state.driver.signal(self.ddi, value).map_err(Error::driver)
    }

    /// A wait of the modelled CPU.
    pub fn wait(self, state: &mut State, value: u64) -> Result<()> {
        let reached = self.value(state)?;
        if reached < value {
            let (fence, stalls) = (state.labels.get(self.id), state.order.stalls(&state.labels));
            return Err(FenceError::NeverSignalled { fence, value, reached, stalls }.into());
        }
        state.driver.note(CpuOp::Wait { fence: FenceId(self.ddi.0.0), value }).map_err(Error::driver)?;
        self.complete(state, value)
    }

    /// A wait of the host only, for a value that will be reached.
    pub fn complete(self, state: &mut State, value: u64) -> Result<()> {
        state.driver.complete(self.ddi, value).map_err(Error::driver)?;
        state.order.cpu_wait(self.id, value);
        binding::after_wait(state);
        Ok(())
    }
}

impl Device {
    /// Makes a fence.
    #[doc(alias = "CreateFence")]
    pub fn create_fence(&self, initial_value: u64, flags: FenceFlags) -> Result<Fence> {
        let call = |fence| CoreCall::CreateFence { device: self.id(), fence, initial_value, flags };
        let (object, timeline) = self.create(call, &[], |state, id| {
            let valid = [FenceFlags::empty(), FenceFlags::SHARED, FenceFlags::all()].contains(&flags);
            ensure!(valid, FenceError::Flags { flags });
            new_fence(state, id, initial_value)
        })?;
        Ok(Fence::assemble(object, timeline, flags, Arc::new(FencePeers::new(initial_value))))
    }
}

pub(crate) fn new_fence(state: &mut State, id: ObjectId, value: u64) -> Result<Timeline> {
    let timeline = Timeline::new(state, id, value)?;
    state.register(id, "fence", |_| ());
    Ok(timeline)
}

impl Fence {
    pub(crate) fn assemble(
        object: Object,
        timeline: Timeline,
        flags: FenceFlags,
        peers: Arc<FencePeers>,
    ) -> Self {
        let fence = Self(Arc::new(FenceInner { object, timeline, flags, peers }));
        if flags.contains(FenceFlags::SHARED) {
            fence.join_peers();
        }
        fence
    }

    /// Sets the value from the CPU.
    #[doc(alias = "Signal")]
    pub fn signal(&self, value: u64) -> Result<()> {
        let call = || CoreCall::SignalFence { fence: self.id(), value };
        self.device().call(call, |state| self.0.timeline.signal(state, value))?;
        self.device().relay_shared_fences();
        Ok(())
    }

    /// Blocks until the value is at least `value`.
    ///
    /// The signal must have been submitted already. A wait that only a later call could end is an error
    /// and not a hang, since the outcome must not depend on the timing of the host's threads.
    #[doc(alias = "SetEventOnCompletion")]
    pub fn wait(&self, value: u64) -> Result<()> {
        let call = || CoreCall::WaitForFence { fence: self.id(), value };
        self.device().call(call, |state| self.0.timeline.wait(state, value))
    }

    /// The value once all submitted work that can run has run. It waits for that work, so that the answer
    /// does not depend on the host's speed.
    #[doc(alias = "GetCompletedValue")]
    pub fn completed_value(&self) -> Result<u64> {
        let call = || CoreCall::GetCompletedValue { fence: self.id() };
        let bytes = self.device().call_reading(call, |state| {
            let value = self.0.timeline.value(state)?;
            self.0.timeline.wait(state, value).map(|()| value.to_le_bytes())
        });
        bytes.map(u64::from_le_bytes)
    }

    /// Sets what messages call it.
    #[doc(alias = "SetName")]
    pub fn set_name(&self, name: &str) {
        self.0.object.set_name(name);
    }

    pub(crate) fn id(&self) -> ObjectId {
        self.0.object.id
    }

    pub(crate) fn device(&self) -> &Device {
        &self.0.object.device
    }
}
