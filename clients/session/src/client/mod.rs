//! The side of a library inside the program.

mod device;
mod exit;
mod link;
mod process;

use std::fmt::Display;

pub use device::{Api, SessionDevice};
use lumasim_runtime::d3d12::DeviceBuilder;
use lumasim_runtime::hooks::lock;
use lumasim_timing::Profile;
use process::Process;

use crate::settings::{SessionError, Settings};

/// The hardware that a device would have. The user has been told of an error.
pub fn profile() -> Result<Profile, SessionError> {
    Settings::from_environment().map(|settings| settings.profile).inspect_err(|error| warn(error))
}

/// Makes a device as the environment says, with the options that `configure` adds. The user has been told
/// of an error.
pub fn open_device(
    api: Api,
    configure: impl FnOnce(DeviceBuilder) -> DeviceBuilder,
) -> Result<SessionDevice, SessionError> {
    SessionDevice::open(Process::current(), api, configure).inspect_err(|error| warn(error))
}

/// Notes that the program made a call that is not supported, such as `IDXGIFactory::CreateSwapChain`.
pub fn unsupported(call: &str) {
    Process::current().link.unsupported(call);
}

/// Tells the user something, once however often it happens.
pub fn warn(message: impl Display) {
    Process::current().link.warn(&message.to_string());
}
