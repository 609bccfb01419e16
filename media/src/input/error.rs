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
    Container { container: &'static str },
    #[error("the server's answer has no frames to read: {answer}")]
    Http { answer: String },
    #[error("it shrank while it was being read")]
    Shrunk,
    #[error("its frames are {how}, which is not supported")]
    Packing { how: &'static str },
    #[error("{}", Unsupported::Bytes)]
    FrameTooLarge,
}

impl fmt::Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = if self.input == "-" { "standard input" } else { &self.input };
        write!(f, "cannot read {name}: {}", self.problem)?;
        let (verb, options) = match self.problem {
            Problem::Codec { .. } => ("convert", "-c:v mjpeg -q:v 2 -pix_fmt yuvj422p"),
            Problem::Packing { .. } | Problem::Container { .. } => ("repack", "-c copy"),
            _ => return Ok(()),
        };
        write!(f, "; {verb} it with: ffmpeg -i {} -an {options} converted.avi", shell_word(&self.input))
    }
}

/// Quotes `text` for a POSIX shell, if it needs that.
fn shell_word(text: &str) -> String {
    let plain = text.chars().all(|c| c.is_alphanumeric() || "-_./:+,".contains(c));
    if plain { text.to_owned() } else { format!("'{}'", text.replace('\'', r"'\''")) }
}
