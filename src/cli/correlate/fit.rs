//! The search for the profile values with the least squared relative error.
//!
//! The model has flats and kinks, where one stage takes over from another as the limit, and many keys are
//! whole numbers. So each round tries every key alone at several distances, which crosses flats, and then
//! damped Gauss-Newton steps in all keys together, which follow valleys. It moves to the best of them all.

use anyhow::{Context, Result, bail, ensure};
use lumasim::{Profile, SettingValue, Source};

use super::algebra::{dot, least_squares};
use super::ambiguity::ambiguous;
use super::experiment::{Experiment, Figures};

const MOST_ROUNDS: usize = 40;
/// A round that gains less than this share of the squared error is the last.
const LEAST_GAIN: f64 = 1e-3;
/// The first is the one that gives the slopes.
const FACTORS: [f64; 4] = [1.02, 1.25, 2.0, 8.0];
const DAMPINGS: [f64; 4] = [1e-6, 1e-3, 0.05, 1.0];
/// A longer table is cut into [`FOLDS`] parts, and each is left out in turn. Of a shorter, each row is.
const MOST_SINGLE_ROWS: usize = 6;
const FOLDS: usize = 3;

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

#[derive(Clone)]
pub struct Fit<'a> {
    pub experiment: &'a Experiment,
    /// The cases that it may look at.
    pub cases: Vec<usize>,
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
    /// Keys that the cases cannot tell apart are an error, since their values would be arbitrary.
    pub fn run(&self) -> Result<(Profile, Vec<&'a str>)> {
        let (best, idle) = self.search()?;
        if let Some(group) = ambiguous(&self.effects(&best)?) {
            let keys: Vec<&str> = group.into_iter().map(|key| self.keys[key].as_str()).collect();
            bail!(
                "the measurements cannot tell `{}` apart: a change of one can be made up by the rest. Fit \
                 fewer keys, or add rows on which they differ",
                keys.join("`, `")
            );
        }
        Ok((self.profile(&best.values, &idle)?, idle))
    }

    /// Each case's figures from a fit that has not seen it. `None` if too few measurements would be left.
    pub fn held_out(&self, keys_that_matter: usize) -> Result<Option<Figures>> {
        let table = &self.experiment.table;
        let measurements = |&case: &usize| table.cases[case].references.iter().flatten().count();
        let measured: Vec<usize> = self.cases.iter().copied().filter(|case| measurements(case) > 0).collect();
        let folds = if measured.len() <= MOST_SINGLE_ROWS { measured.len() } else { FOLDS };
        let mut figures = vec![vec![0.0; table.metrics.len()]; table.cases.len()];
        for fold in 0..folds {
            let left_out: Vec<usize> = measured.iter().copied().skip(fold).step_by(folds).collect();
            let cases: Vec<usize> =
                measured.iter().copied().filter(|case| !left_out.contains(case)).collect();
            if cases.iter().map(measurements).sum::<usize>() < keys_that_matter.max(1) {
                return Ok(None);
            }
            let (best, _) = Self { cases, ..self.clone() }.search()?;
            let predicted = self.experiment.time(&[self.profile(&best.values, &[])?], &left_out)?.remove(0);
            left_out.into_iter().zip(predicted).for_each(|(case, own)| figures[case] = own);
        }
        Ok(Some(figures))
    }

    /// How the errors move with each key, over the shortest distance past noise at which they do.
    fn effects(&self, at: &Trial) -> Result<Vec<Vec<f64>>> {
        let probes = self.trials(self.probes(&at.values, &vec![false; self.keys.len()]))?;
        let effects = probes.chunks(2 * FACTORS.len()).enumerate().map(|(key, probes)| {
            let pair = probes.chunks(2).skip(1).find(|pair| pair[0].errors != pair[1].errors);
            pair.map_or(vec![0.0; at.errors.len()], |pair| slope(&pair[0], &pair[1], key))
        });
        Ok(effects.collect())
    }

    fn search(&self) -> Result<(Trial, Vec<&'a str>)> {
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
        Ok((best, idle.collect()))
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
        let references = self.cases.iter().flat_map(|&case| &self.experiment.table.cases[case].references);
        let trials =
            points.into_iter().zip(self.experiment.time(&profiles, &self.cases)?).map(|(values, figures)| {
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
        let steps = least_squares(slopes, &from.errors, damping).into_iter().enumerate();
        steps.map(|(key, step)| self.snap(key, from.values[key] - step)).collect()
    }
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
