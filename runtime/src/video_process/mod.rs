//! The video processor.

use serde::{Deserialize, Serialize};

use crate::capture::{Objects, Replay};
use crate::error::{Diagnostic, MessageId};

/// What becomes public.
pub mod api {
    pub use lumasim_driver::video_process::{ChromaSiting, ColorModel, ColorRange, ColorSpace, Orientation};

    pub use super::VideoProcessError;
}

/// A broken rule.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum VideoProcessError {}

impl Diagnostic for VideoProcessError {
    fn message_id(&self) -> MessageId {
        match *self {}
    }
}

/// A call, as capture records it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "call", rename_all = "snake_case", deny_unknown_fields)]
pub enum VideoProcessCall {}

impl VideoProcessCall {
    pub(crate) fn replay(&self, _objects: &mut Objects, _payload: &[u8]) -> Replay {
        match *self {}
    }
}
