//! Hardware profiles: every number that describes a design, with where it comes from.

mod error;
mod file;
pub(crate) mod keys;
mod layer;
mod preset;
mod range;
mod schema;
mod source;

use std::fmt;
use std::path::Path;
use std::sync::{Arc, LazyLock};

use lumasim_isa::{Caps, DecoderCaps, PageSize, PrivateLayout};
use serde::Serialize;

pub use self::error::ProfileError;
use self::file::Document;
use self::keys::{
    DecoderLimits, DriverConfig, KEYS, LayoutConfig, LocalPool, MmuConfig, ShaderLimits, SystemPool,
};
pub(crate) use self::range::Uncertain;
use self::schema::Domain;
pub use self::schema::SettingValue;
pub use self::source::Source;
use crate::closest;
use crate::text::read_text;

/// A hardware design: its features, clocks, memories and power. The default is `discrete`.
///
/// ```
/// # use lumasim_timing::Profile;
/// let mut profile = Profile::builtin("integrated")?;
/// profile.set("decoder.clock_mhz", "400")?;
/// assert_eq!(Profile::from_toml(&profile.to_toml())?, profile);
/// # Ok::<(), lumasim_timing::ProfileError>(())
/// ```
#[derive(Clone)]
pub struct Profile {
    name: String,
    /// One for each of [`KEYS`].
    values: Arc<Vec<SettingValue>>,
    sources: Arc<Vec<Source>>,
    /// The keys set since it was loaded, which a preset leaves as they are.
    changed: Vec<usize>,
}

impl PartialEq for Profile {
    fn eq(&self, other: &Self) -> bool {
        (&self.name, &self.values, &self.sources) == (&other.name, &other.values, &other.sources)
    }
}

/// One key of a profile.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Setting {
    /// Its name, such as `decoder.clock_mhz`.
    pub key: &'static str,
    /// Its value.
    pub value: SettingValue,
    /// The value's unit. Empty for a count.
    pub unit: &'static str,
    /// Where the value comes from.
    pub source: Source,
    /// What the key means.
    pub description: &'static str,
    /// The values that it accepts, in words.
    pub valid: String,
    /// For an assumed value, the lowest and the highest that an uncertainty is worked out with. `None` for
    /// any other, and for a count or size that defines the design.
    pub range: Option<[f64; 2]>,
}

static DISCRETE: LazyLock<Profile> = LazyLock::new(|| {
    let text = include_str!("../../profiles/discrete.toml");
    Profile::root("discrete", Document::parse(text).expect("the built-in profile is valid"))
});

impl Default for Profile {
    fn default() -> Self {
        DISCRETE.clone()
    }
}

impl fmt::Debug for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Profile").field("name", &self.name).finish_non_exhaustive()
    }
}

impl Profile {
    /// The names that [`Self::builtin`] knows.
    pub const BUILTIN_NAMES: &[&str] = &["discrete", "integrated", "fpga", "esp32-p4", "rga2", "l40", "a100"];

    /// The built-in profile of this name.
    pub fn builtin(name: &str) -> Result<Self, ProfileError> {
        match name {
            "discrete" => Ok(Self::default()),
            "integrated" => Self::from_toml(include_str!("../../profiles/integrated.toml")),
            "fpga" => Self::from_toml(include_str!("../../profiles/fpga.toml")),
            "esp32-p4" => Self::from_toml(include_str!("../../profiles/esp32-p4.toml")),
            "rga2" => Self::from_toml(include_str!("../../profiles/rga2.toml")),
            "l40" => Self::from_toml(include_str!("../../profiles/l40.toml")),
            "a100" => Self::from_toml(include_str!("../../profiles/a100.toml")),
            _ => Err(ProfileError::UnknownProfile {
                name: name.to_owned(),
                suggestion: closest(name, Self::BUILTIN_NAMES.iter().copied()).map(str::to_owned),
            }),
        }
    }

    /// The built-in profile of this name, or else the TOML file at this path, in UTF-8 or UTF-16.
    pub fn load(name_or_path: impl AsRef<Path>) -> Result<Self, ProfileError> {
        let path = name_or_path.as_ref();
        let name = path.to_string_lossy();
        let bare_word = !name.contains(['.', '/', '\\']);
        if Self::BUILTIN_NAMES.contains(&&*name) || bare_word && !path.exists() {
            return Self::builtin(&name);
        }
        let text = read_text(path).map_err(|source| ProfileError::Read { path: path.to_owned(), source })?;
        Self::parse(&text, &path.file_stem().unwrap_or_default().to_string_lossy())
            .map_err(|error| ProfileError::InFile { path: path.to_owned(), error: Box::new(error) })
    }

    /// Reads a profile. Keys that the text leaves out come from the built-in profile that its `extends`
    /// names, or from `discrete`.
    pub fn from_toml(text: &str) -> Result<Self, ProfileError> {
        Self::parse(text, "custom")
    }

    /// Whether this is a file that sets nothing, and so only gives `discrete` another name.
    #[doc(hidden)]
    pub fn is_empty_file(path: &Path) -> bool {
        let is_file = path.is_file() && !Self::BUILTIN_NAMES.contains(&&*path.to_string_lossy());
        let document = is_file.then(|| Document::parse(&read_text(path).ok()?).ok()).flatten();
        document.is_some_and(|document| document.values.is_empty() && document.extends.is_none())
    }

    fn parse(text: &str, default_name: &str) -> Result<Self, ProfileError> {
        let document = Document::parse(text)?;
        let mut profile = Self::builtin(document.extends.as_deref().unwrap_or("discrete"))?;
        profile.name = document.name.unwrap_or_else(|| default_name.to_owned());
        profile.overlay(document.values);
        Ok(profile)
    }

    /// Every value and source as TOML, which this and any later release reads back unchanged.
    pub fn to_toml(&self) -> String {
        file::write(self, false)
    }

    /// The same, with each key explained in a comment.
    #[doc(hidden)]
    pub fn to_commented_toml(&self) -> String {
        file::write(self, true)
    }

    /// The same design under another name.
    #[must_use]
    pub fn with_name(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }

    /// The profile's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Changes one value. On an error nothing changes.
    ///
    /// `l0.preset` and `l1.preset` change all of a memory's DRAM keys but those that this method has set.
    pub fn set(&mut self, key: &str, value: &str) -> Result<(), ProfileError> {
        self.set_with_source(key, value, Source::User(String::new()))
    }

    /// Changes one value and says where it comes from.
    pub fn set_with_source(&mut self, key: &str, value: &str, source: Source) -> Result<(), ProfileError> {
        let index = index_of(key.trim())?;
        let value = parse_value(index, value)?;
        self.apply_preset(index, &value);
        self.put(index, value, source);
        if !self.changed.contains(&index) {
            self.changed.push(index);
        }
        Ok(())
    }

    /// One key.
    pub fn get(&self, key: &str) -> Result<Setting, ProfileError> {
        index_of(key.trim()).map(|index| self.setting(index))
    }

    /// Every key, section by section.
    pub fn settings(&self) -> Vec<Setting> {
        (0..KEYS.len()).map(|index| self.setting(index)).collect()
    }

    fn setting(&self, index: usize) -> Setting {
        let (key, value, source) = (&KEYS[index], self.values[index].clone(), self.sources[index].clone());
        let (unit, description) = (key.field.unit, key.field.description);
        let (valid, range) = (key.field.domain.to_string(), range::of(key, &value, &source));
        Setting { key: &key.name, value, unit, source, description, valid, range }
    }

    /// The valid value of a numeric key that is closest to `wanted`.
    #[doc(hidden)]
    pub fn nearest_valid(key: &str, wanted: f64) -> Option<f64> {
        match KEYS[index_of(key).ok()?].field.domain {
            Domain::Number(min, max) => Some(wanted.clamp(min, max)),
            Domain::Integer(min, max) => Some(wanted.round().clamp(min as f64, max as f64)),
            Domain::PowerOfTwo(min, max) => {
                let above = (wanted as u64).clamp(min, max).next_power_of_two();
                Some(if wanted < 0.75 * above as f64 { min.max(above / 2) } else { above } as f64)
            }
            _ => None,
        }
    }

    /// The half of the profile that decides what the hardware does, as opposed to how fast.
    #[doc(hidden)]
    pub fn caps(&self) -> Caps {
        let (l0, l1) = (SystemPool::read(self, "l0"), LocalPool::read(self, "l1"));
        let (driver, decoder) = (DriverConfig::read(self, "driver"), DecoderLimits::read(self, "decoder"));
        let layouts = LayoutConfig::read(self, "layouts");
        let private_layouts = [
            PrivateLayout { guid: layouts.first_guid, swizzle: layouts.first_swizzle },
            PrivateLayout { guid: layouts.second_guid, swizzle: layouts.second_swizzle },
        ];
        let shader = ShaderLimits::read(self, "shader");
        let page = |bytes| if bytes == PageSize::Large.bytes() { PageSize::Large } else { PageSize::Small };
        Caps {
            l0_bytes: l0.bytes,
            l1_bytes: l1.bytes,
            l0_page: page(l0.page_bytes),
            l1_page: page(l1.page_bytes),
            scatter_pages: MmuConfig::read(self, "mmu").scatter_pages,
            ddi_version: driver.ddi_version,
            video_ddi_version: driver.video_ddi_version,
            decoder: DecoderCaps {
                row_major_rows: Some(decoder.row_major_rows).filter(|&rows| rows > 0),
                max_side: decoder.max_side,
                max_frames_per_second: decoder.max_frames_per_second,
                max_bits_per_second: decoder.max_bits_per_second,
            },
            private_layouts: private_layouts[..layouts.private_count].to_vec(),
            watchdog_instructions: shader.watchdog_instructions,
        }
    }

    /// The values of this field and those after it.
    fn values_from(&self, section: &str, field: &str) -> &[SettingValue] {
        &self.values[known(section, field)..]
    }

    fn put(&mut self, index: usize, value: SettingValue, source: Source) {
        Arc::make_mut(&mut self.values)[index] = value;
        Arc::make_mut(&mut self.sources)[index] = source;
    }
}

/// The index of a key that the code itself names.
fn known(section: &str, field: &str) -> usize {
    keys::position(section, field).expect("the section has this key")
}

fn index_of(key: &str) -> Result<usize, ProfileError> {
    key.split_once('.').and_then(|(section, field)| keys::position(section, field)).ok_or_else(|| {
        let names = KEYS.iter().map(|known| known.name.as_str()).chain(["extends", "name", "format"]);
        let suggestion = closest(key, names.filter(|&name| name != key)).map(str::to_owned);
        ProfileError::UnknownKey { key: key.to_owned(), suggestion }
    })
}

fn parse_value(index: usize, text: &str) -> Result<SettingValue, ProfileError> {
    let key = &KEYS[index];
    key.field.domain.parse(text).ok_or_else(|| ProfileError::InvalidValue {
        key: key.name.clone(),
        value: text.to_owned(),
        valid: key.field.domain.to_string(),
    })
}
