//! Whether the process at the other end lives, told by a lock that the system drops however it ends.

use std::fs::{File, TryLockError};
use std::io;
use std::path::Path;

/// The lock on a file.
#[derive(Debug)]
pub(crate) struct Presence {
    _file: File,
}

impl Presence {
    pub fn hold(path: &Path) -> io::Result<Self> {
        let file = File::options().read(true).write(true).create_new(true).open(path)?;
        // Where the file system has no locks, `is_held` says that it cannot tell.
        let _ = file.lock();
        Ok(Self { _file: file })
    }

    /// Shows the holder to programs under Wine too.
    pub fn seen_by_wine(self) -> Self {
        let _ = take_wines_lock(&self._file);
        self
    }

    /// `None` if that cannot be told.
    pub fn is_held(path: &Path) -> Option<bool> {
        let file = match File::options().read(true).write(true).open(path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Some(false),
            file => file.ok()?,
        };
        match file.try_lock_shared() {
            Ok(()) => {
                Some(take_wines_lock(&file).is_err_and(|error| error.kind() == io::ErrorKind::WouldBlock))
            }
            Err(TryLockError::WouldBlock) => Some(true),
            Err(TryLockError::Error(_)) => None,
        }
    }
}

/// Wine makes record locks of Windows' locks, and Linux keeps those apart from the ones of [`File::lock`].
#[cfg(target_os = "linux")]
fn take_wines_lock(file: &File) -> io::Result<()> {
    Ok(rustix::fs::fcntl_lock(file, rustix::fs::FlockOperation::NonBlockingLockExclusive)?)
}

#[cfg(not(target_os = "linux"))]
fn take_wines_lock(_: &File) -> io::Result<()> {
    Ok(())
}
