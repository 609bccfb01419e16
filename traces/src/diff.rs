//! Where two traces part.

use serde::Serialize;
use serde_json::{Value, json};

use crate::entry::{Entry, parse_profile};
use crate::error::{Result, TraceError};
use crate::file::Trace;

/// A value longer than this is shortened in a message.
const MAX_SHOWN_CHARS: usize = 80;

/// The first differences between two traces, in words. Field names are those of the JSON.
#[derive(Debug, Default, Serialize)]
pub struct Diff {
    /// The number of the first call that differs, from 1. `None` if the traces are the same.
    pub call: Option<u64>,
    /// How it differs.
    pub call_difference: Option<String>,
    /// The number of the first frame that differs, from 0.
    pub frame: Option<u64>,
    /// How it differs, or why the frames could not be compared.
    pub frame_difference: Option<String>,
    /// The frames that were found equal before that.
    pub equal_frames: u64,
}

/// Compares the calls and, if those differ, replays both traces to compare their frames.
pub fn diff(first: &Trace, second: &Trace) -> Result<Diff, TraceError> {
    let Some((call, difference)) = first_call(first, second)? else { return Ok(Diff::default()) };
    let mut diff = Diff { call: Some(call), call_difference: Some(difference), ..Diff::default() };
    match first_frame(first, second, &mut diff.equal_frames) {
        Ok(difference) => {
            diff.frame = difference.is_some().then_some(diff.equal_frames);
            diff.frame_difference = difference;
        }
        Err(error) if error.is_failed_check() => diff.frame_difference = Some(error.to_string()),
        Err(error) => return Err(error),
    }
    Ok(diff)
}

fn first_call(first: &Trace, second: &Trace) -> Result<Option<(u64, String)>> {
    let (mut a, mut b) = (first.reader()?, second.reader()?);
    let only_in = |trace: &Trace, what: &str| format!("only {} has {what}", trace.name());
    for number in 1.. {
        let difference = match (a.next()?, b.next()?) {
            (Some(x), Some(y)) => call_difference((&x, a.payload()?), (&y, b.payload()?)),
            (Some(x), None) => Some(only_in(first, &format!("it, {}", x.label.name))),
            (None, Some(y)) => Some(only_in(second, &format!("it, {}", y.label.name))),
            (None, None) => match (a.cut_off(), b.cut_off()) {
                (None, Some(error)) | (Some(error), None) => Some(error.to_string()),
                _ => break,
            },
        };
        if let Some(difference) = difference {
            return Ok(Some((number, difference)));
        }
    }
    Ok(None)
}

fn call_difference((a, a_payload): (&Entry, &[u8]), (b, b_payload): (&Entry, &[u8])) -> Option<String> {
    let name = a.label.name;
    if name != b.label.name {
        return Some(format!("{name} against {}", b.label.name));
    }
    if a.call == b.call && a_payload == b_payload && a.outcome == b.outcome {
        return None;
    }
    let difference = payload_difference(a_payload, b_payload).or_else(|| {
        let (path, a, b) = value_difference(&compared(a), &compared(b))?;
        Some(format!("`{}` is {a} against {b}", path.trim_start_matches('.')))
    });
    difference.map(|difference| format!("{name}: {difference}"))
}

fn payload_difference(a: &[u8], b: &[u8]) -> Option<String> {
    let common = a.iter().zip(b).take_while(|(a, b)| a == b).count();
    (a != b).then(|| format!("payloads of {} and {} bytes differ from byte {common}", a.len(), b.len()))
}

/// What counts of an entry: a profile by its values, and an error by its HRESULT.
fn compared(entry: &Entry) -> Value {
    let mut fields = entry.fields();
    if entry.label.name == "create_device"
        && let Some(Ok(profile)) = fields["profile"].as_str().map(parse_profile)
    {
        let settings = profile.settings().into_iter().map(|setting| (setting.key, json!(setting.value)));
        fields["profile"] = settings.collect();
    }
    fields.insert("error".into(), json!(entry.outcome.error.as_ref().map(|error| &error.hresult)));
    fields.insert("read".into(), json!(entry.outcome.read.map(|hash| hash.to_string())));
    fields.into()
}

/// The path of the first part that differs, and that part of each.
fn value_difference(a: &Value, b: &Value) -> Option<(String, String, String)> {
    let within = |step: String, a, b| value_difference(a, b).map(|(path, a, b)| (step + &path, a, b));
    match (a, b) {
        (Value::Object(x), Value::Object(y)) if x.keys().eq(y.keys()) => {
            x.iter().find_map(|(key, value)| within(format!(".{key}"), value, &y[key]))
        }
        (Value::Array(x), Value::Array(y)) if x.len() == y.len() => {
            x.iter().zip(y).enumerate().find_map(|(index, (a, b))| within(format!("[{index}]"), a, b))
        }
        _ => (a != b).then(|| (String::new(), shown(a), shown(b))),
    }
}

fn shown(value: &Value) -> String {
    let text = value.to_string();
    text.char_indices().nth(MAX_SHOWN_CHARS).map_or(text.clone(), |(end, _)| format!("{}...", &text[..end]))
}

fn first_frame(first: &Trace, second: &Trace, equal: &mut u64) -> Result<Option<String>> {
    let (mut a, mut b) = (first.replay().ignore_hashes(), second.replay().ignore_hashes());
    loop {
        let only_in = match (a.next_frame()?, b.next_frame()?) {
            (None, None) => return Ok(None),
            (Some(_), None) => first,
            (None, Some(_)) => second,
            (Some(a), Some(b)) => {
                if let Some(difference) = b.difference(a, 0) {
                    return Ok(Some(format!("in {}, {difference}", second.name())));
                }
                *equal += 1;
                continue;
            }
        };
        return Ok(Some(format!("only {} has it", only_in.name())));
    }
}
