//! A sweep's front as a table.

use std::fmt;

use super::results::{Row, Sweep};
use super::scene::Scene;
use crate::cli::terminal;

/// The rows shown of each front, and the fronts.
const MOST_SHOWN: usize = 20;

impl fmt::Display for Sweep {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rows = self.rows.len();
        if self.rows.iter().all(|row| row.outcome.pareto.is_none()) {
            return writeln!(
                f,
                "{rows} rows; `lumasim sweep --merge` joins shards and marks the Pareto front"
            );
        }
        let on_front = self.rows.iter().filter(|row| row.outcome.pareto == Some(true)).count();
        writeln!(f, "{rows} rows, {on_front} on the Pareto front of latency, total energy and area:")?;
        let contests = self.contests();
        contests.iter().take(MOST_SHOWN).try_for_each(|contest| self.write_front(f, contest))?;
        if contests.len() > MOST_SHOWN {
            writeln!(f, "\nand {} more workloads", contests.len() - MOST_SHOWN)?;
        }
        let notes: Vec<String> = self.notes().collect();
        if notes.is_empty() { Ok(()) } else { writeln!(f, "\n{}", notes.join("\n")) }
    }
}

impl Sweep {
    /// What was kept off the front, and how sure it is.
    pub fn notes(&self) -> impl Iterator<Item = String> {
        let count = |flag: fn(&Row) -> Option<bool>, why: &str| {
            let rows = self.rows.iter().filter(|row| flag(row) == Some(false)).count();
            (rows > 0).then(|| format!("Kept off the front, {why}: {rows} of {} rows.", self.rows.len()))
        };
        let slow = count(|row| row.outcome.keeps_up, "as too slow for the frame rate");
        let unexpected = count(|row| row.outcome.as_expected, "by --expect");
        [slow, unexpected, self.ranking.map(|ranking| ranking.to_string())].into_iter().flatten()
    }

    fn write_front(&self, f: &mut fmt::Formatter<'_>, contest: &[usize]) -> fmt::Result {
        let (work, design): (Vec<usize>, Vec<usize>) =
            (0..self.keys.len()).partition(|&axis| Scene::changes_work(&self.keys[axis]));
        let setting = |&axis: &usize| format!("{}={}", self.keys[axis], self.rows[contest[0]].values[axis]);
        writeln!(f)?;
        if !work.is_empty() {
            writeln!(f, "{}", work.iter().map(setting).collect::<Vec<_>>().join(" "))?;
        }
        let rows = contest.iter().map(|&row| &self.rows[row]);
        let mut front: Vec<&Row> = rows.filter(|row| row.outcome.pareto == Some(true)).collect();
        if front.is_empty() {
            return writeln!(f, "no design will do");
        }
        front.sort_by(|a, b| {
            a.outcome.latency_ms.unwrap_or(0.0).total_cmp(&b.outcome.latency_ms.unwrap_or(0.0))
        });
        let line = |first: &str, names: &[String], rest: Vec<String>| {
            [first.to_owned()]
                .into_iter()
                .chain(design.iter().map(|&axis| names[axis].clone()))
                .chain(rest)
                .collect::<Vec<_>>()
        };
        let titles = ["latency_ms", "total_energy_mj", "area_mm2", "max_fps", "bottleneck"];
        let titles = titles.into_iter().chain(self.ranking.map(|_| "on the front in")).map(String::from);
        let lines = front.iter().take(MOST_SHOWN).map(|row| line(&row.outcome.path, &row.values, cells(row)));
        f.write_str(&terminal::table([line("path", &self.keys, titles.collect())].into_iter().chain(lines)))?;
        if front.len() > MOST_SHOWN { writeln!(f, "and {} more", front.len() - MOST_SHOWN) } else { Ok(()) }
    }
}

fn cells(Row { outcome, uncertainty, .. }: &Row) -> Vec<String> {
    let figure = |value: Option<f64>, digits| value.map_or("-".into(), |value| format!("{value:.digits$}"));
    let mut cells = vec![
        figure(outcome.latency_ms, 3),
        figure(outcome.total_energy_mj, 3),
        figure(outcome.area_mm2, 3),
        figure(outcome.max_fps, 1),
        outcome.bottleneck.clone(),
    ];
    if let Some(spread) = uncertainty {
        for (cell, bounds) in cells.iter_mut().zip([&spread.latency_ms, &spread.total_energy_mj]) {
            *cell += &format!(" ({:.2} to {:.2})", bounds.low, bounds.high);
        }
        cells.extend(spread.pareto_share.map(|share| format!("{:.0}% of draws", share * 100.0)));
    }
    cells
}
