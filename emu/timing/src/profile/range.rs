//! How far each assumed value may be from the truth.

use std::sync::Arc;

use super::keys::{KEYS, Key};
use super::schema::Domain;
use super::{Profile, SettingValue, Source};

/// The factor by which a value may be too high or too low. Counts and sizes define a design, and so do the
/// conditions that other values are stated for: those have none.
fn factor(key: &Key) -> Option<f64> {
    match (key.field.name, key.field.domain, key.field.unit) {
        ("outstanding_requests", ..) => Some(2.0),
        ("nominal_mhz" | "nominal_mm2" | "nominal_pj_per_cycle" | "node_nm" | "budget_ms", ..) => None,
        ("t_ck_ns", ..) | (_, Domain::Number(..), "MHz" | "GB/s" | "mA") => Some(1.25),
        (_, Domain::Number(..), "V") => Some(1.1),
        (_, Domain::Number(..), "mW" | "pJ" | "us" | "ns" | "cycles") => Some(2.0),
        (_, Domain::Number(..), _) => Some(1.5),
        _ => None,
    }
}

/// The valid value nearest to `wanted`.
fn snapped(key: &Key, wanted: f64) -> Option<SettingValue> {
    match key.field.domain {
        Domain::Number(min, max) => Some(SettingValue::Number(wanted.clamp(min, max))),
        Domain::Integer(min, max) => Some(SettingValue::Integer((wanted.round() as u64).clamp(min, max))),
        _ => None,
    }
}

/// The value at `place` in its range, from -1 for the low end to 1 for the high one.
fn at(key: &Key, value: &SettingValue, source: &Source, place: f64) -> Option<SettingValue> {
    let value = value.number().filter(|&value| value > 0.0 && matches!(source, Source::Assumed(_)))?;
    // No power function, whose last digit differs between hosts.
    let stretch = 1.0 + (factor(key)? - 1.0) * place.abs();
    snapped(key, if place < 0.0 { value / stretch } else { value * stretch })
}

/// The ends of a value's range, in four digits.
pub(super) fn of(key: &Key, value: &SettingValue, source: &Source) -> Option<[f64; 2]> {
    let end = |place| format!("{:.3e}", at(key, value, source, place)?.number()?).parse().ok();
    Some([end(-1.0)?, end(1.0)?])
}

/// A key that has a range.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Uncertain {
    index: usize,
    pub name: &'static str,
    pub section: &'static str,
}

impl Profile {
    pub(crate) fn uncertain_keys(&self) -> Vec<Uncertain> {
        let keys = KEYS.iter().enumerate();
        let ranged =
            keys.filter(|&(index, key)| at(key, &self.values[index], &self.sources[index], 1.0).is_some());
        ranged.map(|(index, key)| Uncertain { index, name: &key.name, section: key.section }).collect()
    }

    /// The profile with each of these keys at a place in its range, from -1 to 1.
    pub(crate) fn moved(&self, places: impl IntoIterator<Item = (Uncertain, f64)>) -> Self {
        let mut moved = self.clone();
        let values = Arc::make_mut(&mut moved.values);
        for (Uncertain { index, .. }, place) in places {
            if let Some(value) = at(&KEYS[index], &values[index], &self.sources[index], place) {
                values[index] = value;
            }
        }
        moved
    }
}
