//! Numbered file names, such as `DIR/%04d.png`.

use std::path::{Path, PathBuf};

/// A path whose file name has `%d` or `%0Nd` in it.
pub(super) struct Sequence {
    folder: PathBuf,
    prefix: String,
    digits: usize,
    suffix: String,
}

impl Sequence {
    pub fn parse(path: &Path) -> Option<Self> {
        let (prefix, rest) = path.file_name()?.to_str()?.rsplit_once('%')?;
        let (digits, suffix) = rest.split_once('d')?;
        let digits = if digits.is_empty() { 0 } else { digits.parse::<u8>().ok()?.into() };
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        Some(Self { folder: folder.to_owned(), prefix: prefix.to_owned(), digits, suffix: suffix.to_owned() })
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    pub fn path(&self, number: u64) -> PathBuf {
        self.folder.join(format!("{}{number:02$}{}", self.prefix, self.suffix, self.digits))
    }

    /// Whether a file of the folder has one of the names.
    pub fn includes(&self, path: &Path) -> bool {
        let number = || {
            path.file_name()?.to_str()?.strip_prefix(&self.prefix)?.strip_suffix(&self.suffix)?.parse().ok()
        };
        number().is_some_and(|number| self.path(number) == path)
    }
}
