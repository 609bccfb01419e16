//! The options that choose how results are shown, and the files that they ask for.

mod destinations;
mod snapshot;
mod uncertainty;

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
pub use destinations::Others;
use lumasim_media::{AtomicFile, Nv12Frame};
use lumasim_report::{Page, Thumbnails};
pub use snapshot::{SnapshotArgs, SnapshotState};
pub use uncertainty::{BOUND_FIELDS, UncertaintyArgs};

use super::terminal;

/// For a command that has no timeline.
#[derive(Clone, Debug, clap::Args)]
pub struct PageArgs {
    /// Write the results as one web page that works offline
    #[arg(long, value_name = "OUT.html")]
    report: Option<PathBuf>,
}

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Results")]
pub struct ReportArgs {
    /// Print JSON instead of text
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    files: FileArgs,
}

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Results")]
pub struct FileArgs {
    #[command(flatten)]
    page: PageArgs,
    /// Write what ran when as Chrome trace events, for ui.perfetto.dev
    #[arg(long, value_name = "OUT.json")]
    timeline: Option<PathBuf>,
}

impl PageArgs {
    pub fn create(&self, others: Others<'_>) -> Result<ReportFiles> {
        ReportFiles::create(self.report.as_deref(), None, others)
    }
}

impl ReportArgs {
    pub fn create(&self, others: Others<'_>) -> Result<ReportFiles> {
        self.files.create(others)
    }
}

impl FileArgs {
    pub fn create(&self, others: Others<'_>) -> Result<ReportFiles> {
        ReportFiles::create(self.page.report.as_deref(), self.timeline.as_deref(), others)
    }
}

/// They are made before a run, so that it does not end at a folder that is not there. Dropping them before
/// [`Self::write`] leaves no file.
pub struct ReportFiles {
    page: Option<(PathBuf, AtomicFile)>,
    timeline: Option<(PathBuf, AtomicFile)>,
    thumbnails: Thumbnails,
}

impl ReportFiles {
    fn create(page: Option<&Path>, timeline: Option<&Path>, others: Others<'_>) -> Result<Self> {
        others.check(&[("--report", page), ("--timeline", timeline)])?;
        let create = |path: &Path| AtomicFile::create(path).map(|file| (path.to_owned(), file));
        let (page, timeline) = (page.map(create).transpose()?, timeline.map(create).transpose()?);
        Ok(Self { page, timeline, thumbnails: Thumbnails::default() })
    }

    pub fn need_timelines(&self) -> bool {
        self.page.is_some() || self.timeline.is_some()
    }

    pub fn need_pictures(&self) -> bool {
        self.page.is_some()
    }

    /// Numbers the frames as if so many had come before them.
    pub fn skip(&mut self, frames: u64) {
        self.thumbnails.skip(frames);
    }

    /// Takes each frame in turn, and keeps a few as thumbnails.
    pub fn see(&mut self, picture: &Nv12Frame) {
        if self.need_pictures() {
            self.thumbnails.see(picture);
        }
    }

    /// Writes both files before it puts either in place. `page` is not called if neither was asked for.
    pub fn write<'a>(mut self, page: impl FnOnce() -> Page<'a>) -> Result<()> {
        if self.page.is_none() && self.timeline.is_none() {
            return Ok(());
        }
        let page = page().thumbnails(self.thumbnails);
        for (run, frames) in page.truncated_timelines() {
            terminal::warn(format_args!(
                "the timeline of {run} is full after {frames} frames; the figures cover the whole run"
            ));
        }
        fill(&mut self.page, |file| page.write_html(file))?;
        fill(&mut self.timeline, |file| page.write_timeline(file))?;
        Ok(self.page.into_iter().chain(self.timeline).try_for_each(|(_, file)| file.commit())?)
    }
}

fn fill(
    file: &mut Option<(PathBuf, AtomicFile)>,
    write: impl FnOnce(&mut AtomicFile) -> io::Result<()>,
) -> Result<()> {
    let Some((path, file)) = file else { return Ok(()) };
    write(file).and_then(|()| file.flush()).with_context(|| format!("cannot write {}", path.display()))
}
