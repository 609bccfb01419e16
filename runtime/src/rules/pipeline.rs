//! Matching a shader's registers with a root signature.

use std::sync::Arc;

use lumasim_isa::shader::Slot;

use super::root_signature::{Layout, Source};
use crate::vocabulary::Bytes;

/// What a dispatch needs of a pipeline. A command list that holds this does not keep the pipeline alive.
#[derive(Debug)]
pub(crate) struct Linked {
    pub code: Bytes,
    pub layout: Arc<Layout>,
    pub slots: Vec<(Slot, Source)>,
    pub group_size: [u32; 3],
}
