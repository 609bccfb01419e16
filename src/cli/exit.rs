//! Exit statuses, and the reporting of errors.

use std::io;
use std::process::ExitCode;

use anyhow::Result;
use lumasim::camera::CameraError;
use lumasim::d3d12;
use lumasim_media::OutputError;
use serde_json::json;

use super::interrupt::Interrupted;
use super::terminal;

/// How a command ended that has printed its results.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Done = 0,
    CheckFailed = 1,
}

const BAD_USAGE_OR_INPUT: u8 = 2;
/// What a shell reports for a program that the signal has killed.
pub const INTERRUPTED: u8 = 130;
const CLOSED_PIPE: u8 = 141;

/// Marks an error as a failed check, with status 1, where any other error has status 2.
#[derive(Debug, thiserror::Error)]
#[error("{0:#}")]
pub struct CheckFailed(anyhow::Error);

pub fn check_failed(error: impl Into<anyhow::Error>) -> anyhow::Error {
    CheckFailed(error.into()).into()
}

/// Prints a command's error, if it has one. With `json`, a refusal by the runtime also goes to standard
/// output.
pub fn conclude(outcome: Result<Status>, json: bool) -> ExitCode {
    let error = match outcome {
        Ok(status) => return ExitCode::from(status as u8),
        Err(error) => error,
    };
    let (error, status) = match error.downcast::<CheckFailed>() {
        Ok(CheckFailed(error)) => (error, Status::CheckFailed as u8),
        Err(error) if error.is::<Interrupted>() => (error, INTERRUPTED),
        Err(error) if error.chain().any(is_closed_pipe) => return ExitCode::from(CLOSED_PIPE),
        Err(error) => (error, BAD_USAGE_OR_INPUT),
    };
    let message = one_line(&error);
    let refusal = error.chain().find_map(refusal);
    match refusal {
        Some((hresult, Some(id))) => terminal::error(format_args!("{message} ({hresult}, {id})")),
        _ => terminal::error(&message),
    }
    if let Some((hresult, id)) = refusal.filter(|_| json) {
        let error =
            json!({ "hresult": hresult.name(), "message": message, "message_id": id.map(|id| id.name()) });
        // The error is on standard error already, so a failure to print it here loses nothing.
        let _ = terminal::print_json(&json!({ "error": error }));
    }
    ExitCode::from(status)
}

/// The error and its causes, without those that a message has quoted already.
fn one_line(error: &anyhow::Error) -> String {
    error.chain().skip(1).map(ToString::to_string).fold(error.to_string(), |line, cause| {
        if line.contains(&cause) { line } else { format!("{line}: {cause}") }
    })
}

fn refusal(error: &(dyn std::error::Error + 'static)) -> Option<(d3d12::HResult, Option<d3d12::MessageId>)> {
    let error = match error.downcast_ref() {
        Some(CameraError::Runtime(error)) => error,
        Some(CameraError::Unsupported { .. }) => return Some((d3d12::HResult::DXGI_ERROR_UNSUPPORTED, None)),
        _ => error.downcast_ref::<d3d12::Error>()?,
    };
    Some((error.hresult(), Some(error.message_id())))
}

fn is_closed_pipe(error: &(dyn std::error::Error + 'static)) -> bool {
    error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
        || error.downcast_ref::<OutputError>().is_some_and(OutputError::is_closed_pipe)
}
