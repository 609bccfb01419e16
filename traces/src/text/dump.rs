//! From a trace to text.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use base64::prelude::{BASE64_STANDARD, Engine};
use lumasim_media::AtomicFile;
use serde_json::json;

use super::{ERROR, PAYLOAD, PayloadText, READ};
use crate::error::{Cause, Result, TraceError, cannot};
use crate::file::Trace;
use crate::hash::Hash;

/// A payload that is short enough to edit by hand is written in hex.
const MAX_HEX_BYTES: usize = 256;

/// Writes a trace as JSON Lines. With `payload_folder`, which must lie beside the dump, long payloads
/// become files in it. A trace that is cut off is written as far as it goes, and then gives that error.
pub fn dump(trace: &Trace, mut out: impl Write, payload_folder: Option<&Path>) -> Result<(), TraceError> {
    let failed = cannot("write", "the dump");
    let mut reader = trace.reader()?;
    while let Some(entry) = reader.next()? {
        let (mut line, payload) = (entry.fields(), reader.payload()?);
        let payload = (!payload.is_empty()).then(|| payload_text(payload, payload_folder)).transpose()?;
        line.extend(payload.map(|payload| (PAYLOAD.into(), json!(payload))));
        line.extend(entry.outcome.read.map(|hash| (READ.into(), hash.to_string().into())));
        line.extend(entry.outcome.error.map(|error| (ERROR.into(), json!(error))));
        let written = serde_json::to_writer(&mut out, &line).map_err(io::Error::from);
        written.and_then(|()| out.write_all(b"\n")).map_err(&failed)?;
    }
    out.flush().map_err(failed)?;
    reader.cut_off().map_or(Ok(()), Err)
}

fn payload_text(bytes: &[u8], folder: Option<&Path>) -> Result<PayloadText> {
    if bytes.len() <= MAX_HEX_BYTES {
        return Ok(PayloadText::Hex(bytes.chunks(4).map(hex::encode).collect::<Vec<_>>().join(" ")));
    }
    let Some(folder) = folder else { return Ok(PayloadText::Base64(BASE64_STANDARD.encode(bytes))) };
    let name = format!("{}.bin", Hash::of(bytes));
    let path = folder.join(&name);
    // A file of that name from an earlier dump may have been edited since.
    if fs::read(&path).ok().is_none_or(|content| content != bytes) {
        fs::create_dir_all(folder).map_err(cannot("make", folder.display()))?;
        AtomicFile::write(&path, bytes).map_err(Cause::Output)?;
    }
    Ok(PayloadText::File(format!("{}/{name}", folder.file_name().unwrap_or_default().display())))
}
