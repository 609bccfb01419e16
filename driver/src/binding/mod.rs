//! Descriptors, root signatures, pipelines and dispatches.

use crate::Driver;

/// The DDI's functions for views and compute work.
pub trait BindingDdi {}

impl BindingDdi for Driver {}

/// What the driver keeps for them.
#[derive(Debug, Default)]
pub(crate) struct BindingState {}

impl Driver {
    /// Stores the descriptors that were written since the last submission.
    pub(crate) fn flush_descriptors(&mut self) {}
}
