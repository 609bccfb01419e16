//! What the devices of one capture share.

use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use super::pointers::Pointers;
use super::recorder::{Record, Recorder};
use super::sync::lock;
use crate::vocabulary::{Call, ObjectId};

/// The type that [`DeviceBuilder::capture`](crate::d3d12::DeviceBuilder::capture) takes a reference to: a
/// recorder, and the numbering of its devices' objects. A `trace::Capture` has one.
#[derive(Clone, Default)]
pub struct CaptureSession {
    last_id: Arc<AtomicU64>,
    recording: Option<Arc<Recording>>,
}

pub(crate) struct Recording {
    pub recorder: Arc<dyn Recorder>,
    /// They are the capture's and no device's, since one device can read what was written for another.
    pub pointers: Mutex<Pointers>,
}

impl CaptureSession {
    /// A session that shows its calls to `recorder`.
    #[doc(hidden)]
    pub fn new(recorder: Arc<dyn Recorder>) -> Self {
        Self {
            last_id: Arc::default(),
            recording: Some(Arc::new(Recording { recorder, pointers: Mutex::default() })),
        }
    }

    /// Leaves some ids unused, for the objects of another process.
    #[doc(hidden)]
    pub fn skip_ids(&self, count: u64) {
        self.last_id.fetch_add(count, Ordering::Relaxed);
    }

    pub(crate) fn next_id(&self) -> ObjectId {
        ObjectId(self.last_id.fetch_add(1, Ordering::Relaxed) + 1)
    }

    #[inline]
    pub(crate) fn recorder(&self) -> Option<&dyn Recorder> {
        self.recording.as_ref().map(|recording| &*recording.recorder)
    }

    /// Records a call that cannot fail.
    pub(crate) fn record<'a>(&self, describe: impl FnOnce() -> Call<'a>) {
        if let Some(recorder) = self.recorder() {
            recorder.record(Record::new(&describe()));
        }
    }

    /// Runs `body` if there is a capture.
    #[inline]
    pub(crate) fn with_pointers(&self, body: impl FnOnce(&mut Pointers, &dyn Recorder)) {
        if let Some(recording) = &self.recording {
            body(&mut lock(&recording.pointers), &*recording.recorder);
        }
    }
}

impl AsRef<Self> for CaptureSession {
    fn as_ref(&self) -> &Self {
        self
    }
}

impl fmt::Debug for CaptureSession {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CaptureSession").field("recording", &self.recording.is_some()).finish()
    }
}
