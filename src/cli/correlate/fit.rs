//! The search for the profile values with the least squared relative error.
//!
//! The model has flats and kinks, where one stage takes over from another as the limit, and many keys are
//! whole numbers. So each round tries every key alone at several distances, which crosses flats, and then
//! damped Gauss-Newton steps in all keys together, which follow valleys. It moves to the best of them all.

use anyhow::{Context, Result, ensure};
use lumasim::{Profile, SettingValue, Source};

use super::experiment::Experiment;

const MOST_ROUNDS: usize = 40;
/// A round that gains less than this share of the squared error is the last.
const LEAST_GAIN: f64 = 1e-3;
/// The first is the one that gives the slopes.
const FACTORS: [f64; 4] = [1.02, 1.25, 2.0, 8.0];
const DAMPINGS: [f64; 4] = [1e-6, 1e-3, 0.05, 1.0];

/// Values of the keys, and the relative errors that they give.
#[derive(Clone)]
struct Trial {
    values: Vec<f64>,
    errors: Vec<f64>,
}

impl Trial {
    fn cost(&self) -> f64 {
        dot(&self.errors, &self.errors)
    }
}

pub struct Fit<'a> {
    pub experiment: &'a Experiment,
    pub base: &'a Profile,
    pub keys: &'a [String],
    /// What the fitted values' source will say.
    pub note: String,
}

/// The key's value as a number, if it can be fitted.
pub fn start_value(profile: &Profile, key: &str) -> Result<f64> {
    let value = match profile.get(key)?.value {
        SettingValue::Number(value) => Some(value),
        SettingValue::Integer(value) => Some(value as f64),
        _ => None,
    };
    let ends = Profile::nearest_valid(key, 0.0).zip(Profile::nearest_valid(key, 1e18));
    let (value, (low, high)) = value.zip(ends).with_context(|| format!("`{key}` is no quantity to fit"))?;
    let caps_at = |value: f64| {
        let mut profile = profile.clone();
        profile.set(key, &value.to_string()).map(|()| profile.caps())
    };
    ensure!(
        caps_at(low)? == caps_at(high)?,
        "`{key}` changes what the hardware does, so it cannot be fitted"
    );
    Ok(value)
}

impl<'a> Fit<'a> {
    /// The best profile found, and the keys that changed no figure wherever they were tried.
    pub fn run(&self) -> Result<(Profile, Vec<&'a str>)> {
        let start = self.keys.iter().map(|key| start_value(self.base, key)).collect::<Result<_>>()?;
        let mut best = self.trials(vec![start])?.remove(0);
        let mut matters = vec![false; self.keys.len()];
        // A whole number, such as a queue's depth, can make up for a wrong rate and then trap the search.
        // So those stay as they are until the other keys have settled.
        let is_whole =
            |key| self.base.get(key).is_ok_and(|known| matches!(known.value, SettingValue::Integer(_)));
        let whole: Vec<bool> = self.keys.iter().map(|key| is_whole(key)).collect();
        if whole.contains(&true) && whole.contains(&false) {
            best = self.descend(best, &whole, &mut matters)?;
        }
        best = self.descend(best, &vec![false; self.keys.len()], &mut matters)?;
        let idle = self.keys.iter().zip(matters).filter(|(_, matters)| !matters).map(|(key, _)| key.as_str());
        let idle: Vec<&str> = idle.collect();
        Ok((self.profile(&best.values, &idle)?, idle))
    }

    /// Improves `best` in the keys that are not `held`, and marks each key that `matters` to some figure.
    fn descend(&self, mut best: Trial, held: &[bool], matters: &mut [bool]) -> Result<Trial> {
        for _ in 0..MOST_ROUNDS {
            let probes = self.trials(self.probes(&best.values, held))?;
            let by_key = probes.chunks(2 * FACTORS.len());
            for (matters, probes) in matters.iter_mut().zip(by_key.clone()) {
                *matters |= probes.iter().any(|probe| probe.errors != best.errors);
            }
            let slopes: Vec<_> =
                by_key.enumerate().map(|(key, probes)| slope(&probes[0], &probes[1], key)).collect();
            let steps = self.trials(DAMPINGS.map(|damping| self.newton(&best, &slopes, damping)).into())?;
            let before = best.cost();
            for trial in probes.into_iter().chain(steps) {
                best = if trial.cost() < best.cost() { trial } else { best };
            }
            if best.cost() >= before * (1.0 - LEAST_GAIN) {
                break;
            }
        }
        Ok(best)
    }

    /// The base profile with these values, but for the keys in `except`.
    fn profile(&self, values: &[f64], except: &[&str]) -> Result<Profile> {
        let mut profile = self.base.clone();
        for (key, value) in self.keys.iter().zip(values).filter(|(key, _)| !except.contains(&key.as_str())) {
            profile.set_with_source(key, &value.to_string(), Source::Fitted(self.note.clone()))?;
        }
        Ok(profile)
    }

    fn trials(&self, points: Vec<Vec<f64>>) -> Result<Vec<Trial>> {
        let profiles: Vec<_> =
            points.iter().map(|values| self.profile(values, &[])).collect::<Result<_>>()?;
        let references = self.experiment.table.cases.iter().flat_map(|case| &case.references);
        let trials = points.into_iter().zip(self.experiment.time(&profiles)?).map(|(values, figures)| {
            let pairs = figures.iter().flatten().zip(references.clone());
            Trial {
                values,
                errors: pairs.filter_map(|(model, &reference)| Some(model / reference? - 1.0)).collect(),
            }
        });
        Ok(trials.collect())
    }

    /// The valid value nearest to `wanted`, in five significant digits.
    fn snap(&self, key: usize, wanted: f64) -> f64 {
        let rounded = format!("{wanted:.4e}").parse().unwrap_or(wanted);
        Profile::nearest_valid(&self.keys[key], rounded).unwrap_or(rounded)
    }

    /// For each key and each factor, the point with that key lower and the one with it higher.
    fn probes(&self, center: &[f64], held: &[bool]) -> Vec<Vec<f64>> {
        let mut points = Vec::new();
        for (key, &value) in center.iter().enumerate() {
            for factor in FACTORS {
                for (wanted, direction) in [(value / factor, -1.0), (value * factor, 1.0)] {
                    // No factor moves zero, and a small one does not move a small whole number.
                    let by_units = value + direction * factor.floor();
                    let moved = Some(self.snap(key, wanted)).filter(|&moved| moved != value);
                    let mut point = center.to_vec();
                    if !held[key] {
                        point[key] = moved.unwrap_or_else(|| self.snap(key, by_units));
                    }
                    points.push(point);
                }
            }
        }
        points
    }

    /// One Levenberg-Marquardt step.
    fn newton(&self, from: &Trial, slopes: &[Vec<f64>], damping: f64) -> Vec<f64> {
        let equations = slopes.iter().enumerate().map(|(key, own)| {
            let mut row: Vec<f64> = slopes.iter().map(|other| dot(own, other)).collect();
            row[key] = if row[key] > 0.0 { row[key] * (1.0 + damping) } else { 1.0 };
            row.push(-dot(own, &from.errors));
            row
        });
        let steps =
            solve(equations.collect()).into_iter().map(|step| if step.is_finite() { step } else { 0.0 });
        steps.enumerate().map(|(key, step)| self.snap(key, from.values[key] + step)).collect()
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// How each error changes with one key.
fn slope(low: &Trial, high: &Trial, key: usize) -> Vec<f64> {
    let run = high.values[key] - low.values[key];
    low.errors
        .iter()
        .zip(&high.errors)
        .map(|(low, high)| if run > 0.0 { (high - low) / run } else { 0.0 })
        .collect()
}

/// Gauss-Jordan elimination on rows that end in their right-hand side. A positive definite matrix needs no
/// pivoting.
fn solve(mut rows: Vec<Vec<f64>>) -> Vec<f64> {
    for pivot in 0..rows.len() {
        let unit: Vec<f64> = rows[pivot].iter().map(|value| value / rows[pivot][pivot]).collect();
        for row in &mut rows {
            let factor = row[pivot];
            row.iter_mut().zip(&unit).for_each(|(value, unit)| *value -= factor * unit);
        }
        rows[pivot] = unit;
    }
    rows.iter().map(|row| row[row.len() - 1]).collect()
}
