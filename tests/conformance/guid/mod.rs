//! D3D12 GUID Texture Layout.

mod addressing;
mod command;
mod creation;
mod footprints;
mod queries;
mod row_major;
mod samples;
mod sharing;
mod support_bits;
mod video_caps;
