//! The options that choose the hardware.

use std::path::PathBuf;

use lumasim::{Profile, ProfileError};

use super::{terminal, values};

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Hardware")]
pub struct ModelArgs {
    /// A built-in profile (see `lumasim profile list`) or a TOML file [default: discrete, or a trace's own]
    #[arg(long, value_name = "NAME|FILE")]
    pub profile: Option<PathBuf>,
    /// Change one value of the profile; can be repeated
    #[arg(long, value_name = "KEY=VALUE", value_parser = values::assignment)]
    pub set: Vec<(String, String)>,
    /// Host threads; results do not depend on it [default: one a core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=256))]
    pub threads: Option<u16>,
}

impl ModelArgs {
    pub fn profile(&self) -> Result<Profile, ProfileError> {
        self.profile_or(Profile::default())
    }

    /// The chosen profile, or else `fallback`, with the changed values.
    pub fn profile_or(&self, fallback: Profile) -> Result<Profile, ProfileError> {
        if let Some(path) = self.profile.as_deref().filter(|path| Profile::is_empty_file(path)) {
            terminal::warn(format_args!("profile {} sets nothing, so it is `discrete`", path.display()));
        }
        let mut profile = self.profile.as_ref().map_or(Ok(fallback), Profile::load)?;
        self.set.iter().try_for_each(|(key, value)| profile.set(key, value))?;
        Ok(profile)
    }

    /// Zero means one a core.
    pub fn threads(&self) -> usize {
        self.threads.map_or(0, usize::from)
    }
}
