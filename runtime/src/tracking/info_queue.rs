//! The debug layer's info queue.

use std::fmt;

use crate::vocabulary::{Message, MessageId, Severity};

/// Later messages are counted and dropped, as in Direct3D.
const MAX_MESSAGES: usize = 1024;

message_ids! { LUMASIM_MESSAGES_DISCARDED = 100_000 }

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
