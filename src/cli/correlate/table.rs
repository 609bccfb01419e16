//! A table of measurements: its cases, and what was measured on each.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use lumasim::camera::CameraPath;
use lumasim::{Profile, Report, SettingValue};
use lumasim_timing::{SurfaceWalk, read_text};

use super::sheet::{Row, Sheet, number};
use crate::cli::terminal;

/// A column of measurements, and the model's figure for it.
#[derive(Debug)]
pub struct Metric {
    pub name: &'static str,
    pub of: fn(&Report) -> f64,
}

const CLIP_METRICS: &[Metric] = &[
    Metric { name: "cycles", of: |report| report.engines.decoder.busy_cycles as f64 / report.frames as f64 },
    Metric { name: "decode_ms", of: |report| report.engines.decoder.busy_ms / report.frames as f64 },
    Metric { name: "latency_ms", of: |report| report.latency_ms },
    Metric { name: "energy_mj", of: |report| report.energy_mj },
    Metric { name: "max_fps", of: |report| report.max_fps },
];
const WALK_METRICS: &[Metric] = &[
    Metric { name: "time_us", of: |report| report.l0.busy_ms * 1e3 },
    Metric { name: "energy_uj", of: |report| report.l0.energy_mj * 1e3 },
];
const CLIP_COLUMNS: &[&str] = &["file", "path"];
const WALK_COLUMNS: &[&str] = &["streams", "pitch", "width", "height", "tile_width", "tile_height"];

/// What was run.
#[derive(Debug)]
pub enum Subject {
    Clip { file: PathBuf, path: CameraPath },
    Walk(SurfaceWalk),
}

#[derive(Debug)]
pub struct Case {
    pub line: u64,
    pub name: String,
    pub subject: Subject,
    /// Profile keys that have a column, with this row's values.
    pub settings: Vec<(String, String)>,
    /// One for each of the table's metrics. `None` for an empty cell.
    pub references: Vec<Option<f64>>,
}

#[derive(Debug)]
pub struct Table {
    pub metrics: Vec<&'static Metric>,
    pub cases: Vec<Case>,
}

impl Table {
    pub fn read(path: &Path) -> Result<Self> {
        let sheet = Sheet::parse(&read_text(path)?, &[CLIP_COLUMNS[0], WALK_COLUMNS[0]])?;
        let is_walk = sheet.column(WALK_COLUMNS[0]).is_some();
        let (inputs, known) =
            if is_walk { (WALK_COLUMNS, WALK_METRICS) } else { (CLIP_COLUMNS, CLIP_METRICS) };
        let (measured, metrics): (Vec<usize>, Vec<&Metric>) =
            known.iter().filter_map(|metric| Some((sheet.column(metric.name)?, metric))).unzip();
        let names: Vec<&str> = known.iter().map(|metric| metric.name).collect();
        ensure!(!metrics.is_empty(), "no column of measurements: name one `{}`", names.join("`, `"));
        let mut keys = Vec::new();
        for (index, column) in sheet.columns.iter().enumerate().filter(|(_, column)| !column.is_empty()) {
            match Profile::default().get(column) {
                Ok(setting) => keys.push((index, setting.value)),
                Err(_) if inputs.contains(&&**column) || measured.contains(&index) => {}
                Err(error) if column.contains('.') => {
                    terminal::warn(format_args!("ignoring a column: {error}"))
                }
                Err(_) => terminal::warn(format_args!("ignoring the column `{column}`")),
            }
        }
        let folder = path.parent().unwrap_or(Path::new(""));
        let decimal_mark = sheet.decimal_mark(&measured);
        let reader = Reader { sheet: &sheet, folder, is_walk, decimal_mark, measured, keys };
        let cases =
            sheet.rows.iter().map(|row| reader.case(row).with_context(|| format!("line {}", row.line)));
        let cases: Vec<Case> = cases.collect::<Result<_>>()?;
        ensure!(
            cases.iter().flat_map(|case| &case.references).any(Option::is_some),
            "it has no measurements"
        );
        Ok(Self { metrics, cases })
    }
}

struct Reader<'a> {
    sheet: &'a Sheet,
    folder: &'a Path,
    is_walk: bool,
    decimal_mark: Option<char>,
    /// The columns of measurements.
    measured: Vec<usize>,
    /// The columns of profile keys, each with a value of its type.
    keys: Vec<(usize, SettingValue)>,
}

impl Reader<'_> {
    fn case(&self, row: &Row) -> Result<Case> {
        let (mut name, subject) = if self.is_walk { self.walk(row)? } else { self.clip(row)? };
        let mut settings = Vec::new();
        for (column, example) in self.keys.iter().filter(|(column, _)| !row.cells[*column].is_empty()) {
            let value = match example {
                SettingValue::Number(_) => self.number(row, *column, false)?.to_string(),
                SettingValue::Integer(_) => self.number(row, *column, true)?.to_string(),
                _ => row.cells[*column].clone(),
            };
            let key = &self.sheet.columns[*column];
            name += &format!(" {key}={value}");
            settings.push((key.clone(), value));
        }
        let references =
            self.measured.iter().map(|&column| self.reference(row, column)).collect::<Result<_>>()?;
        Ok(Case { line: row.line, name, subject, settings, references })
    }

    fn number(&self, row: &Row, column: usize, count: bool) -> Result<f64> {
        number(&row.cells[column], self.decimal_mark, count)
            .with_context(|| format!("column `{}`", self.sheet.columns[column]))
    }

    fn reference(&self, row: &Row, column: usize) -> Result<Option<f64>> {
        if row.cells[column].is_empty() {
            return Ok(None);
        }
        let name = &self.sheet.columns[column];
        let value = self.number(row, column, name == "cycles")?;
        ensure!(
            value >= 1e-12,
            "`{name}` is {value}, but an error in percent needs a measurement above zero"
        );
        Ok(Some(value))
    }

    fn cell<'r>(&self, row: &'r Row, name: &str) -> &'r str {
        self.sheet.column(name).map_or("", |column| &row.cells[column])
    }

    fn clip(&self, row: &Row) -> Result<(String, Subject)> {
        let (name, path_name) = (self.cell(row, "file"), self.cell(row, "path"));
        ensure!(!name.is_empty(), "the `file` cell is empty");
        let path = match CameraPath::ALL.iter().find(|path| path.name().eq_ignore_ascii_case(path_name)) {
            Some(&path) => path,
            None if path_name.is_empty() => CameraPath::VpBlit,
            None => bail!("the `path` is `{path_name}`, not staging, vpblit or direct"),
        };
        // A table made on Windows has backslashes. The `.` keeps a file named `-` from being standard input.
        let folder = if self.folder.as_os_str().is_empty() { Path::new(".") } else { self.folder };
        let file = Some(folder.join(name)).filter(|file| file.exists());
        let file = file.unwrap_or_else(|| folder.join(name.replace('\\', "/")));
        Ok((format!("{name} {path_name}").trim_end().to_owned(), Subject::Clip { file, path }))
    }

    fn walk(&self, row: &Row) -> Result<(String, Subject)> {
        let size = |name: &str| {
            let column = self.sheet.column(name).with_context(|| format!("there is no `{name}` column"))?;
            let value = self.number(row, column, true)?;
            ensure!(f64::from(value as u32) == value, "`{name}` is {value}, not a whole number under 2^32");
            Ok(value as u32)
        };
        let walk = SurfaceWalk {
            streams: self.cell(row, "streams").to_lowercase(),
            pitch: size("pitch")?,
            width: size("width")?,
            height: size("height")?,
            tile_width: size("tile_width")?,
            tile_height: size("tile_height")?,
        };
        let SurfaceWalk { streams, pitch, width, height, tile_width, tile_height } = &walk;
        let name = format!("{streams} {width}x{height} pitch {pitch} tile {tile_width}x{tile_height}");
        Ok((name, Subject::Walk(walk)))
    }
}
