//! DRAM standards, each a whole set of a memory's keys.

use std::sync::OnceLock;

use super::file::Document;
use super::keys::KEYS;
use super::{Profile, SettingValue, known};

/// The values of a `preset` key. The last changes nothing.
pub(super) const PRESETS: &[&str] = &["ddr4", "lpddr4", "gddr6", "none"];

const TEXTS: [&str; 3] = [
    include_str!("../../profiles/dram/ddr4.toml"),
    include_str!("../../profiles/dram/lpddr4.toml"),
    include_str!("../../profiles/dram/gddr6.toml"),
];

fn document(name: &str) -> Option<&'static Document> {
    static PARSED: [OnceLock<Document>; TEXTS.len()] = [const { OnceLock::new() }; TEXTS.len()];
    let index = PRESETS.iter().position(|&known| known == name)?;
    let text = TEXTS.get(index)?;
    Some(PARSED[index].get_or_init(|| Document::parse(text).expect("the built-in presets are valid")))
}

impl Profile {
    /// If the key at `index` is a preset, gives its memory the values of the one that `value` names.
    pub(super) fn apply_preset(&mut self, index: usize, value: &SettingValue) {
        let ("preset", SettingValue::Text(name)) = (KEYS[index].field.name, value) else { return };
        for (own, value, source) in document(name).iter().flat_map(|preset| &preset.values) {
            let target = known(KEYS[index].section, KEYS[*own].field.name);
            if !self.changed.contains(&target) {
                self.put(target, value.clone(), source.clone());
            }
        }
    }
}
