//! What a process tells `run`. Both ends come from one build, so the encoding is free to change.

use std::borrow::Cow;

use borsh::{BorshDeserialize, BorshSerialize};
use lumasim_timing::Event;

pub(crate) const VERSION: &str = env!("CARGO_PKG_VERSION");

/// A device's number in its process.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, BorshSerialize, BorshDeserialize)]
pub(crate) struct DeviceNumber(pub u64);

#[derive(Debug, BorshSerialize, BorshDeserialize)]
pub(crate) enum Message<'a> {
    /// The first message. It alone keeps its form, so that libraries of another release are told apart.
    Hello {
        version: String,
        program: String,
    },
    /// A device was made, with this profile as TOML.
    Opened {
        device: DeviceNumber,
        profile: String,
    },
    Device(DeviceNumber, News<'a>),
    Unsupported(Cow<'a, str>),
    Warning(Cow<'a, str>),
    CaptureFailed(String),
}

/// What happens on a device.
#[derive(Debug, BorshSerialize, BorshDeserialize)]
pub(crate) enum News<'a> {
    /// The GPU has taken work whose events are yet to come.
    Backlog,
    Event {
        event: Cow<'a, Event>,
        ends_backlog: bool,
    },
    Removed(String),
    Closed,
}
