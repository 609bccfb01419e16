//! Why an input cannot be read.

use std::{fmt, io};

use lumasim_jpeg::Unsupported;

/// Why an input cannot be read. It prints as one line.
#[derive(Debug, thiserror::Error)]
pub struct InputError {
    /// The input's path, or `-` for standard input.
    pub input: String,
    /// What is wrong with it.
    pub problem: Problem,
}

/// What is wrong with an input.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs, reason = "the messages say it")]
pub enum Problem {
    #[error("{0}")]
    Io(#[from] io::Error),
    #[error("it is empty")]
    Empty,
    #[error("it is not JPEG, Motion JPEG, AVI, MOV, MP4 or Matroska")]
    NotJpeg,
    #[error("it holds no JPEG frames")]
    NoFrames,
    #[error("the {container} file has no video track")]
    NoVideo { container: &'static str },
    #[error("the {container} file's headers are corrupt or cut off")]
    Headers { container: &'static str },
    #[error("it is {kind}, not JPEG or Motion JPEG")]
    NotVideo { kind: &'static str },
    #[error("it is {codec}, not JPEG or Motion JPEG")]
    Codec { codec: String },
    #[error("it is JPEG in {container}, which is not supported")]
    Container { container: &'static str, label: Label },
    #[error("the server's answer has no frames to read: {answer}")]
    Http { answer: String },
    #[error("it shrank while it was being read")]
    Shrunk,
    #[error("its frames are {how}, which is not supported")]
    Packing { how: &'static str },
    #[error("{}", Unsupported::Bytes)]
    FrameTooLarge,
}

/// What a container calls a track of JPEG, which decides how ffmpeg is made to copy it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Label {
    /// It has a name for JPEG.
    Jpeg,
    /// Video of another codec, or of none.
    Video,
    /// Private data.
    Data,
}

impl fmt::Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = if self.input == "-" { "standard input" } else { &self.input };
        write!(f, "cannot read {name}: {}", self.problem)?;
        const COPY: &str = "-an -c copy converted.avi";
        let (verb, before, after) = match self.problem {
            Problem::Codec { .. } => ("convert", "", "-an -c:v mjpeg -q:v 2 -pix_fmt yuvj422p converted.avi"),
            Problem::Packing { .. } | Problem::Container { label: Label::Jpeg, .. } => ("repack", "", COPY),
            Problem::Container { label: Label::Video, .. } => ("repack", "-c:v mjpeg ", COPY),
            Problem::Container { label: Label::Data, .. } => {
                ("repack", "", "-map 0:d:0 -c copy -f data converted.mjpeg")
            }
            _ => return Ok(()),
        };
        write!(f, "; {verb} it with: ffmpeg {before}-i {} {after}", shell_word(&self.input))
    }
}

/// Quotes `text` for a POSIX shell, if it needs that.
fn shell_word(text: &str) -> String {
    let plain = text.chars().all(|c| c.is_alphanumeric() || "-_./:+,".contains(c));
    if plain { text.to_owned() } else { format!("'{}'", text.replace('\'', r"'\''")) }
}
