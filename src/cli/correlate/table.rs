//! A table of measurements: its cases, and what was measured on each.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use lumasim::camera::CameraPath;
use lumasim::{Profile, SettingValue};
use lumasim_timing::{SurfaceWalk, read_text};

use super::kernel::{self, Kernel};
use super::metric::{FILE_METRICS, KERNEL_METRICS, Metric, READ_LATENCY, Scale, WALK_METRICS};
use super::sheet::{Row, Sheet, is_blank, number};
use crate::cli::terminal;

const CLIP_COLUMNS: &[&str] = &["file", "path"];
const WALK_COLUMNS: &[&str] = &["streams", "pitch", "width", "height", "tile_width", "tile_height", "load"];
/// A lighter load would be a run of hours, nearly all of it refreshes.
const LEAST_LOAD: f64 = 1e-4;

/// What a table's rows are, which its first column of inputs tells.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Walks,
    Files,
    Kernels,
}

const KINDS: [(Kind, &[&str], &[Metric]); 3] = [
    (Kind::Walks, WALK_COLUMNS, WALK_METRICS),
    (Kind::Files, CLIP_COLUMNS, FILE_METRICS),
    (Kind::Kernels, kernel::COLUMNS, KERNEL_METRICS),
];

/// What was run.
#[derive(Debug)]
pub enum Subject {
    Clip {
        file: PathBuf,
        path: CameraPath,
    },
    Trace(PathBuf),
    Kernel(Kernel),
    /// `load` is a share of the memory's peak rate. Without one, the walk goes as fast as it can.
    Walk {
        walk: SurfaceWalk,
        load: Option<f64>,
    },
}

#[derive(Debug)]
pub struct Case {
    pub line: u64,
    pub name: String,
    pub subject: Subject,
    /// Profile keys that have a column, with this row's values.
    pub settings: Vec<(String, String)>,
    /// One for each of the table's metrics. `None` for a cell with no measurement.
    pub references: Vec<Option<f64>>,
}

#[derive(Debug)]
pub struct Table {
    pub metrics: Vec<&'static Metric>,
    pub cases: Vec<Case>,
}

impl Table {
    pub fn read(path: &Path) -> Result<Self> {
        let sheet = Sheet::parse(&read_text(path)?, &[CLIP_COLUMNS[0], WALK_COLUMNS[0], kernel::COLUMNS[0]])?;
        let (kind, inputs, known) =
            KINDS.into_iter().find(|kind| sheet.column(kind.1[0]).is_some()).unwrap_or(KINDS[1]);
        let measured = measured_columns(&sheet, known)?;
        let (columns, metrics): (Vec<usize>, Vec<&Metric>) =
            measured.iter().map(|measured| (measured.column, measured.metric)).unzip();
        let names: Vec<&str> = known.iter().map(|metric| metric.name).collect();
        ensure!(!metrics.is_empty(), "no column of measurements: name one `{}`", names.join("`, `"));
        let mut keys = Vec::new();
        for (index, column) in sheet.columns.iter().enumerate().filter(|(_, column)| !column.is_empty()) {
            match Profile::default().get(column) {
                Ok(setting) => keys.push((index, setting.value)),
                Err(_) if inputs.contains(&&**column) || columns.contains(&index) => {}
                Err(error) if column.contains('.') => {
                    terminal::warn(format_args!("ignoring a column: {error}"))
                }
                Err(_) => terminal::warn(format_args!("ignoring the column `{column}`")),
            }
        }
        let folder = path.parent().unwrap_or(Path::new(""));
        let decimal_mark = sheet.decimal_mark(&columns);
        let reader = Reader { sheet: &sheet, folder, kind, decimal_mark, measured, keys };
        let cases =
            sheet.rows.iter().map(|row| reader.case(row).with_context(|| format!("line {}", row.line)));
        let cases: Vec<Case> = cases.collect::<Result<_>>()?;
        ensure!(
            cases.iter().flat_map(|case| &case.references).any(Option::is_some),
            "it has no measurements"
        );
        Ok(Self { metrics, cases })
    }

    /// The index of every case.
    pub fn all(&self) -> Vec<usize> {
        (0..self.cases.len()).collect()
    }
}

/// A column of measurements.
struct Measured {
    column: usize,
    metric: &'static Metric,
    scale: Scale,
}

fn measured_columns(sheet: &Sheet, known: &'static [Metric]) -> Result<Vec<Measured>> {
    let mut measured = Vec::new();
    for metric in known {
        let columns = sheet.columns.iter().enumerate();
        let mut found =
            columns.filter_map(|(column, name)| Some((column, metric.scale_of(name)?))).collect::<Vec<_>>();
        // A sheet often has a raw column beside the one that was converted for this program.
        if let Some(exact) = sheet.column(metric.name) {
            found.retain(|&(column, _)| column == exact);
        }
        if let [(first, _), (second, _), ..] = found[..] {
            bail!("`{}` and `{}` measure the same: keep one", sheet.columns[first], sheet.columns[second]);
        }
        measured.extend(found.into_iter().map(|(column, scale)| Measured { column, metric, scale }));
    }
    Ok(measured)
}

struct Reader<'a> {
    sheet: &'a Sheet,
    folder: &'a Path,
    kind: Kind,
    decimal_mark: Option<char>,
    measured: Vec<Measured>,
    /// The columns of profile keys, each with a value of its type.
    keys: Vec<(usize, SettingValue)>,
}

impl Reader<'_> {
    fn case(&self, row: &Row) -> Result<Case> {
        let (mut name, subject) = match self.kind {
            Kind::Walks => self.walk(row)?,
            Kind::Files => self.clip(row)?,
            Kind::Kernels => self.kernel(row)?,
        };
        let mut settings = Vec::new();
        if let Subject::Kernel(Kernel { groups_per_unit: Some(groups), .. }) = subject {
            settings.push(("shader.groups_per_unit".to_owned(), groups.to_string()));
        }
        for (column, example) in self.keys.iter().filter(|(column, _)| !is_blank(&row.cells[*column])) {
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
            self.measured.iter().map(|measured| self.reference(row, measured)).collect::<Result<_>>()?;
        Ok(Case { line: row.line, name, subject, settings, references })
    }

    fn number(&self, row: &Row, column: usize, count: bool) -> Result<f64> {
        number(&row.cells[column], self.decimal_mark, count)
            .with_context(|| format!("column `{}`", self.sheet.columns[column]))
    }

    fn reference(&self, row: &Row, &Measured { column, metric, scale }: &Measured) -> Result<Option<f64>> {
        if is_blank(&row.cells[column]) {
            return Ok(None);
        }
        let name = &self.sheet.columns[column];
        let reads = self.cell(row, "streams").contains(['r', 'R']);
        ensure!(reads || metric.name != READ_LATENCY, "`{name}` has a value, but no stream reads");
        let value = self.number(row, column, name == "cycles" && self.kind == Kind::Files)?;
        ensure!(
            value >= 1e-12,
            "`{name}` is {value}, but an error in percent needs a measurement above zero"
        );
        Ok(Some(scale.apply(value)))
    }

    fn cell<'r>(&self, row: &'r Row, name: &str) -> &'r str {
        self.sheet
            .column(name)
            .map(|column| &*row.cells[column])
            .filter(|cell| name == "file" || !is_blank(cell))
            .unwrap_or("")
    }

    fn clip(&self, row: &Row) -> Result<(String, Subject)> {
        let (name, path_name) = (self.cell(row, "file"), self.cell(row, "path"));
        ensure!(!name.is_empty(), "the `file` cell is empty");
        // A table made on Windows has backslashes. The `.` keeps a file named `-` from being standard input.
        let folder = if self.folder.as_os_str().is_empty() { Path::new(".") } else { self.folder };
        let file = Some(folder.join(name)).filter(|file| file.exists());
        let file = file.unwrap_or_else(|| folder.join(name.replace('\\', "/")));
        if file.is_file() && lumasim_traces::is_trace(&file) {
            ensure!(path_name.is_empty(), "{name} is a trace, which has its path in it: leave `path` empty");
            return Ok((name.to_owned(), Subject::Trace(file)));
        }
        let path = match CameraPath::ALL.iter().find(|path| path.name().eq_ignore_ascii_case(path_name)) {
            Some(&path) => path,
            None if path_name.is_empty() => CameraPath::VpBlit,
            None => bail!("the `path` is `{path_name}`, not staging, vpblit or direct"),
        };
        Ok((format!("{name} {path_name}").trim_end().to_owned(), Subject::Clip { file, path }))
    }

    fn kernel(&self, row: &Row) -> Result<(String, Subject)> {
        let count = |name: &str| {
            let column = self.sheet.column(name).filter(|&column| !is_blank(&row.cells[column]));
            let Some(value) = column.map(|column| self.number(row, column, true)).transpose()? else {
                return Ok(None);
            };
            ensure!(value as u64 as f64 == value, "`{name}` is {value}, not a whole number");
            Ok(Some(value as u64))
        };
        let kernel = Kernel::new(self.cell(row, "kernel"), count)?;
        Ok((kernel.name.clone(), Subject::Kernel(kernel)))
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
        let load = self.load(row)?;
        Ok((load.map_or(name.clone(), |load| format!("{name} load {load}")), Subject::Walk { walk, load }))
    }

    fn load(&self, row: &Row) -> Result<Option<f64>> {
        let cell = self.cell(row, "load");
        if cell.is_empty() {
            return Ok(None);
        }
        let (digits, whole) = cell.strip_suffix('%').map_or((cell, 1.0), |digits| (digits.trim(), 100.0));
        let load = number(digits, self.decimal_mark, false).context("column `load`")? / whole;
        ensure!(
            (LEAST_LOAD..=1.0).contains(&load),
            "`load` is {cell}: write a share of the peak rate from {LEAST_LOAD} to 1, such as 0.05 or 5%"
        );
        Ok(Some(load))
    }
}
