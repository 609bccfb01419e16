//! What `lumasim run` and the client libraries in its program tell each other.
//!
//! A library calls [`open_device`], which sets a device up from the environment. Under `run`, the device's
//! timing events go through files to the [`Host`], which times them. So nothing is left to do when the
//! program ends, and a crash loses nothing that the program has waited for. `docs/run.md` has the rest.

mod channel;
mod client;
mod host;
mod message;
mod settings;

pub use client::{Api, SessionDevice, open_device, profile, unsupported, warn};
#[cfg(windows)]
pub use host::dll_path::search_for_dlls_in;
pub use host::{DeviceOutcome, Host, HostOptions, Outcome, ProcessOutcome};
pub use settings::SessionError;
