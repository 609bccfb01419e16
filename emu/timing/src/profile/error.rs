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

/// The candidate that `typed` most likely stands for, if any is close.
pub(super) fn closest<'a>(typed: &str, candidates: impl Iterator<Item = &'a str>) -> Option<String> {
    // No name is so long, and comparing takes time in proportion.
    let typed: String = typed.chars().take(100).map(|letter| letter.to_ascii_lowercase()).collect();
    let last_part = |name: &str| name.rsplit('.').next().unwrap_or_default().to_owned();
    let score = |name: &str| {
        // People leave out the unit, or put a key in the wrong section.
        let cut_short = typed.len() > 2 && name.starts_with(&typed);
        let misplaced = last_part(name) == last_part(&typed);
        let bonus = if cut_short { 0.5 } else { 0.0 } + if misplaced { 0.3 } else { 0.0 };
        strsim::normalized_damerau_levenshtein(&typed, name) + bonus
    };
    let best = candidates.map(|name| (score(name), name)).min_by(|a, b| b.0.total_cmp(&a.0));
    best.filter(|&(score, _)| score >= 0.5).map(|(_, name)| name.to_owned())
}
