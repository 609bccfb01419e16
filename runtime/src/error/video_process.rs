//! The rules of video processing.

use lumasim_driver::ddi::{ColorSpace, ResourceDesc, VideoProcessFilter, VideoProcessInputDesc};
use lumasim_isa::{Format, Rect};

use crate::vocabulary::{Diagnostic, MessageId};

message_ids! {
    VIDEO_PROCESS_SUPPORT_INVALID_INPUT = 1107,
    CREATE_VIDEO_PROCESSOR_CAPS_FAILURE = 1108,
    VIDEO_PROCESS_FRAMES_INVALID_ARGUMENT = 1113,
}

/// A video processor that cannot be made, or a call that it cannot carry out.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it")]
pub enum VideoProcessError {
    #[error("a video processor has 1 to {most} inputs, not {count}")]
    StreamCount { count: usize, most: usize },
    #[error(
        "the video processor cannot convert {} in {} to {format} in {color_space}",
        input.format, input.color_space
    )]
    Unsupported { input: VideoProcessInputDesc, format: Format, color_space: ColorSpace },
    #[error("alpha is to come from input {index}, but there are only {count}")]
    AlphaStream { index: u32, count: usize },
    #[error("the parts of the background colour {color:?} must be from 0 to 1")]
    Background { color: [f32; 4] },
    #[error("{count} inputs were given to a processor that has {most}")]
    InputCount { count: usize, most: usize },
    #[error(
        "subresource {subresource} of a {resource} is no single-sampled 2D {format} image, or not its first plane"
    )]
    Image { resource: ResourceDesc, subresource: u32, format: Format },
    #[error("the {role} rectangle, {rectangle:?}, is empty or leaves its {width}x{height} image")]
    Rectangle { role: &'static str, rectangle: Rect, width: u32, height: u32 },
    #[error(
        "{}x{} cannot be scaled to {}x{}: the least is {}x{}",
        from.0, from.1, to.0, to.1, least.0, least.1
    )]
    Scale { from: (u32, u32), to: (u32, u32), least: (u32, u32) },
    #[error("alpha must be from 0 to 1, not {alpha}")]
    Alpha { alpha: f32 },
    #[error("{filter:?} has levels from {minimum} to {maximum}, not {level}")]
    FilterLevel { filter: VideoProcessFilter, level: i32, minimum: i32, maximum: i32 },
    #[error("input {index} shares memory with the output")]
    InPlace { index: usize },
    #[error("a source of {rows} rows has no fields: that takes {least}")]
    FieldRows { rows: u32, least: u32 },
}

impl Diagnostic for VideoProcessError {
    fn message_id(&self) -> MessageId {
        match self {
            Self::StreamCount { .. } | Self::Unsupported { .. } => {
                MessageId::CREATE_VIDEO_PROCESSOR_CAPS_FAILURE
            }
            Self::AlphaStream { .. } | Self::Background { .. } => {
                MessageId::VIDEO_PROCESS_SUPPORT_INVALID_INPUT
            }
            _ => MessageId::VIDEO_PROCESS_FRAMES_INVALID_ARGUMENT,
        }
    }
}
