//! Why a profile was refused.

use std::io;
use std::path::PathBuf;

use super::Profile;

/// A profile, key or value that cannot be used.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the variants explain their fields")]
pub enum ProfileError {
    /// No built-in profile has this `name`.
    #[error(
        "no profile `{name}`{}: the built-in ones are {}",
        hint(suggestion),
        Profile::BUILTIN_NAMES.join(", ")
    )]
    UnknownProfile { name: String, suggestion: Option<String> },
    /// Profiles have no such `key`.
    #[error(
        "unknown profile key `{key}`{}; `lumasim profile show discrete` lists all keys",
        hint(suggestion)
    )]
    UnknownKey { key: String, suggestion: Option<String> },
    /// `value` is not among the `valid` ones for `key`.
    #[error("`{key}` cannot be `{value}`: its valid range is {valid}")]
    InvalidValue { key: String, value: String, valid: String },
    /// The text is not TOML.
    #[error("{message}")]
    Syntax { message: String },
    /// The profile is in a later `format` than this release knows.
    #[error("the profile has format {format} and this release reads up to {supported}: upgrade lumasim")]
    NewerFormat { format: i64, supported: i64 },
    /// The file at `path` could not be read.
    #[error("cannot read profile {}", path.display())]
    Read { path: PathBuf, source: io::Error },
    /// The file at `path` has this `error`.
    #[error("profile {}: {error}", path.display())]
    InFile { path: PathBuf, error: Box<ProfileError> },
}

fn hint(suggestion: &Option<String>) -> String {
    suggestion.as_ref().map_or_else(String::new, |name| format!(" (did you mean `{name}`?)"))
}
