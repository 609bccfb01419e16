//! Where a value comes from.

use std::fmt;

use serde::Serialize;

/// The origin of a profile value. Each kind has a note, which may be empty.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(tag = "kind", content = "note", rename_all = "snake_case")]
#[non_exhaustive]
pub enum Source {
    /// Taken from the document that the note names.
    Published(String),
    /// Chosen so that the model matches what the note names.
    Fitted(String),
    /// A plausible value with no evidence behind it.
    Assumed(String),
    /// Set in a user's file or on the command line.
    User(String),
}

impl Source {
    /// Reads what `Display` writes. Any other text is a user's note.
    pub(super) fn parse(text: &str) -> Self {
        let (kind, note) = text.split_once(':').unwrap_or((text, ""));
        let note = note.trim().to_owned();
        match kind {
            "published" => Self::Published(note),
            "fitted" => Self::Fitted(note),
            "assumed" => Self::Assumed(note),
            "user" => Self::User(note),
            _ => Self::User(text.trim().to_owned()),
        }
    }
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (kind, note) = match self {
            Self::Published(note) => ("published", note),
            Self::Fitted(note) => ("fitted", note),
            Self::Assumed(note) => ("assumed", note),
            Self::User(note) => ("user", note),
        };
        if note.is_empty() { f.write_str(kind) } else { write!(f, "{kind}: {note}") }
    }
}
