//! The runtime's half of capture and replay: every call as data, a hook that sees them, and the way back
//! from data to calls. Files are the business of `lumasim-traces`.

mod call;
mod names;
mod objects;
mod replay;

use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, LazyLock};

pub use call::{CoreCall, Location};
pub use objects::{Objects, Replay, ReplayError, Returned};
use serde::{Deserialize, Deserializer, Serialize};

pub use crate::binding::BindingCall;
pub use crate::d3d11on12::WrapCall;
use crate::error::Error;
pub use crate::video_process::VideoProcessCall;

/// An object's number in its session.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct ObjectId(pub u64);

impl fmt::Display for ObjectId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{}", self.0)
    }
}

macro_rules! calls {
    ($($variant:ident($area:ty),)*) => {
        /// Any API call. It refers to objects by id, and never to an address. The names of its variants
        /// and fields are part of the trace format: none may change, and a new field needs a
        /// `#[serde(default)]` that keeps the old behaviour.
        #[derive(Clone, Debug, PartialEq, Serialize)]
        #[serde(untagged)]
        #[allow(missing_docs, reason = "one variant for each area of the API")]
        pub enum Call {
            $($variant($area),)*
        }

        $(impl From<$area> for Call {
            fn from(call: $area) -> Self {
                Self::$variant(call)
            }
        })*

        impl Call {
            /// The name of every call.
            pub fn names() -> impl Iterator<Item = &'static str> {
                [$(names::of::<$area>()),*].into_iter().flatten().copied()
            }

            /// Reads a call whose `call` field is `name`, and gives that name back with it. `None` if there
            /// is no such call. An untagged enum would try each area in turn, and lose the error.
            pub fn deserialize_named<'de, D: Deserializer<'de>>(
                name: &str,
                fields: D,
            ) -> Option<Result<(&'static str, Self), D::Error>> {
                $({
                    static NAMES: LazyLock<&[&str]> = LazyLock::new(names::of::<$area>);
                    if let Some(&name) = NAMES.iter().find(|&&known| known == name) {
                        return Some(<$area>::deserialize(fields).map(|call| (name, call.into())));
                    }
                })*
                None
            }

            /// Makes the call again, on the objects that earlier replayed calls have made.
            pub fn replay(&self, objects: &mut Objects, payload: &[u8]) -> Replay {
                match self {
                    $(Self::$variant(call) => call.replay(objects, payload),)*
                }
            }
        }
    };
}

calls! {
    Core(CoreCall),
    Binding(BindingCall),
    VideoProcess(VideoProcessCall),
    Wrap(WrapCall),
}

/// Is shown bytes in order, in pieces.
pub type Reader<'a> = &'a mut dyn FnMut(&[u8]);

/// A call that has been made.
#[derive(Clone, Copy)]
pub struct Record<'a> {
    /// The call.
    pub call: &'a Call,
    /// The bytes that it handed over.
    pub payload: &'a [u8],
    /// Shows the bytes that it read back. A frame's are still in emulated memory, which saves a copy.
    pub read: &'a dyn Fn(Reader<'_>),
    /// Why it failed, if it did.
    pub error: Option<&'a Error>,
}

/// Sees calls in the order in which they take effect. It runs under the device's lock.
pub trait Recorder: Send + Sync {
    /// One call.
    fn record(&self, record: Record<'_>);
}

/// What the devices of one capture share: a recorder, and the numbering of their objects.
#[derive(Clone, Default)]
pub struct Session {
    last_id: Arc<AtomicU64>,
    recorder: Option<Arc<dyn Recorder>>,
}

impl Session {
    /// A session that shows its calls to `recorder`.
    pub fn new(recorder: Arc<dyn Recorder>) -> Self {
        Self { last_id: Arc::default(), recorder: Some(recorder) }
    }

    pub(crate) fn next_id(&self) -> ObjectId {
        ObjectId(self.last_id.fetch_add(1, Ordering::Relaxed) + 1)
    }

    #[inline]
    pub(crate) fn recorder(&self) -> Option<&dyn Recorder> {
        self.recorder.as_deref()
    }

    /// Records a call that cannot fail.
    pub(crate) fn record(&self, call: CoreCall) {
        if let Some(recorder) = self.recorder() {
            recorder.record(Record { call: &call.into(), payload: &[], read: &|_| {}, error: None });
        }
    }
}

impl AsRef<Self> for Session {
    fn as_ref(&self) -> &Self {
        self
    }
}

impl fmt::Debug for Session {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Session").field("recording", &self.recorder.is_some()).finish()
    }
}
