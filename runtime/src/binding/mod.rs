//! Descriptors, views, root signatures and compute work.

use serde::{Deserialize, Serialize};

use crate::capture::{Objects, Replay};
use crate::error::{Diagnostic, MessageId};

/// What becomes public.
pub mod api {
    pub use super::BindingError;
}

/// A broken rule.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum BindingError {}

impl Diagnostic for BindingError {
    fn message_id(&self) -> MessageId {
        match *self {}
    }
}

/// A call, as capture records it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "call", rename_all = "snake_case", deny_unknown_fields)]
pub enum BindingCall {}

impl BindingCall {
    pub(crate) fn replay(&self, _objects: &mut Objects, _payload: &[u8]) -> Replay {
        match *self {}
    }
}

/// What a device keeps for views and dispatches.
#[derive(Debug, Default)]
pub(crate) struct DeviceBindings {}

/// What a command list has bound.
#[derive(Debug, Default)]
pub(crate) struct ListBindings {}

/// Runs after the CPU has waited for the GPU, to collect what finished jobs have reported.
pub(crate) fn after_wait(_state: &mut crate::device::State) {}
