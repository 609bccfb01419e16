//! Every profile key. No range depends on another key, so keys can be set in any order.

mod engines;
mod memory;
mod shader;
mod system;

use std::collections::HashMap;
use std::sync::LazyLock;

pub(crate) use self::engines::*;
pub(crate) use self::memory::*;
pub(crate) use self::shader::*;
pub(crate) use self::system::*;
use super::schema::Domain::{self, Number};
use super::schema::Field;

const CLOCK: Domain = Number(1.0, 10_000.0);
const POWER: Domain = Number(0.001, 1e6);
const DELAY: Domain = Number(0.0, 1e5);

const ENGINE: &[Field] = EngineConfig::FIELDS;
const POWERS: &[Field] = PowerConfig::FIELDS;
const PRESET: &[Field] = PresetChoice::FIELDS;

const SECTIONS: &[(&str, &[&[Field]])] = &[
    (
        "decoder",
        &[
            ENGINE,
            POWERS,
            HeaderConfig::FIELDS,
            PipelineConfig::FIELDS,
            DecoderLogic::FIELDS,
            DecoderLimits::FIELDS,
        ],
    ),
    ("vpblit", &[ENGINE, POWERS, BlitConfig::FIELDS, BlitLogic::FIELDS]),
    ("copy", &[ENGINE, POWERS]),
    (
        "shader",
        &[
            ENGINE,
            POWERS,
            UnitConfig::FIELDS,
            ShaderConfig::FIELDS,
            LatencyConfig::FIELDS,
            ShaderMemoryConfig::FIELDS,
            ShaderLimits::FIELDS,
            ShaderLogic::FIELDS,
        ],
    ),
    ("command_processor", &[ENGINE, POWERS, QueueConfig::FIELDS]),
    ("descriptor_cache", &[CacheConfig::FIELDS]),
    ("mmu", &[TlbConfig::FIELDS, MmuConfig::FIELDS]),
    ("technology", &[Technology::FIELDS]),
    ("l0", &[SystemPool::FIELDS, PRESET, DramConfig::FIELDS, DramClock::FIELDS, DramElectrical::FIELDS]),
    ("l1", &[LocalPool::FIELDS, PRESET, DramConfig::FIELDS, DramClock::FIELDS, DramElectrical::FIELDS]),
    ("link", &[LinkConfig::FIELDS, LinkCost::FIELDS]),
    ("cpu", &[CpuConfig::FIELDS, CpuPower::FIELDS]),
    ("driver", &[DriverConfig::FIELDS]),
    ("layouts", &[LayoutConfig::FIELDS]),
    ("model", &[ModelConfig::FIELDS]),
];

/// A field in a section.
#[derive(Debug)]
pub(super) struct Key {
    pub name: String,
    pub section: &'static str,
    pub field: &'static Field,
}

/// All keys, in the order in which they are listed.
pub(super) static KEYS: LazyLock<Vec<Key>> = LazyLock::new(|| {
    let keys = SECTIONS.iter().flat_map(|&(section, groups)| {
        let fields = groups.iter().copied().flatten();
        fields.map(move |field| Key { name: format!("{section}.{}", field.name), section, field })
    });
    keys.collect()
});

static INDICES: LazyLock<HashMap<(&str, &str), usize>> =
    LazyLock::new(|| KEYS.iter().map(|key| (key.section, key.field.name)).zip(0..).collect());

/// The key's place in [`KEYS`].
pub(super) fn position(section: &str, field: &str) -> Option<usize> {
    INDICES.get(&(section, field)).copied()
}
