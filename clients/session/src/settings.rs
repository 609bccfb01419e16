//! The environment variables that set a program's devices up.

use std::env;
use std::path::{self, PathBuf};

use lumasim_runtime::d3d12;
use lumasim_timing::{Profile, ProfileError};
use lumasim_traces::api::TraceError;

/// The folder through which `run` is told. Without it the program is on its own.
pub(crate) const SESSION: &str = "LUMASIM_SESSION";
pub(crate) const PROFILE: &str = "LUMASIM_PROFILE";
pub(crate) const SET: &str = "LUMASIM_SET";
pub(crate) const THREADS: &str = "LUMASIM_THREADS";
pub(crate) const FPS: &str = "LUMASIM_FPS";
/// The trace to write or, under `run`, the folder for each process's trace.
pub(crate) const CAPTURE: &str = "LUMASIM_CAPTURE";

/// Why a program gets no device.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs, reason = "the messages explain the variants")]
pub enum SessionError {
    #[error("{variable} is `{value}`: {advice}")]
    Malformed { variable: &'static str, value: String, advice: &'static str },
    #[error("{variable}: {error}")]
    Profile { variable: &'static str, error: ProfileError },
    #[error(transparent)]
    Capture(#[from] TraceError),
    #[error(transparent)]
    Runtime(#[from] d3d12::Error),
}

#[derive(Clone, Debug)]
pub(crate) struct Settings {
    pub profile: Profile,
    /// Zero means one a core.
    pub threads: usize,
    pub fps: Option<f64>,
    pub capture: Option<PathBuf>,
}

impl Settings {
    pub fn from_environment() -> Result<Self, SessionError> {
        let in_variable = |variable| move |error| SessionError::Profile { variable, error };
        let profile = env::var_os(PROFILE).filter(|name| !name.is_empty()).map(Profile::load);
        let mut profile = profile.transpose().map_err(in_variable(PROFILE))?.unwrap_or_default();
        let changes = parsed(SET, "write it as KEY=VALUE,KEY=VALUE", |text| {
            let pairs = text.split(',').map(|pair| pair.split_once('='));
            pairs
                .map(|pair| pair.map(|(key, value)| [key, value].map(|part| part.trim().to_owned())))
                .collect()
        })?;
        for [key, value] in changes.unwrap_or_else(Vec::new) {
            profile.set(&key, &value).map_err(in_variable(SET))?;
        }
        Ok(Self {
            profile,
            threads: parsed(THREADS, "write a whole number", |text| text.parse().ok())?.unwrap_or(0),
            fps: parsed(FPS, "write a positive number or fraction, such as 30000/1001", parse_frame_rate)?,
            capture: path(CAPTURE),
        })
    }
}

/// A number such as `29.97`, or a fraction such as `30000/1001`.
fn parse_frame_rate(text: &str) -> Option<f64> {
    let (above, below) = text.split_once('/').unwrap_or((text, "1"));
    Some(above.parse::<f64>().ok()? / below.parse::<f64>().ok()?).filter(|fps| fps.is_finite() && *fps > 0.0)
}

/// A variable's path, made absolute: the program may change its folder, and Wine gives a Unix path its drive.
pub(crate) fn path(variable: &str) -> Option<PathBuf> {
    path::absolute(env::var_os(variable)?).ok()
}

/// `None` if the variable is unset or empty.
fn parsed<T>(
    variable: &'static str,
    advice: &'static str,
    parse: impl FnOnce(&str) -> Option<T>,
) -> Result<Option<T>, SessionError> {
    let Some(value) = env::var_os(variable).filter(|value| !value.is_empty()) else { return Ok(None) };
    let value = value.to_string_lossy();
    let malformed = || SessionError::Malformed { variable, value: value.to_string(), advice };
    parse(value.trim()).map(Some).ok_or_else(malformed)
}
