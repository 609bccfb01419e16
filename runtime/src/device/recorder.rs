//! The hook that sees every call. Files, and making the calls again, are the business of `lumasim-traces`.

use crate::error::Error;
use crate::vocabulary::Call;

/// Is shown bytes in order, in pieces.
pub type Reader<'a> = &'a mut dyn FnMut(&[u8]);

/// A call that has been made.
#[derive(Clone, Copy)]
pub struct Record<'a> {
    /// The call.
    pub call: &'a Call<'a>,
    /// The bytes that it handed over.
    pub payload: &'a [u8],
    /// Shows the bytes that it read back. A frame's are still in emulated memory, which saves a copy.
    pub read: &'a dyn Fn(Reader<'_>),
    /// Why it failed, if it did.
    pub error: Option<&'a Error>,
}

impl<'a> Record<'a> {
    /// A call that succeeded, and neither handed over nor read any bytes.
    pub(crate) fn new(call: &'a Call<'a>) -> Self {
        Self { call, payload: &[], read: &|_| {}, error: None }
    }
}

/// Sees calls in the order in which they take effect. It runs under the device's lock.
pub trait Recorder: Send + Sync {
    /// One call.
    fn record(&self, record: Record<'_>);
}
