//! Every call as data, and the way back from data to the ordinary API. Each area is one table, whose rows
//! have a call's arguments and how it is made again.

#![allow(missing_docs, reason = "each variant is the API call of its name, and each field its argument")]

/// Declares an area's calls. A row's expression has the arguments, the objects and the payload, and gives
/// what the call read back.
macro_rules! area {
    (
        $(#[$doc:meta])* $area:ident($objects:ident, $payload:ident);
        $($(#[$name:meta])* $call:ident { $($(#[$form:meta])* $argument:ident: $type:ty),* $(,)? } => $play:expr;)*
    ) => {
        $(#[$doc])*
        #[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
        #[serde(tag = "call", rename_all = "snake_case", deny_unknown_fields)]
        pub enum $area {
            $($(#[$name])* $call { $($(#[$form])* $argument: $type),* },)*
        }

        impl $area {
            pub(super) fn replay(self, $objects: &mut super::Objects, $payload: &[u8]) -> super::Played {
                match self {
                    $(Self::$call { $($argument),* } => Ok($play.into()),)*
                }
            }
        }
    };
}

mod binding;
mod commands;
mod core;
mod names;
mod objects;
mod video_process;
mod wrap;

use std::sync::LazyLock;

use serde::{Deserialize, Deserializer, Serialize};

pub use self::binding::BindingCall;
pub use self::commands::CommandCall;
pub use self::core::CoreCall;
pub use self::objects::{Objects, Played, ReplayError, Returned};
pub use self::video_process::VideoProcessCall;
pub use self::wrap::WrapCall;

macro_rules! calls {
    ($($variant:ident($area:ty),)*) => {
        /// Any API call. It refers to objects by id, and never to an address. The names of its variants
        /// and fields are part of the trace format: none may change, and a new field needs a
        /// `#[serde(default)]` that keeps the old behaviour.
        #[derive(Clone, Debug, PartialEq, Serialize)]
        #[serde(untagged)]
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
            pub fn replay(&self, objects: &mut Objects, payload: &[u8]) -> Played {
                match self {
                    $(Self::$variant(call) => call.clone().replay(objects, payload),)*
                }
            }
        }
    };
}

calls! {
    Core(CoreCall),
    Command(CommandCall),
    Binding(BindingCall),
    VideoProcess(VideoProcessCall),
    Wrap(WrapCall),
}
