//! The reports in a command's JSON, and their fields by dotted name.

use lumasim::Report;
use serde_json::Value;

/// One report: a camera path's, a device's, or the document's only one.
pub struct Subject<'a> {
    /// Empty for a report at the top level.
    pub name: String,
    pub report: &'a Value,
}

impl<'a> Subject<'a> {
    pub fn all_in(document: &'a Value) -> Vec<Self> {
        if let Some(paths) = document["paths"].as_object() {
            return paths.iter().map(|(name, report)| Self { name: name.clone(), report }).collect();
        }
        let Some(devices) = document["devices"].as_array() else {
            return vec![Self { name: String::new(), report: document }];
        };
        let device = |(number, device): (u64, &'a Value)| Self {
            name: format!("device {number}"),
            report: device.get("report").unwrap_or(device),
        };
        (1..).zip(devices).map(device).collect()
    }

    /// What starts a message about it.
    pub fn prefix(&self) -> String {
        if self.name.is_empty() { String::new() } else { format!("{}: ", self.name) }
    }
}

pub fn field<'a>(value: &'a Value, name: &str) -> Option<&'a Value> {
    name.split('.').try_fold(value, |value, key| match value {
        Value::Array(items) => items.get(key.parse::<usize>().ok()?),
        _ => value.get(key),
    })
}

/// A flag counts as 0 or 1.
pub fn number(value: &Value) -> Option<f64> {
    value.as_f64().or(value.as_bool().map(f64::from))
}

/// The name without the `paths.NAME.` or `devices.N.report.` that picks one report.
pub fn within_report(name: &str) -> &str {
    let picked = name.strip_prefix("paths.").or(name.strip_prefix("devices."));
    match picked.and_then(|rest| rest.split_once('.')) {
        Some((_, rest)) => rest.strip_prefix("report.").unwrap_or(rest),
        None => name,
    }
}

/// The fields of a report that hold a number or a flag, and `others`.
pub fn field_names(others: &[&str]) -> Vec<String> {
    fn collect(name: String, value: &Value, names: &mut Vec<String>) {
        match value {
            Value::Object(fields) => fields.iter().for_each(|(key, value)| {
                collect(if name.is_empty() { key.clone() } else { format!("{name}.{key}") }, value, names);
            }),
            // A rate is null until there is something to count.
            Value::Number(_) | Value::Bool(_) | Value::Null => names.push(name),
            Value::String(_) | Value::Array(_) => {}
        }
    }
    let mut names = others.iter().map(|&name| name.to_owned()).collect();
    collect(String::new(), &serde_json::json!(Report::default()), &mut names);
    names
}
