//! What the debug layer reports.

use std::fmt;

use super::codes::MessageId;

/// How bad a finding is.
#[doc(alias = "D3D12_MESSAGE_SEVERITY")]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    /// A rule was broken.
    Error = 1,
    /// Allowed, but probably not meant.
    Warning = 2,
}

/// A finding of the debug layer.
#[doc(alias = "D3D12_MESSAGE")]
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Message {
    /// How bad it is.
    pub severity: Severity,
    /// The rule.
    pub id: MessageId,
    /// The rule in words, with the values that broke it.
    pub description: String,
}

impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} {}: {}", self.severity, self.id, self.description)
    }
}
