//! A file laid over the profile beneath it: the keys that it states, and those that follow from them.
//!
//! A power or a time holds for some design. A file that states one and does not say for which, as no file
//! of the first release does, means its own.

use std::sync::Arc;

use lumasim_isa::activity::Engine;

use super::file::Document;
use super::keys::KEYS;
use super::{Profile, SettingValue, Source, known};
use crate::silicon::Silicon;

const CPU_FIGURES: [&str; 4] = ["active_mw", "submit_us", "wake_us", "copy_gb_per_s"];
const CHIP_CURRENTS: [&str; 6] = ["idd0_ma", "idd2n_ma", "idd3n_ma", "idd4r_ma", "idd4w_ma", "idd5_ma"];
/// What must be known of a chip to use each of its features.
const CHIP_FEATURES: [(&str, &str); 3] = [
    ("idd2p_ma", "power_down_after_us"),
    ("idd6_ma", "self_refresh_after_us"),
    ("io_pj_per_bit", "io_pj_per_bit"),
];

impl Profile {
    /// The profile of a file that has every key which does not follow from others.
    pub(super) fn root(name: &str, document: Document) -> Self {
        let unset = Source::User(String::new());
        let mut profile = Self {
            name: name.to_owned(),
            values: Arc::new(vec![SettingValue::Number(1.0); KEYS.len()]),
            sources: Arc::new(vec![unset.clone(); KEYS.len()]),
            changed: Vec::new(),
        };
        profile.overlay(document.values);
        assert!(!profile.sources.contains(&unset), "the built-in profile has every key");
        profile
    }

    pub(super) fn overlay(&mut self, values: Vec<(usize, SettingValue, Source)>) {
        let mut stated = vec![false; KEYS.len()];
        for (index, value, _) in &values {
            stated[*index] = true;
            self.apply_preset(*index, value);
        }
        values.into_iter().for_each(|(index, value, source)| self.put(index, value, source));
        let states = |section: &str, field: &str| stated[known(section, field)];

        for engine in Engine::ALL.into_iter().filter(|engine| states(engine.name(), "active_mw")) {
            let silicon = Silicon::of(self, engine);
            let own = [("nominal_mm2", silicon.area_mm2), ("nominal_pj_per_cycle", silicon.reference_pj)];
            for (field, value) in own.into_iter().filter(|(field, _)| !states(engine.name(), field)) {
                let source = Source::Fitted("so that the profile's own design draws its active_mw".into());
                self.put(known(engine.name(), field), SettingValue::Number(value), source);
            }
        }
        if CPU_FIGURES.iter().all(|field| states("cpu", field)) && !states("cpu", "nominal_mhz") {
            let clock = known("cpu", "clock_mhz");
            self.put(known("cpu", "nominal_mhz"), self.values[clock].clone(), self.sources[clock].clone());
        }
        for pool in
            ["l0", "l1"].into_iter().filter(|pool| CHIP_CURRENTS.iter().all(|field| states(pool, field)))
        {
            let unknown =
                CHIP_FEATURES.iter().filter(|(need, switch)| !states(pool, need) && !states(pool, switch));
            for (_, switch) in unknown {
                let source = Source::Assumed("off, as the profile's own chips have no figure for it".into());
                self.put(known(pool, switch), SettingValue::Number(0.0), source);
            }
        }
    }
}
