//! Writing files: whole or not at all, and never over an input.

mod atomic_file;
mod frame_writer;
mod guard;
mod sequence;

use std::io;
use std::path::{Path, PathBuf};

pub use atomic_file::AtomicFile;
pub use frame_writer::{FrameWriter, Showing};
pub use guard::refuse_overwrite;

/// Why an output cannot be written. It prints as one line.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs, reason = "the messages say it")]
pub enum OutputError {
    #[error("cannot write {}: {cause}", name(path))]
    Io { path: PathBuf, cause: io::Error },
    #[error("will not write {}: that would overwrite the input {}", name(output), input.display())]
    OverwritesInput { output: PathBuf, input: PathBuf },
    #[error("cannot tell what to write to {}: name it OUT.nv12, OUT.y4m, DIR/%04d.png or -", path.display())]
    UnknownFormat { path: PathBuf },
}

impl OutputError {
    /// Whether the reader of a pipe has gone, as `head` does once it has enough.
    pub fn is_closed_pipe(&self) -> bool {
        matches!(self, Self::Io { cause, .. } if cause.kind() == io::ErrorKind::BrokenPipe)
    }

    fn at(path: &Path) -> impl Fn(io::Error) -> Self {
        move |cause| Self::Io { path: path.to_owned(), cause }
    }
}

/// Standard output, with the frames as Y4M.
const Y4M_STDOUT: &str = "y4m:-";

fn is_stdout(path: &Path) -> bool {
    path == Path::new("-") || path == Path::new(Y4M_STDOUT)
}

fn name(path: &Path) -> String {
    if is_stdout(path) { "standard output".to_owned() } else { path.display().to_string() }
}
