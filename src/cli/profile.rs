//! `lumasim profile`.

use std::fmt::Write;
use std::path::PathBuf;

use anyhow::Result;
use lumasim::{Profile, Setting, SettingValue};
use serde_json::json;

use super::exit::Status;
use super::model::ModelArgs;
use super::{terminal, values};

const EXAMPLES: &str = "\
Examples:
  lumasim profile list
  lumasim profile show integrated
  lumasim profile show discrete --set decoder.clock_mhz=400 > mine.toml";

/// List the built-in hardware profiles, or show one's values and their sources
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(subcommand)]
    command: Command,
    /// Print JSON instead of text
    #[arg(long, global = true)]
    json: bool,
}

#[derive(Debug, clap::Subcommand)]
enum Command {
    /// List the built-in profiles
    List,
    /// Print every key of a profile with its meaning and source, as TOML that --profile reads
    Show {
        /// A built-in profile or a TOML file [default: discrete]
        #[arg(value_name = "NAME|FILE")]
        profile: Option<PathBuf>,
        /// Change one value first; can be repeated
        #[arg(long, value_name = "KEY=VALUE", value_parser = values::assignment)]
        set: Vec<(String, String)>,
    },
}

pub fn run(args: &Args) -> Result<Status> {
    match &args.command {
        Command::List => list(args.json)?,
        Command::Show { profile, set } => {
            let profile =
                ModelArgs { profile: profile.clone(), set: set.clone(), threads: None }.profile()?;
            if args.json {
                terminal::print_json(&json!({ "name": profile.name(), "settings": profile.settings() }))?;
            } else {
                terminal::print(profile.to_commented_toml())?;
            }
        }
    }
    Ok(Status::Done)
}

fn list(as_json: bool) -> Result<()> {
    let (mut text, mut entries) = (String::new(), Vec::new());
    for &name in Profile::BUILTIN_NAMES {
        let profile = Profile::builtin(name)?;
        let (summary, is_default) = (summary(&profile)?, profile == Profile::default());
        writeln!(text, "{name:<11} {summary}{}", if is_default { " (default)" } else { "" })?;
        entries.push(json!({ "name": name, "summary": summary, "default": is_default }));
    }
    Ok(if as_json { terminal::print_json(&json!({ "profiles": entries })) } else { terminal::print(text) }?)
}

fn summary(profile: &Profile) -> Result<String> {
    let value = |key| profile.get(key).map(|Setting { value, .. }| value);
    let memory = match value("l1.bytes")? {
        SettingValue::Integer(0) => format!("{}-channel shared memory", value("l0.channels")?),
        _ => format!("{}-channel local memory, {} GB/s link", value("l1.channels")?, value("link.gb_per_s")?),
    };
    let (clock, symbol) = (value("decoder.clock_mhz")?, value("decoder.cycles_per_symbol")?);
    let blit = value("vpblit.clock_mhz")?;
    Ok(format!("{clock} MHz decoder with {symbol}-cycle symbols, {blit} MHz VPBlit, {memory}"))
}
