//! The driver's implementation of the interface's tables, one file for each.

mod binding;
mod core;
mod guid_layouts;
mod video_process;
