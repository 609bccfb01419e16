//! What a profile key can hold, and the macro that declares keys together with the struct they fill.

use std::fmt;

use lumasim_isa::Swizzle;
use serde::Serialize;
use uuid::Uuid;

use crate::dram::AddressOrder;
use crate::power::VoltageCurve;

/// The value of a profile key.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum SettingValue {
    /// A quantity that may have a fraction.
    Number(f64),
    /// A count or size.
    Integer(u64),
    /// A switch.
    Flag(bool),
    /// A name, a GUID, a pattern or a list of voltage points.
    Text(String),
}

impl SettingValue {
    /// The value, if it is a quantity or a count.
    #[doc(hidden)]
    pub fn number(&self) -> Option<f64> {
        match *self {
            Self::Number(value) => Some(value),
            Self::Integer(value) => Some(value as f64),
            _ => None,
        }
    }
}

impl fmt::Display for SettingValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(value) => value.fmt(f),
            Self::Integer(value) => value.fmt(f),
            Self::Flag(value) => value.fmt(f),
            Self::Text(value) => value.fmt(f),
        }
    }
}

/// The values that a key accepts. Limits are inclusive.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Domain {
    Number(f64, f64),
    Integer(u64, u64),
    PowerOfTwo(u64, u64),
    OneOf(&'static [u64]),
    Word(&'static [&'static str]),
    Flag,
    Order,
    Guid,
    Pattern,
    Points,
}

impl Domain {
    /// The value that `text` spells, if this domain holds it.
    pub fn parse(self, text: &str) -> Option<SettingValue> {
        let text = text.trim().trim_matches(['"', '\'']);
        let number = || text.replace('_', "").parse::<f64>().ok();
        // Every limit is below 2^53, so the detour through a float, which lets `1e6` in, is exact.
        let integer = |valid: &dyn Fn(u64) -> bool| {
            let whole = number().filter(|n| *n >= 0.0 && n.fract() == 0.0);
            whole.map(|n| n as u64).filter(|&n| valid(n)).map(SettingValue::Integer)
        };
        let text_if = |valid: bool| valid.then(|| SettingValue::Text(text.to_owned()));
        match self {
            Self::Number(min, max) => number().filter(|n| (min..=max).contains(n)).map(SettingValue::Number),
            Self::Integer(min, max) => integer(&|n| (min..=max).contains(&n)),
            Self::PowerOfTwo(min, max) => integer(&|n| (min..=max).contains(&n) && n.is_power_of_two()),
            Self::OneOf(choices) => integer(&|n| choices.contains(&n)),
            Self::Flag => text.to_ascii_lowercase().parse().ok().map(SettingValue::Flag),
            Self::Word(words) => {
                let word = words.iter().find(|word| word.eq_ignore_ascii_case(text))?;
                Some(SettingValue::Text((*word).to_owned()))
            }
            Self::Order => text_if(AddressOrder::parse(text).is_some()),
            Self::Guid => text_if(Uuid::parse_str(text).is_ok_and(|guid| !guid.is_nil())),
            Self::Pattern => text_if(swizzle(text).is_some()),
            Self::Points => text_if(VoltageCurve::parse(text).is_some()),
        }
    }
}

impl fmt::Display for Domain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(min, max) => write!(f, "a number from {min} to {max}"),
            Self::Integer(min, max) => write!(f, "a whole number from {min} to {max}"),
            Self::PowerOfTwo(min, max) => write!(f, "a power of two from {min} to {max}"),
            Self::OneOf(choices) => write!(f, "one of {choices:?}"),
            Self::Flag => f.write_str("true or false"),
            Self::Word(words) => write!(f, "one of {}", words.join(", ")),
            Self::Order => f.write_str(
                "row and then rank, bank, group and column in any order, such as \"row-rank-bank-group-column\"",
            ),
            Self::Guid => f.write_str("a GUID other than zero"),
            Self::Pattern => f.write_str("8 to 16 letters x or y, highest address bit first, ending in xxxx"),
            Self::Points => {
                f.write_str("MHz:volts pairs by rising clock, 0.3 to 2 volts, such as \"200:0.7 800:0.9\"")
            }
        }
    }
}

/// The swizzle whose address bits, highest first, come from the coordinates that `pattern` names.
fn swizzle(pattern: &str) -> Option<Swizzle> {
    // Four low bits of x keep the largest texel in one piece.
    let valid = (8..=16).contains(&pattern.len())
        && pattern.ends_with("xxxx")
        && pattern.bytes().all(|letter| matches!(letter, b'x' | b'y'));
    valid.then(|| Swizzle {
        tile_bits: pattern.len() as u8,
        x_mask: pattern.bytes().fold(0, |mask, letter| mask << 1 | u16::from(letter == b'x')),
    })
}

/// A key, without its section's name.
#[derive(Debug)]
pub(crate) struct Field {
    pub name: &'static str,
    pub unit: &'static str,
    pub domain: Domain,
    pub description: &'static str,
}

/// The type of a section's field. `None` means that the field is declared with the wrong domain.
pub(crate) trait FromValue: Sized {
    fn from_value(value: &SettingValue) -> Option<Self>;
}

pub(crate) fn typed<T: FromValue>(value: Option<&SettingValue>) -> T {
    value.and_then(T::from_value).expect("the key is declared as this type")
}

macro_rules! from_value {
    ($($type:ty: $variant:ident($value:ident) => $convert:expr;)*) => {$(
        impl FromValue for $type {
            fn from_value(value: &SettingValue) -> Option<Self> {
                if let SettingValue::$variant($value) = value { $convert } else { None }
            }
        }
    )*};
}

from_value! {
    f64: Number(value) => Some(*value);
    u64: Integer(value) => Some(*value);
    u32: Integer(value) => (*value).try_into().ok();
    usize: Integer(value) => (*value).try_into().ok();
    bool: Flag(value) => Some(*value);
    String: Text(text) => Some(text.clone());
    AddressOrder: Text(text) => AddressOrder::parse(text);
    Uuid: Text(text) => Uuid::parse_str(text).ok();
    Swizzle: Text(text) => swizzle(text);
    VoltageCurve: Text(text) => VoltageCurve::parse(text);
}

/// Declares structs whose fields are profile keys, each with its description, unit and domain.
macro_rules! sections {
    ($($(#[$meta:meta])* $name:ident {
        $(#[doc = $doc:literal] $field:ident: $type:ty = $unit:literal, $domain:expr;)*
    })*) => {$(
        $(#[$meta])*
        #[derive(Clone, Debug, PartialEq)]
        #[allow(dead_code, reason = "a few keys act when they are set, and are never read")]
        pub(crate) struct $name {
            $(#[doc = $doc] pub $field: $type,)*
        }

        #[allow(dead_code, reason = "as above")]
        impl $name {
            pub const FIELDS: &[$crate::profile::schema::Field] = &[$($crate::profile::schema::Field {
                name: stringify!($field),
                unit: $unit,
                domain: $domain,
                description: $doc.trim_ascii(),
            }),*];

            pub fn read(profile: &$crate::Profile, section: &str) -> Self {
                let mut values = profile.values_from(section, Self::FIELDS[0].name).iter();
                Self { $($field: $crate::profile::schema::typed(values.next()),)* }
            }
        }
    )*};
}
pub(crate) use sections;
