//! A file that appears whole or not at all.

use std::fs::{self, File, Metadata};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::TempPath;

use super::{OutputError, is_stdout};

/// The most symbolic links in a chain, as on Linux.
const MAX_LINKS: usize = 40;

/// The temporary files that exist now.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// An output that is written under a temporary name beside its target, and takes the target's place on
/// [`commit`](Self::commit). Dropping it leaves the target as it was.
///
/// A device, a named pipe and `-` (standard output) cannot be replaced, so they are written directly.
pub struct AtomicFile {
    path: PathBuf,
    // Declared before `staged`, so that it closes first: Windows cannot remove an open file.
    writer: BufWriter<Box<dyn Write + Send>>,
    staged: Option<Staged>,
}

/// A temporary file and the name that it will take.
struct Staged {
    temporary: TempPath,
    target: PathBuf,
    _listing: Listing,
}

/// An entry of [`UNFINISHED`].
struct Listing(PathBuf);

impl Drop for Listing {
    fn drop(&mut self) {
        unfinished().retain(|path| *path != self.0);
    }
}

impl AtomicFile {
    /// Starts an output. A symbolic link stays, and the file that it leads to is replaced.
    pub fn create(path: &Path) -> Result<Self, OutputError> {
        let (writer, staged) = open(path).map_err(OutputError::at(path))?;
        Ok(Self { path: path.to_owned(), writer: BufWriter::new(writer), staged })
    }

    /// Writes a whole file at once.
    pub fn write(path: &Path, bytes: &[u8]) -> Result<(), OutputError> {
        let mut file = Self::create(path)?;
        file.write_all(bytes).map_err(OutputError::at(path))?;
        file.commit()
    }

    /// Puts the file in place.
    pub fn commit(mut self) -> Result<(), OutputError> {
        let failed = OutputError::at(&self.path);
        self.writer.flush().map_err(&failed)?;
        drop(self.writer);
        let Some(Staged { temporary, target, .. }) = self.staged else { return Ok(()) };
        temporary.persist(target).map_err(|error| failed(error.error))
    }

    /// Removes every temporary file. It is for a program that is about to exit without unwinding.
    pub fn discard_all() {
        for path in unfinished().drain(..) {
            // Nothing more can be done for a file that will not go.
            let _ = fs::remove_file(path);
        }
    }
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

fn open(path: &Path) -> io::Result<(Box<dyn Write + Send>, Option<Staged>)> {
    if is_stdout(path) {
        return Ok((Box::new(io::stdout()), None));
    }
    let existing = fs::metadata(path).ok();
    // These may lead to a regular file, but it is the shell's, which has opened it already.
    let is_descriptor = ["/dev/stdout", "/dev/stderr", "/dev/fd"].iter().any(|name| path.starts_with(name));
    if is_descriptor || existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        return Ok((Box::new(File::options().append(true).open(path)?), None));
    }
    let (file, staged) = stage(follow_links(path)?, existing)?;
    Ok((Box::new(file), Some(staged)))
}

fn stage(target: PathBuf, existing: Option<Metadata>) -> io::Result<(File, Staged)> {
    if existing.as_ref().is_some_and(|metadata| metadata.permissions().readonly()) {
        return Err(io::Error::new(ErrorKind::PermissionDenied, "the file is read-only"));
    }
    let folder = target.parent().ok_or(ErrorKind::InvalidFilename)?;
    let mut listed = unfinished();
    // A file made in the ordinary way has the ordinary permissions, not a temporary file's private ones.
    let made = tempfile::Builder::new().prefix(".lumasim-").make_in(folder, |path| File::create_new(path))?;
    let (file, temporary) = made.into_parts();
    if let Some(existing) = existing {
        file.set_permissions(existing.permissions())?;
    }
    listed.push(temporary.to_path_buf());
    Ok((file, Staged { _listing: Listing(temporary.to_path_buf()), temporary, target }))
}

/// Where a chain of symbolic links ends, even if no file is there yet.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        let Ok(next) = fs::read_link(&path) else { return Ok(path) };
        path.pop();
        path.push(next);
    }
    Err(io::Error::other("too many levels of symbolic links"))
}
