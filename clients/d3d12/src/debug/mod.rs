//! The debug layer, and the settings that devices are made with.

mod filter;
mod info_queue;
mod messages;
mod removal;
mod settings;

pub use info_queue::info_queue;
pub use messages::Messages;
#[cfg(test)]
pub use removal::RemovalSettings;
#[cfg(test)]
pub use settings::{Debug, DeviceFactory, SdkConfiguration};
pub use settings::{Options, Settings, configuration, enable_experimental_features, get_interface};
