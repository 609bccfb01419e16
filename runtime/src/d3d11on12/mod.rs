//! D3D11On12 resource wrapping.

use serde::{Deserialize, Serialize};

use crate::capture::{Objects, Replay};
use crate::error::{Diagnostic, MessageId};

/// What becomes public.
pub mod api {
    pub use super::WrapError;
}

/// A broken rule.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum WrapError {}

impl Diagnostic for WrapError {
    fn message_id(&self) -> MessageId {
        match *self {}
    }
}

/// A call, as capture records it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "call", rename_all = "snake_case", deny_unknown_fields)]
pub enum WrapCall {}

impl WrapCall {
    pub(crate) fn replay(&self, _objects: &mut Objects, _payload: &[u8]) -> Replay {
        match *self {}
    }
}
