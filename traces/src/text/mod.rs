//! Traces as JSON Lines: one call a line, with its payload and outcome as three more fields.

mod build;
mod dump;
mod locate;

pub use build::build;
pub use dump::dump;
use serde::{Deserialize, Serialize};

/// The fields of a line that are not the call's. No call may have an argument of these names.
const PAYLOAD: &str = "payload";
const READ: &str = "read";
const ERROR: &str = "error";

/// The ways to write a payload. Each line stands alone, so that lines can be dropped, copied and moved.
#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum PayloadText {
    /// Spaces may be anywhere.
    Hex(String),
    Base64(String),
    /// A path from the dump's folder.
    File(String),
}
