//! Results on standard output; warnings, errors and progress on standard error.

use std::fmt::Display;
use std::io::{self, Write};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use anstyle::{AnsiColor, Style};
use comfy_table::{CellAlignment, Table, presets};
use indicatif::{ProgressBar, ProgressStyle};
use serde::Serialize;

/// A run shorter than this shows no progress bar.
const PATIENCE: Duration = Duration::from_millis(500);

/// The bar on show, which messages must not write over.
static BAR: Mutex<Option<ProgressBar>> = Mutex::new(None);

fn bar() -> std::sync::MutexGuard<'static, Option<ProgressBar>> {
    BAR.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Unlike `print!`, it does not panic on a closed pipe.
pub fn print(text: impl Display) -> io::Result<()> {
    let mut out = io::stdout().lock();
    write!(out, "{text}")?;
    out.flush()
}

/// A JSON document: `"schema": 1`, then the fields of `results`.
pub fn to_json(results: &impl Serialize) -> io::Result<String> {
    #[derive(Serialize)]
    struct Document<'a, T> {
        schema: u32,
        #[serde(flatten)]
        results: &'a T,
    }
    Ok(serde_json::to_string_pretty(&Document { schema: 1, results })? + "\n")
}

pub fn print_json(results: &impl Serialize) -> io::Result<()> {
    print(to_json(results)?)
}

/// Aligned columns: the first to the left, the others to the right.
pub fn table<R: IntoIterator<Item = impl ToString>>(rows: impl IntoIterator<Item = R>) -> String {
    let mut table = Table::new();
    table.load_preset(presets::NOTHING);
    for row in rows {
        table.add_row(row.into_iter().map(|cell| cell.to_string()));
    }
    for (index, column) in table.column_iter_mut().enumerate() {
        column.set_padding((if index == 0 { 0 } else { 2 }, 0));
        column.set_cell_alignment(if index == 0 { CellAlignment::Left } else { CellAlignment::Right });
    }
    table.trim_fmt() + "\n"
}

pub fn warn(message: impl Display) {
    tagged("warning", AnsiColor::Yellow, message);
}

pub fn error(message: impl Display) {
    tagged("error", AnsiColor::Red, message);
}

/// Writes to standard error, above any progress bar. Colours show only on a terminal without NO_COLOR.
pub fn tell(text: impl Display) {
    // There is nowhere left to report a failure of standard error.
    let write = || drop(write!(anstream::stderr().lock(), "{text}"));
    match &*bar() {
        Some(bar) => bar.suspend(write),
        None => write(),
    }
}

fn tagged(tag: &str, color: AnsiColor, message: impl Display) {
    let style = Style::new().bold().fg_color(Some(color.into()));
    tell(format_args!("{style}{tag}:{style:#} {message}\n"));
}

/// Counts frames, and shows a bar once the run has proved long, if standard error is a terminal.
pub struct Progress {
    total: Option<u64>,
    done: u64,
    started: Instant,
}

impl Progress {
    pub fn new(total: Option<u64>) -> Self {
        Self { total, done: 0, started: Instant::now() }
    }

    pub fn step(&mut self) {
        self.done += 1;
        if self.started.elapsed() >= PATIENCE {
            bar().get_or_insert_with(|| self.new_bar()).set_position(self.done);
        }
    }

    fn new_bar(&self) -> ProgressBar {
        let (bar, template) = match self.total {
            Some(total) => (ProgressBar::new(total), "{wide_bar} {pos}/{len} frames, {eta} left"),
            None => (ProgressBar::no_length(), "{spinner} {pos} frames in {elapsed}"),
        };
        bar.with_style(ProgressStyle::with_template(template).expect("the templates are valid"))
            .with_position(self.done)
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some(bar) = bar().take() {
            bar.finish_and_clear();
        }
    }
}
