//! Profiles as TOML.

use toml::{Table, Value};

use super::keys::KEYS;
use super::schema::Field;
use super::{Profile, ProfileError, SettingValue, Source, index_of};

/// The version of the format. A release that renames a key or changes its meaning raises this and
/// converts older files here. One that adds a key sees in `layer` that older files keep their meaning.
const FORMAT: i64 = 1;

/// A parsed file: some or all of a profile.
pub(super) struct Document {
    pub name: Option<String>,
    pub extends: Option<String>,
    /// Each value with its key's index.
    pub values: Vec<(usize, SettingValue, Source)>,
}

impl Document {
    pub fn parse(text: &str) -> Result<Self, ProfileError> {
        let syntax = |error: toml::de::Error| ProfileError::Syntax { message: error.to_string() };
        let mut table: Table = text.trim_start_matches('\u{feff}').parse().map_err(syntax)?;
        check_format(table.remove("format"))?;
        let mut text_of = |key| table.remove(key).map(|value| plain(&value));
        let (name, extends) = (text_of("name"), text_of("extends"));
        if let Some(name) = name.as_deref().filter(|name| name.contains(char::REPLACEMENT_CHARACTER)) {
            return Err(invalid("name", &name.into(), "text in UTF-8 or UTF-16, not in a legacy code page"));
        }
        let sources = match table.remove("sources") {
            Some(Value::Table(sources)) => flatten(&sources),
            Some(other) => return Err(invalid("sources", &other, "a table of keys or sections")),
            None => Vec::new(),
        };
        for (key, _) in sources.iter().filter(|(key, _)| KEYS.iter().all(|known| known.section != key)) {
            index_of(key)?;
        }
        let source_of = |key: &str| sources.iter().find(|(name, _)| name == key);
        let values = flatten(&table).into_iter().map(|(key, text)| {
            let index = index_of(&key)?;
            let source = source_of(&key).or_else(|| source_of(KEYS[index].section));
            let source = source.map_or(Source::User(String::new()), |(_, text)| Source::parse(text));
            Ok((index, super::parse_value(index, &text)?, source))
        });
        Ok(Self { name, extends, values: values.collect::<Result<_, _>>()? })
    }
}

fn check_format(format: Option<Value>) -> Result<(), ProfileError> {
    match format {
        None | Some(Value::Integer(1..=FORMAT)) => Ok(()),
        Some(Value::Integer(format)) if format > FORMAT => {
            Err(ProfileError::NewerFormat { format, supported: FORMAT })
        }
        Some(other) => Err(invalid("format", &other, &format!("a whole number from 1 to {FORMAT}"))),
    }
}

fn invalid(key: &str, value: &Value, valid: &str) -> ProfileError {
    ProfileError::InvalidValue { key: key.to_owned(), value: plain(value), valid: valid.to_owned() }
}

/// A value as it would be typed after `--set`.
fn plain(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

/// The leaves of a table, under their dotted names.
fn flatten(table: &Table) -> Vec<(String, String)> {
    let leaves = table.iter().flat_map(|(name, value)| match value {
        Value::Table(inner) => {
            flatten(inner).into_iter().map(|(key, text)| (format!("{name}.{key}"), text)).collect()
        }
        leaf => vec![(name.clone(), plain(leaf))],
    });
    leaves.collect()
}

/// Writes every value and source, so that the text does not depend on any built-in profile. With
/// `comments`, each key also gets its meaning, unit and kind of source.
pub(super) fn write(profile: &Profile, comments: bool) -> String {
    let mut text = format!("format = {FORMAT}\nname = {}\n", Value::from(profile.name()));
    let mut sources = String::from("\n[sources]\n");
    let mut section = "";
    for ((key, value), source) in KEYS.iter().zip(&*profile.values).zip(&*profile.sources) {
        if std::mem::replace(&mut section, key.section) != key.section {
            text += &format!("\n[{section}]\n");
        }
        let range = super::range::of(key, value, source);
        let value = match value {
            SettingValue::Text(text) => Value::from(text.as_str()).to_string(),
            other => other.to_string(),
        };
        let (mut line, source) = (format!("{} = {value}", key.field.name), source.to_string());
        if comments {
            let Field { unit, description, .. } = key.field;
            let unit = if unit.is_empty() { String::new() } else { format!(" [{unit}]") };
            let kind = source.split(':').next().unwrap_or_default();
            let range = range.map_or(String::new(), |[low, high]| format!(", taken to be {low} to {high}"));
            line = format!("{line:<34} # {kind:<9} {description}{unit}{range}");
        }
        text += &(line + "\n");
        sources += &format!("{} = {}\n", key.name, Value::from(source));
    }
    text + &sources
}
