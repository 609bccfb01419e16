//! The debug layer's info queue.

use std::fmt;

use crate::error::MessageId;

/// Later messages are counted and dropped, as in Direct3D.
const MAX_MESSAGES: usize = 1024;

message_ids! { LUMASIM_MESSAGES_DISCARDED = 100_000 }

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

#[derive(Debug)]
pub(crate) struct InfoQueue {
    pub enabled: bool,
    messages: Vec<Message>,
    discarded: u64,
}

impl InfoQueue {
    pub fn new(enabled: bool) -> Self {
        Self { enabled, messages: Vec::new(), discarded: 0 }
    }

    pub fn push(&mut self, severity: Severity, id: MessageId, description: impl fmt::Display) {
        if self.enabled && self.messages.len() < MAX_MESSAGES {
            self.messages.push(Message { severity, id, description: description.to_string() });
        } else if self.enabled {
            self.discarded += 1;
        }
    }

    pub fn take(&mut self) -> Vec<Message> {
        let mut messages = std::mem::take(&mut self.messages);
        if self.discarded > 0 {
            let description = format!("{} more messages did not fit", std::mem::take(&mut self.discarded));
            messages.push(Message {
                severity: Severity::Warning,
                id: MessageId::LUMASIM_MESSAGES_DISCARDED,
                description,
            });
        }
        messages
    }
}
