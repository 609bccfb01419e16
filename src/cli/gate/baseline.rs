//! `--baseline`: an earlier report that a run may not be worse than.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use super::Verdict;
use super::document::{Subject, field};
use crate::cli::terminal;

/// A figure that is compared.
struct Figure {
    field: &'static str,
    more_is_worse: bool,
    /// The group of fields that sum to it.
    parts: Option<&'static str>,
}

const FIGURES: [Figure; 3] = [
    Figure { field: "latency_ms", more_is_worse: true, parts: Some("latency") },
    Figure { field: "energy_mj", more_is_worse: true, parts: Some("energy") },
    Figure { field: "max_fps", more_is_worse: false, parts: None },
];

/// A smaller change is in digits that a tool which rewrites JSON may round off.
const NOISE: f64 = 1e-9;

pub struct Baseline {
    name: String,
    document: Value,
    margin_pct: f64,
}

impl Baseline {
    pub fn read(path: &Path, margin_pct: f64) -> Result<Self> {
        let name = path.display().to_string();
        let text = lumasim_timing::read_text(path).with_context(|| format!("cannot read {name}"))?;
        ensure!(!text.trim().is_empty(), "the baseline {name} is empty: make it with --json");
        let document = serde_json::from_str(&text)
            .with_context(|| format!("the baseline {name} is not a report as --json prints it"))?;
        let subjects = Subject::all_in(&document);
        ensure!(!subjects.is_empty(), "the baseline {name} has no report in it");
        for (subject, Figure { field, .. }) in
            subjects.iter().flat_map(|subject| std::iter::repeat(subject).zip(&FIGURES))
        {
            ensure!(
                subject.report[field].as_f64().is_some_and(|figure| figure >= 0.0),
                "the baseline {name} is not a report as --json prints it: {}`{field}` is missing or no figure",
                subject.prefix()
            );
        }
        Ok(Self { name, document, margin_pct })
    }

    /// It is an error if none of the reports in `document` has one to be compared with.
    pub fn require_overlap(&self, document: &Value) -> Result<()> {
        let (earlier, subjects) = (Subject::all_in(&self.document), Subject::all_in(document));
        ensure!(
            subjects.iter().any(|subject| partner(&earlier, subject, subjects.len()).is_some()),
            "the baseline {} has {}, but this run has {}",
            self.name,
            names(&earlier),
            names(&subjects)
        );
        Ok(())
    }

    pub fn compare(&self, document: &Value, verdict: &mut Verdict) -> Result<()> {
        self.require_overlap(document)?;
        let (earlier, subjects) = (Subject::all_in(&self.document), Subject::all_in(document));
        let mut rows = Vec::new();
        for subject in &subjects {
            let Some(old) = partner(&earlier, subject, subjects.len()) else {
                terminal::warn(format_args!("{} is not in the baseline {}", subject.name, self.name));
                continue;
            };
            verdict.failures.extend(FIGURES.iter().filter_map(|figure| self.failure(figure, old, subject)));
            rows.extend(FIGURES.iter().flat_map(|figure| moves(figure, old, subject)));
        }
        for Subject { name, .. } in &earlier {
            let lost = document["unsupported_paths"][name].as_str();
            verdict.failures.extend(
                lost.map(|why| {
                    format!("{name} ran in the baseline {}, but is not available: {why}", self.name)
                }),
            );
        }
        verdict.changes = if rows.is_empty() {
            format!("Nothing moved since {}.\n", self.name)
        } else {
            let heading = [format!("Since {}", self.name), "before".into(), "now".into(), "change".into()];
            format!("\n{}", terminal::table([heading].into_iter().chain(rows)))
        };
        Ok(())
    }

    fn failure(&self, figure: &Figure, old: &Subject<'_>, new: &Subject<'_>) -> Option<String> {
        let (before, now) = (value(old, figure.field), value(new, figure.field));
        let worse_by = if figure.more_is_worse { now - before } else { before - now };
        (worse_by > before * (self.margin_pct / 100.0 + NOISE)).then(|| {
            format!(
                "{}{} went from {before:.4} in {} to {now:.4} ({}), beyond the margin of {}%",
                new.prefix(),
                figure.field,
                self.name,
                change(before, now),
                self.margin_pct
            )
        })
    }
}

fn value(subject: &Subject<'_>, name: &str) -> f64 {
    field(subject.report, name).and_then(Value::as_f64).unwrap_or(0.0)
}

fn change(before: f64, now: f64) -> String {
    if before > 0.0 { format!("{:+.2}%", 100.0 * (now - before) / before) } else { "new".into() }
}

/// A row for the figure and for each engine's part of it, as far as they moved.
fn moves(figure: &Figure, old: &Subject<'_>, new: &Subject<'_>) -> Vec<[String; 4]> {
    let values = |name: &str| (value(old, name), value(new, name));
    let row = |label: String, (before, now): (f64, f64)| {
        [label, format!("{before:.4}"), format!("{now:.4}"), change(before, now)]
    };
    let total = values(figure.field);
    let moved = |&(before, now): &(f64, f64)| (now - before).abs() > NOISE * total.0.max(total.1);
    // A baseline that was cut down to its totals says nothing of the parts.
    let group = figure.parts.filter(|&group| old.report[group].is_object());
    let parts = group.and_then(|group| Some((group, new.report[group].as_object()?)));
    let parts = parts.into_iter().flat_map(|(group, parts)| {
        parts.keys().map(move |part| (format!("  {part}"), values(&format!("{group}.{part}"))))
    });
    let mut rows: Vec<_> =
        parts.filter(|(_, values)| moved(values)).map(|(label, values)| row(label, values)).collect();
    if moved(&total) || !rows.is_empty() {
        rows.insert(0, row(format!("{}{}", new.prefix(), figure.field), total));
    }
    rows
}

/// The earlier report for `subject`, which is one of `count`.
fn partner<'a, 'b>(
    earlier: &'a [Subject<'b>],
    subject: &Subject<'_>,
    count: usize,
) -> Option<&'a Subject<'b>> {
    // A trace's report has no name, and can be compared with the one path that it was captured from.
    let lone = |old: &Subject<'_>| {
        (earlier.len(), count) == (1, 1) && (old.name.is_empty() || subject.name.is_empty())
    };
    earlier.iter().find(|old| old.name == subject.name || lone(old))
}

fn names(subjects: &[Subject<'_>]) -> String {
    match subjects {
        [] => "no device".into(),
        [only] if only.name.is_empty() => "one device".into(),
        _ => subjects.iter().map(|subject| subject.name.as_str()).collect::<Vec<_>>().join(", "),
    }
}
