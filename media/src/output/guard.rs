//! The check that an output is not an input under another name.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use same_file::Handle;

use super::sequence::Sequence;
use super::{OutputError, is_stdout};
use crate::input::{files_in, is_jpeg_file};

/// Fails if writing `output` would overwrite `input`, through whatever link or redirection.
///
/// The input may be `-` or a folder of frames, and the output `-` or a pattern like `DIR/%04d.png`.
pub fn refuse_overwrite(output: &Path, input: &Path) -> Result<(), OutputError> {
    // Only files of one length can be the same, which spares two big folders a comparison of all pairs.
    let mut outputs_by_length: HashMap<u64, Vec<End>> = HashMap::new();
    for end in outputs(output) {
        if let Some(length) = end.length() {
            outputs_by_length.entry(length).or_default().push(end);
        }
    }
    if outputs_by_length.is_empty() {
        return Ok(());
    }
    for read in inputs(input) {
        let Some(suspects) = read.length().and_then(|length| outputs_by_length.get(&length)) else {
            continue;
        };
        if read.handle().is_some_and(|read| suspects.iter().any(|end| end.handle().as_ref() == Some(&read))) {
            let input = if let End::File(path) = read { path } else { input.to_owned() };
            return Err(OutputError::OverwritesInput { output: output.to_owned(), input });
        }
    }
    Ok(())
}

/// Something that is read or written.
enum End {
    File(PathBuf),
    Stdin,
    Stdout,
}

impl End {
    /// Its length, if it is a regular file. Nothing else can be overwritten, and to open a named pipe
    /// would block.
    fn length(&self) -> Option<u64> {
        let metadata = match self {
            Self::File(path) => fs::metadata(path),
            Self::Stdin | Self::Stdout => self.handle()?.as_file().metadata(),
        };
        metadata.ok().filter(|metadata| metadata.is_file()).map(|metadata| metadata.len())
    }

    fn handle(&self) -> Option<Handle> {
        match self {
            Self::File(path) => Handle::from_path(path).ok(),
            Self::Stdin => Handle::stdin().ok(),
            Self::Stdout => Handle::stdout().ok(),
        }
    }
}

fn outputs(output: &Path) -> Vec<End> {
    if is_stdout(output) {
        return vec![End::Stdout];
    }
    let mut paths = vec![output.to_owned()];
    if let Some(sequence) = Sequence::parse(output) {
        let entries = fs::read_dir(sequence.folder()).into_iter().flatten().flatten();
        paths.extend(entries.map(|entry| entry.path()).filter(|path| sequence.includes(path)));
    }
    paths.into_iter().map(End::File).collect()
}

fn inputs(input: &Path) -> Vec<End> {
    if input == Path::new("-") {
        return vec![End::Stdin];
    }
    let Ok(files) = files_in(input) else { return vec![End::File(input.to_owned())] };
    files.into_iter().filter(|path| is_jpeg_file(path).unwrap_or(true)).map(End::File).collect()
}
