//! The two things that the driver does, and their attributes.

use lumasim_isa::{MAX_SIDE, blit, decode};

use super::Driver;
use super::format::{PIXEL_FORMATS, PixelFormat};
use crate::error::Result;
use crate::sys::{self, ConfigAttrib, Id, Status, SurfaceAttrib};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Config {
    Decode,
    Process,
}

impl Config {
    pub const ALL: [Self; 2] = [Self::Decode, Self::Process];
    pub const MAX_ATTRIBUTES: usize = 5;

    pub fn of_profile(profile: i32) -> Result<Self> {
        Ok(Self::ALL
            .into_iter()
            .find(|config| config.profile() == profile)
            .ok_or(Status::UNSUPPORTED_PROFILE)?)
    }

    pub fn new(profile: i32, entrypoint: i32) -> Result<Self> {
        let config = Self::of_profile(profile)?;
        if config.entrypoint() == entrypoint {
            Ok(config)
        } else {
            Err(Status::UNSUPPORTED_ENTRYPOINT.into())
        }
    }

    pub fn profile(self) -> i32 {
        match self {
            Self::Decode => sys::PROFILE_JPEG_BASELINE,
            Self::Process => sys::PROFILE_NONE,
        }
    }

    pub fn entrypoint(self) -> i32 {
        match self {
            Self::Decode => sys::ENTRYPOINT_VLD,
            Self::Process => sys::ENTRYPOINT_VIDEO_PROC,
        }
    }

    fn formats(self) -> impl DoubleEndedIterator<Item = PixelFormat> {
        let known: &[_] = match self {
            Self::Decode => &decode::FORMATS,
            Self::Process => &blit::FORMATS,
        };
        PIXEL_FORMATS.into_iter().filter(|pixels| known.contains(&pixels.format))
    }
}

impl Driver<'_> {
    pub(super) fn max_side(&self, config: Config) -> u32 {
        match config {
            Config::Decode => self.hardware.max_decode_side(),
            Config::Process => MAX_SIDE,
        }
    }

    pub fn config_attributes(&self, config: Config) -> Vec<ConfigAttrib> {
        const NORMAL_SLICES: u32 = 1;
        const NO_ROTATION: u32 = 1;
        let mut attributes = vec![
            (ConfigAttrib::RT_FORMAT, config.formats().fold(0, |all, pixels| all | pixels.rt_format)),
            (ConfigAttrib::MAX_PICTURE_WIDTH, self.max_side(config)),
            (ConfigAttrib::MAX_PICTURE_HEIGHT, self.max_side(config)),
        ];
        if config == Config::Decode {
            attributes.extend([
                (ConfigAttrib::DEC_SLICE_MODE, NORMAL_SLICES),
                (ConfigAttrib::DEC_JPEG, NO_ROTATION),
            ]);
        }
        attributes.into_iter().map(|(kind, value)| ConfigAttrib { kind, value }).collect()
    }

    pub fn create_config(&mut self, config: Config, wanted: &[ConfigAttrib]) -> Result<Id> {
        let offered = self.config_attributes(config);
        let mut chosen = offered.clone();
        // Programs pass on what `vaGetConfigAttributes` gave. As a format, that bit means protected content.
        let is_meant = |one: &&ConfigAttrib| {
            one.value != ConfigAttrib::NOT_SUPPORTED || one.kind == ConfigAttrib::RT_FORMAT
        };
        for &ConfigAttrib { kind, value } in wanted.iter().filter(is_meant) {
            let at = offered.iter().position(|known| known.kind == kind).filter(|&at| match kind {
                ConfigAttrib::MAX_PICTURE_WIDTH | ConfigAttrib::MAX_PICTURE_HEIGHT => {
                    value <= offered[at].value
                }
                _ => value & !offered[at].value == 0,
            });
            let status = if kind == ConfigAttrib::RT_FORMAT {
                Status::UNSUPPORTED_RT_FORMAT
            } else {
                Status::INVALID_VALUE
            };
            chosen
                [at.ok_or_else(|| status.because(format_args!("attribute {kind} cannot be {value:#x}")))?]
            .value = value;
        }
        Ok(self.objects.configs.insert((config, chosen)))
    }

    pub fn surface_attributes(&self, config: Id) -> Result<Vec<SurfaceAttrib>> {
        let &(config, _) = self.objects.configs.get(config)?;
        let (fixed, free) = (SurfaceAttrib::GETTABLE, SurfaceAttrib::GETTABLE | SurfaceAttrib::SETTABLE);
        // Of formats that lose equally little, ffmpeg picks the last. The engines' own ones come first in ours.
        let formats = config.formats().rev().map(|pixels| (SurfaceAttrib::PIXEL_FORMAT, free, pixels.fourcc));
        let attributes = formats.chain([
            (SurfaceAttrib::MIN_WIDTH, fixed, 1),
            (SurfaceAttrib::MIN_HEIGHT, fixed, 1),
            (SurfaceAttrib::MAX_WIDTH, fixed, self.max_side(config)),
            (SurfaceAttrib::MAX_HEIGHT, fixed, self.max_side(config)),
            (SurfaceAttrib::MEMORY_TYPE, free, SurfaceAttrib::MEM_TYPE_VA),
        ]);
        Ok(attributes.map(|(kind, flags, value)| SurfaceAttrib::integer(kind, flags, value)).collect())
    }
}
