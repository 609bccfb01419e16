//! The check that a command's outputs harm neither its inputs nor each other.

use std::fs;
use std::path::{self, Path, PathBuf};

use anyhow::{Result, ensure};
use lumasim_media::refuse_overwrite;

/// An option such as `-o`, and the path that it was given.
pub type Output<'a> = (&'static str, Option<&'a Path>);

/// The other files of a command.
#[derive(Clone, Copy, Debug)]
pub struct Others<'a> {
    pub inputs: &'a [Option<&'a Path>],
    pub outputs: &'a [Output<'a>],
}

impl Others<'_> {
    /// Checks `own` and the other outputs alike.
    pub(super) fn check(&self, own: &[Output<'_>]) -> Result<()> {
        for &(option, path) in own {
            ensure!(
                path != Some(Path::new("-")),
                "{option} needs a file name: standard output has the results"
            );
        }
        let mut taken: Vec<(&str, PathBuf)> = Vec::new();
        for (option, path) in
            self.outputs.iter().chain(own).filter_map(|&(option, path)| Some((option, path?)))
        {
            self.inputs.iter().flatten().try_for_each(|input| refuse_overwrite(path, input))?;
            let Some(place) = place(path) else { continue };
            if let Some((earlier, _)) = taken.iter().find(|(_, known)| *known == place) {
                anyhow::bail!("{earlier} and {option} both name {}: give each its own file", path.display());
            }
            taken.push((option, place));
        }
        Ok(())
    }
}

/// One name for a file under all its names, whether or not it exists yet. A device such as `/dev/null`
/// can take any number of outputs, and has none.
fn place(path: &Path) -> Option<PathBuf> {
    match fs::canonicalize(path) {
        Ok(existing) => existing.is_file().then_some(existing),
        Err(_) => Some(fs::canonicalize(path::absolute(path).ok()?.parent()?).ok()?.join(path.file_name()?)),
    }
}
