//! From text to a trace.

use std::fs;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::Path;

use base64::prelude::{BASE64_STANDARD, Engine};
use encoding_rs::{UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

use super::locate::explain;
use super::{ERROR, PAYLOAD, PayloadText, READ};
use crate::calls::{Call, CoreCall};
use crate::entry::{Outcome, parse_call, parse_profile, without_position};
use crate::error::{Cause, TraceError, cannot};
use crate::file::{MAX_PAYLOAD_BYTES, Writer};
use crate::hash::Hash;

/// The largest payload in Base64, and its call.
const MAX_LINE_BYTES: u64 = MAX_PAYLOAD_BYTES as u64 / 2 * 3;

/// Makes a trace of JSON Lines in UTF-8 or UTF-16, which messages call `name`, and counts its calls.
///
/// Payload files are found from `folder`. With `None` the text may name none.
pub fn build(text: impl Read, name: &str, folder: Option<&Path>, out: impl Write) -> Result<u64, TraceError> {
    let mut text = decoded(text).map_err(cannot("read", name))?;
    let mut writer = Writer::new(out, "the trace".into())?;
    let (mut bytes, mut calls) = (Vec::new(), 0);
    for line in 1.. {
        let mistake = |problem| Cause::Line { name: name.into(), line, problem };
        if !read_line(&mut text, &mut bytes).map_err(cannot("read", name))? {
            break;
        }
        if let Some((call, payload, outcome)) = parse_line(&bytes, folder).map_err(mistake)? {
            writer.write(&call, &payload, &outcome)?;
            calls += 1;
        }
    }
    if calls == 0 {
        return Err(Cause::Request(format!("{name} has no calls")).into());
    }
    writer.finish().map(|()| calls)
}

/// The text as UTF-8. JSON starts with ASCII, which gives away UTF-16 that has no byte-order mark.
fn decoded(mut text: impl Read) -> io::Result<impl BufRead> {
    let mut start = Vec::new();
    text.by_ref().take(2).read_to_end(&mut start)?;
    let unmarked = match start[..] {
        [1..=0x7f, 0] => Some(UTF_16LE),
        [0, 1..=0x7f] => Some(UTF_16BE),
        _ => None,
    };
    let mut builder = DecodeReaderBytesBuilder::new();
    Ok(BufReader::new(builder.encoding(unmarked).strip_bom(true).build(io::Cursor::new(start).chain(text))))
}

/// Takes a line that ends in LF, CR LF or CR. It also stops after a zero byte, so that a file which is no
/// text is not read whole.
fn read_line(text: &mut impl BufRead, line: &mut Vec<u8>) -> io::Result<bool> {
    line.clear();
    while line.len() as u64 <= MAX_LINE_BYTES {
        let ahead = text.fill_buf()?;
        let end = ahead.iter().position(|byte| b"\n\r\0".contains(byte));
        let len = end.map_or(ahead.len(), |end| end + 1);
        line.extend_from_slice(&ahead[..len]);
        text.consume(len);
        if line.ends_with(b"\r") && text.fill_buf()?.starts_with(b"\n") {
            text.consume(1);
        }
        if end.is_some() || len == 0 {
            break;
        }
    }
    Ok(!line.is_empty())
}

/// `None` for a blank line or a comment.
fn parse_line(line: &[u8], folder: Option<&Path>) -> Result<Option<(Call, Vec<u8>, Outcome)>, String> {
    // Files that were joined have a byte-order mark within, and DOS tools end theirs with Ctrl-Z.
    let line = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line).trim_ascii_end();
    match line.trim_ascii_start() {
        [] | [0x1a] | [b'#', ..] | [b'/', b'/', ..] => return Ok(None),
        [b'{', ..] => {}
        _ => return Err("a line must be one JSON object, such as {\"call\":\"flush\",\"device\":1}".into()),
    }
    let mut fields: Map<String, Value> = serde_json::from_slice(line)
        .map_err(|error| format!("column {}: {}", error.column(), without_position(error)))?;
    let in_field = |field| move |problem| format!("field `{field}`: {problem}");
    let payload = take(&mut fields, PAYLOAD)?
        .map(|text| payload(text, folder))
        .transpose()
        .map_err(in_field(PAYLOAD))?;
    let read = take(&mut fields, READ)?
        .map(|text: String| Hash::parse(&text).ok_or("a hash has 32 hex digits".into()));
    let outcome =
        Outcome { read: read.transpose().map_err(in_field(READ))?, error: take(&mut fields, ERROR)? };
    Ok(Some((call(fields)?, payload.unwrap_or_default(), outcome)))
}

/// Removes a field that may be absent or null.
fn take<T: DeserializeOwned>(fields: &mut Map<String, Value>, field: &str) -> Result<Option<T>, String> {
    let value = fields.shift_remove(field).unwrap_or_default();
    serde_json::from_value(value).map_err(|error| format!("field `{field}`: {error}"))
}

fn call(mut fields: Map<String, Value>) -> Result<Call, String> {
    let name: String = take(&mut fields, "call")?.ok_or("missing field `call`")?;
    // A search for the faulty field varies the arguments only.
    let parse = |arguments: &Value| {
        let mut call = Map::from_iter([("call".to_owned(), name.clone().into())]);
        call.extend(
            arguments.as_object().into_iter().flatten().map(|(key, value)| (key.clone(), value.clone())),
        );
        parse_call(Value::from(call).to_string().as_bytes())
    };
    let arguments = Value::from(fields);
    match parse(&arguments) {
        Err(problem) if problem.starts_with("unknown call") => Err(format!("field `call`: {problem}")),
        Err(problem) => {
            Err(format!("{name}: {}", explain(&arguments, &problem, &|trial| parse(trial).err())))
        }
        Ok((_, call)) => {
            if let Call::Core(CoreCall::CreateDevice { profile, .. }) = &call {
                parse_profile(profile).map_err(|error| format!("{name}: field `profile`: {error}"))?;
            }
            Ok(call)
        }
    }
}

fn payload(text: PayloadText, folder: Option<&Path>) -> Result<Vec<u8>, String> {
    match text {
        PayloadText::Hex(digits) => hex::decode(digits.split_whitespace().collect::<String>())
            .map_err(|error| format!("bad hex: {error}")),
        PayloadText::Base64(text) => {
            BASE64_STANDARD.decode(text).map_err(|error| format!("bad Base64: {error}"))
        }
        PayloadText::File(path) => {
            let path = folder.ok_or("this text may name no files")?.join(path);
            let read = fs::metadata(&path).and_then(|found| match found.len() {
                len if found.is_file() && len <= MAX_PAYLOAD_BYTES.into() => fs::read(&path),
                _ => Err(io::Error::other(format!("it is no file of at most {MAX_PAYLOAD_BYTES} bytes"))),
            });
            read.map_err(|error| format!("cannot read {}: {error}", path.display()))
        }
    }
}
