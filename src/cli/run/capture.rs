//! `--capture`: each process writes a trace of its own, and those become one file.

use std::fs;
use std::path::{self, Path, PathBuf};

use anyhow::{Context, Result};
use lumasim::trace::Trace;
use lumasim_media::AtomicFile;
use tempfile::TempDir;

pub struct CaptureFile {
    path: PathBuf,
    file: AtomicFile,
    /// Whether the name can be given to another file, which it cannot if it is a link's or a device's.
    is_plain: bool,
    /// Beside a plain file: traces are large, and the temporary folder may be in memory.
    folder: TempDir,
}

impl CaptureFile {
    pub fn create(path: &Path) -> Result<Self> {
        let file = AtomicFile::create(path)?;
        let is_plain = fs::symlink_metadata(path).map_or(true, |existing| existing.is_file());
        let beside = if is_plain { path::absolute(path)?.with_file_name("") } else { std::env::temp_dir() };
        let folder = tempfile::Builder::new().prefix(".lumasim-").tempdir_in(beside);
        let folder = folder.with_context(|| format!("cannot write {}", path.display()))?;
        Ok(Self { path: path.to_owned(), file, is_plain, folder })
    }

    /// Where the processes write.
    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    /// With no traces, any earlier file of the name stays.
    pub fn commit(mut self, traces: &[PathBuf]) -> Result<()> {
        let name = self.path.display().to_string();
        match traces {
            [] => Ok(()),
            [only] if self.is_plain => {
                let existing = fs::metadata(&self.path).ok();
                let kept =
                    existing.map_or(Ok(()), |existing| fs::set_permissions(only, existing.permissions()));
                kept.and_then(|()| fs::rename(only, &self.path))
                    .with_context(|| format!("cannot write {name}"))
            }
            _ => {
                Trace::join(traces.iter().map(Trace::open), &mut self.file, &name)?;
                Ok(self.file.commit()?)
            }
        }
    }
}
