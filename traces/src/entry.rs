//! One recorded call.

use std::borrow::Cow;
use std::fmt;
use std::time::Duration;

use borsh::{BorshDeserialize, BorshSerialize};
use lumasim_runtime::d3d12::{self, FrameStart};
use lumasim_runtime::hooks::ObjectId;
use lumasim_timing::{Profile, ProfileError};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::calls::{Call, CoreCall};
use crate::hash::Hash;

/// A call with its outcome. Its payload travels beside it.
#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub label: CallLabel,
    pub call: Call,
    pub outcome: Outcome,
}

/// What messages call an entry. Its number counts from 1, and so is its line in a dump.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct CallLabel {
    pub number: u64,
    pub name: &'static str,
}

/// What a replay checks of a call.
#[derive(Clone, Debug, Default, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub(crate) struct Outcome {
    /// The hash of the bytes that it read back.
    pub read: Option<Hash>,
    pub error: Option<Failure>,
}

/// A recorded error. Only the HRESULT is checked, so that later releases can word their messages anew.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, BorshSerialize, BorshDeserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Failure {
    pub hresult: String,
    #[serde(default)]
    pub message_id: String,
    #[serde(default)]
    pub message: String,
}

impl From<&d3d12::Error> for Failure {
    fn from(error: &d3d12::Error) -> Self {
        let (hresult, message_id) = (error.hresult().to_string(), error.message_id().to_string());
        Self { hresult, message_id, message: error.to_string() }
    }
}

impl fmt::Display for CallLabel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "call {} ({})", self.number, self.name)
    }
}

impl Entry {
    pub fn core(&self) -> Option<&CoreCall> {
        if let Call::Core(call) = &self.call { Some(call) } else { None }
    }

    /// Whether it puts out a frame.
    pub fn is_frame(&self) -> bool {
        self.outcome.error.is_none() && matches!(self.core(), Some(CoreCall::ReadFrame { .. }))
    }

    /// Whether it reads memory, a frame's or any other.
    pub fn reads_memory(&self) -> bool {
        use CoreCall::{ReadExistingHeap, ReadFrame, ReadFromSubresource, ReadMapped, ReadPointer};
        matches!(
            self.core(),
            Some(
                ReadFrame { .. }
                    | ReadMapped { .. }
                    | ReadPointer { .. }
                    | ReadFromSubresource { .. }
                    | ReadExistingHeap { .. }
            )
        )
    }

    /// The command list that it is a call on.
    pub fn list(&self) -> Option<ObjectId> {
        self.fields().get("list")?.as_u64().map(ObjectId)
    }

    /// The call's name and arguments.
    pub fn fields(&self) -> Map<String, Value> {
        // By way of text, since `to_value` would widen 0.1f32 to 0.10000000149011612.
        let text = serde_json::to_vec(&self.call).expect("a call is plain data");
        serde_json::from_slice(&text).expect("a call is a JSON object")
    }
}

/// Reads a call's JSON, and gives its name with it. The error says what is wrong, but not where.
pub(crate) fn parse_call(json: &[u8]) -> Result<(&'static str, Call), String> {
    #[derive(Deserialize)]
    struct Tag<'a> {
        #[serde(borrow)]
        call: Cow<'a, str>,
    }
    let name = match leading_name(json) {
        Some(name) => String::from_utf8_lossy(name),
        None => serde_json::from_slice::<Tag<'_>>(json).map_err(without_position)?.call,
    };
    let parsed = Call::deserialize_named(&name, &mut serde_json::Deserializer::from_slice(json));
    parsed.ok_or_else(|| unknown_call(&name))?.map_err(without_position)
}

/// The name in a call's JSON, if it stands first as in all that this crate writes. That spares a pass over
/// the rest.
pub(crate) fn leading_name(json: &[u8]) -> Option<&[u8]> {
    json.strip_prefix(br#"{"call":""#)?.split(|&byte| byte == b'"').next()
}

fn unknown_call(name: &str) -> String {
    // A lost quote can make a whole payload the name, which is slow to compare and of no use to show.
    if let Some((end, _)) = name.char_indices().nth(64) {
        return format!("unknown call `{}...`", &name[..end]);
    }
    let hint = lumasim_timing::closest(name, Call::names()).map(|known| format!("; did you mean `{known}`?"));
    format!("unknown call `{name}`{}", hint.unwrap_or_default())
}

pub(crate) fn without_position(error: serde_json::Error) -> String {
    let (message, position) =
        (error.to_string(), format!(" at line {} column {}", error.line(), error.column()));
    message.strip_suffix(&position).unwrap_or(&message).to_owned()
}

/// The `profile` of a `create_device`.
pub(crate) fn parse_profile(text: &str) -> Result<Profile, ProfileError> {
    if text.contains('=') { Profile::from_toml(text) } else { Profile::builtin(text) }
}

/// A paced frame's arrival and period.
pub(crate) fn pace(start: FrameStart) -> Option<(Duration, Duration)> {
    let fields = serde_json::to_value(start).ok()?;
    let time = |field: &str| fields[field].as_u64().map(Duration::from_nanos);
    time("arrival_ns").zip(time("period_ns"))
}
