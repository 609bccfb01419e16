//! A table as a spreadsheet saves it: any of three separators, titles above the header, numbers in the
//! user's locale.

use anyhow::{Context, Result, bail};

/// A row that is not empty.
#[derive(Debug)]
pub struct Row {
    pub line: u64,
    /// One for each column.
    pub cells: Vec<String>,
}

#[derive(Debug)]
pub struct Sheet {
    /// In lower case, with `_` between words.
    pub columns: Vec<String>,
    pub rows: Vec<Row>,
}

impl Sheet {
    /// The header is the first row with several cells, one of which is among `known`.
    pub fn parse(text: &str, known: &[&str]) -> Result<Self> {
        for separator in *b"\t;," {
            let mut rows = split(text, separator)?.into_iter();
            let header = rows
                .by_ref()
                .map(|row| row.cells.iter().map(|cell| column_name(cell)).collect())
                .find(|names: &Vec<String>| {
                    let named = || names.iter().filter(|name| !name.is_empty());
                    named().count() > 1 && named().any(|name| known.contains(&name.as_str()))
                });
            if let Some(columns) = header {
                return Self::new(columns, rows.collect());
            }
        }
        bail!("no header with a `{}` column, between tabs, commas or semicolons", known.join("` or `"))
    }

    fn new(columns: Vec<String>, mut rows: Vec<Row>) -> Result<Self> {
        for (index, name) in columns.iter().enumerate() {
            if !name.is_empty() && columns[..index].contains(name) {
                bail!("two columns are named `{name}`");
            }
        }
        for Row { line, cells } in &mut rows {
            if cells.iter().skip(columns.len()).any(|cell| !cell.is_empty()) {
                bail!("line {line} has {} cells and the header {}", cells.len(), columns.len());
            }
            cells.resize(columns.len(), String::new());
        }
        Ok(Self { columns, rows })
    }

    pub fn column(&self, name: &str) -> Option<usize> {
        self.columns.iter().position(|column| column == name)
    }

    /// The decimal mark, if a cell of these columns leaves no doubt about it.
    pub fn decimal_mark(&self, columns: &[usize]) -> Option<char> {
        let mut cells = self.rows.iter().flat_map(|row| columns.iter().map(|&column| &row.cells[column]));
        cells.find_map(|cell| match MARKS.map(|mark| read_with(cell, mark).is_some()) {
            [true, false] => Some(MARKS[0]),
            [false, true] => Some(MARKS[1]),
            _ => None,
        })
    }
}

fn split(text: &str, separator: u8) -> Result<Vec<Row>> {
    let mut reader = csv::ReaderBuilder::new();
    let reader = reader.delimiter(separator).has_headers(false).flexible(true).from_reader(text.as_bytes());
    let mut rows = Vec::new();
    for record in reader.into_records() {
        let record = record?;
        let cells: Vec<String> = record.iter().map(|cell| cell.trim().to_owned()).collect();
        if cells.iter().any(|cell| !cell.is_empty()) && !cells[0].starts_with("# ") {
            // The reader's position lies before any empty lines that it has skipped.
            let (line, byte) = record.position().map_or((0, 0), |at| (at.line(), at.byte() as usize));
            let skipped = text.as_bytes()[byte..].iter().take_while(|&&byte| byte == b'\n').count();
            rows.push(Row { line: line + skipped as u64, cells });
        }
    }
    Ok(rows)
}

/// `Time (µs)` becomes `time_us`.
fn column_name(cell: &str) -> String {
    let cell = cell.to_lowercase().replace(['µ', 'μ'], "u");
    let words = cell.split(|c: char| !c.is_alphanumeric() && c != '.').filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("_")
}

/// Whether the cell is empty, or says that it has no value.
pub fn is_blank(cell: &str) -> bool {
    cell.chars().all(|mark| "-–—−".contains(mark))
        || ["n/a", "na", "n.a.", "#n/a"].iter().any(|word| cell.eq_ignore_ascii_case(word))
}

const MARKS: [char; 2] = ['.', ','];

/// Reads a number whose decimal mark is `mark`. Its whole part may be in groups of three digits.
fn read_with(cell: &str, mark: char) -> Option<f64> {
    let (whole, fraction) = cell.split_once(mark).unwrap_or((cell, ""));
    let groups: Vec<&str> = whole.split(|c: char| c.is_whitespace() || ".,'’_".contains(c)).collect();
    let (first, later) = groups.split_first()?;
    let three_digits = |group: &&str| group.len() == 3 && group.bytes().all(|byte| byte.is_ascii_digit());
    let leads = (1..=3).contains(&first.len()) && !first.starts_with('0');
    if !(later.is_empty() || leads && later.iter().all(three_digits)) {
        return None;
    }
    let point = if whole.len() < cell.len() { "." } else { "" };
    format!("{}{point}{fraction}", groups.concat()).parse().ok().filter(|number: &f64| number.is_finite())
}

/// Reads a number. One like `1,234` is a thousand and more if it is a `count`, and else goes by the sheet's
/// `decimal_mark`. Without that, a point is a decimal point and a comma is refused.
pub fn number(cell: &str, decimal_mark: Option<char>, count: bool) -> Result<f64> {
    match MARKS.map(|mark| read_with(cell, mark)) {
        [Some(point), Some(comma)] if point != comma => match decimal_mark {
            Some(',') => Ok(comma),
            Some(_) => Ok(point),
            None if count => Ok(point.max(comma)),
            None if !cell.contains(',') => Ok(point),
            None => bail!("`{cell}` could be {point} or {comma}: write it without the comma"),
        },
        [point, comma] => point.or(comma).with_context(|| format!("`{cell}` is not a number")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_in_any_locale() {
        let spellings =
            ["1234.5", "1,234.5", "1.234,5", "1 234,5", "1\u{202f}234,50", "1'234.5", "1,2345E+03"];
        for cell in spellings {
            assert_eq!(number(cell, None, false).unwrap(), 1234.5, "{cell}");
        }
        for cell in ["12,34,5", "1 2", "NaN", "inf", "12 us", "#DIV/0!"] {
            assert!(number(cell, None, false).is_err(), "{cell}");
        }
    }

    #[test]
    fn three_digits_after_a_mark_go_by_context() {
        let read = |cell, mark, count| number(cell, mark, count).ok();
        assert_eq!([read("79,746", None, true), read("79.746", None, true)], [Some(79746.0); 2]);
        assert_eq!([read("1,250", Some(','), false), read("1.250", None, false)], [Some(1.25); 2]);
        assert_eq!([read("1,250", Some('.'), false), read("1.250", Some(','), false)], [Some(1250.0); 2]);
        assert_eq!([read("1,250", None, false), read("0,250", None, false)], [None, Some(0.25)]);
    }
}
