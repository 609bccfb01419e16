//! Running a Windows program on our DLLs, under Wine.
//!
//! Only a DLL in `system32` is found by every program, however it asks and wherever it lies. The user's own
//! prefix must not keep ours, so the program gets a temporary one: links to the user's files, and to our DLLs.

use std::ffi::OsString;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs, io};

use anyhow::{Context, Result, bail, ensure};

use super::libraries::{self, Libraries};
use crate::cli::terminal;

/// The folders that the temporary prefix has of its own. All else in them is a link.
const WAY_DOWN: [&str; 3] = ["drive_c", "drive_c/windows", "drive_c/windows/system32"];
/// Programs written in Rust need it, and Wine 8 lacks it.
const STAND_IN: &str = "bcryptprimitives.dll";
const OVERRIDES: &str = "d3d12,dxgi,dxcore=n";
/// Wine says only which DLLs it cannot load, and not that there is no display.
const MESSAGES: &str = "-all,err+module";
const LOADERS: [&str; 2] = ["wine", "wine64"];

pub fn is_windows_program(program: &Path) -> bool {
    program.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("exe"))
}

pub fn is_loader(program: &Path) -> bool {
    program.file_name().is_some_and(|name| LOADERS.iter().any(|loader| name == *loader))
}

/// The command that starts `program` under Wine.
pub fn command(program: &Path) -> Result<Command> {
    // Wine finds a bare name, such as cmd.exe, by its own search path.
    let is_unix_path = program.parent() != Some(Path::new("")) && !program.to_string_lossy().contains(':');
    ensure!(!is_unix_path || program.is_file(), "cannot run {}: there is no such file", program.display());
    let mut command = Command::new(loader()?);
    command.arg(program);
    Ok(command)
}

fn loader() -> Result<PathBuf> {
    let chosen = env::var_os("WINE").filter(|name| !name.is_empty()).map(PathBuf::from);
    let found = chosen.or_else(|| LOADERS.into_iter().find_map(on_search_path));
    found.context("a Windows program needs Wine: install it, or name its loader in the variable WINE")
}

fn on_search_path(name: &str) -> Option<PathBuf> {
    env::split_paths(&env::var_os("PATH")?).map(|folder| folder.join(name)).find(|path| path.is_file())
}

/// A temporary prefix.
pub struct Prefix {
    users: PathBuf,
    own: PathBuf,
}

impl Prefix {
    /// Makes it in the new folder `own`, and has `command` use it.
    pub fn create(libraries: &Libraries, own: &Path, command: &mut Command) -> Result<Self> {
        libraries::WINDOWS.iter().try_for_each(|name| libraries.require_any(&[name]))?;
        let prefix = Self { users: users_prefix()?, own: own.to_owned() };
        prefix.fill(libraries).with_context(|| format!("cannot mirror {}", prefix.users.display()))?;
        // Later entries win.
        let mut overrides = env::var_os("WINEDLLOVERRIDES").map_or_else(OsString::new, |mut given| {
            given.push(";");
            given
        });
        overrides.push(OVERRIDES);
        command.env("WINEPREFIX", own).env("WINEDLLOVERRIDES", overrides);
        if env::var_os("WINEDEBUG").is_none() {
            command.env("WINEDEBUG", MESSAGES);
        }
        Ok(prefix)
    }

    fn fill(&self, libraries: &Libraries) -> io::Result<()> {
        let system = self.own.join(WAY_DOWN[2]);
        fs::create_dir_all(&system)?;
        let lacked = Some(STAND_IN).filter(|name| !self.users.join(WAY_DOWN[2]).join(name).exists());
        for name in libraries::WINDOWS.into_iter().chain([libraries::WINDOWS_DXCORE]).chain(lacked) {
            libraries.path(name).map(|path| symlink(path, system.join(name))).transpose()?;
        }
        fs::create_dir(self.own.join("dosdevices"))?;
        symlink("../drive_c", self.own.join("dosdevices/c:"))?;
        for folder in ["", "dosdevices"].into_iter().chain(WAY_DOWN) {
            for entry in fs::read_dir(self.users.join(folder))? {
                let entry = entry?;
                let copy = self.own.join(folder).join(entry.file_name());
                match fs::symlink_metadata(&copy) {
                    Ok(_) => {}
                    // The registry is copied, since two servers must not write to one.
                    Err(_) if folder.is_empty() && entry.path().is_file() => {
                        fs::copy(entry.path(), copy)?;
                    }
                    Err(_) => symlink(entry.path(), copy)?,
                }
            }
        }
        Ok(())
    }

    /// Moves what the program has put into the prefix's own folders, such as `C:\out.bin`, to the user's.
    fn hand_back(&self) -> io::Result<()> {
        for folder in WAY_DOWN {
            for entry in fs::read_dir(self.own.join(folder))? {
                let entry = entry?;
                let place = Path::new(folder).join(entry.file_name());
                if !entry.file_type()?.is_symlink() && WAY_DOWN.iter().all(|own| place != Path::new(own)) {
                    copy_tree(&entry.path(), &self.users.join(place))?;
                }
            }
        }
        Ok(())
    }
}

impl Drop for Prefix {
    fn drop(&mut self) {
        // Its server would linger for some seconds, over a folder that has gone.
        let _ = quietly(server().arg("--kill").env("WINEPREFIX", &self.own));
        if let Err(error) = self.hand_back() {
            terminal::warn(format_args!(
                "cannot put the program's files into {}: {error}",
                self.users.display()
            ));
        }
    }
}

/// The prefix that Wine would use, which is made if this is Wine's first run.
fn users_prefix() -> Result<PathBuf> {
    let chosen = env::var_os("WINEPREFIX").filter(|name| !name.is_empty()).map(PathBuf::from);
    let prefix = chosen.or_else(|| Some(env::home_dir()?.join(".wine"))).context("set WINEPREFIX or HOME")?;
    let is_whole = || prefix.join("system.reg").is_file() && prefix.join(WAY_DOWN[2]).is_dir();
    if !is_whole() {
        terminal::tell(format_args!("setting Wine up in {}\n", prefix.display()));
        let loader = loader()?;
        let mut boot = Command::new(&loader);
        // The overrides keep Wine from offering to download Mono and Gecko.
        quietly(boot.args(["wineboot", "--init"]).env("WINEDLLOVERRIDES", "mscoree,mshtml="))
            .with_context(|| format!("cannot run {}", loader.display()))?;
        // The registry is written when the server ends.
        let _ = quietly(server().arg("--wait"));
        if !is_whole() {
            bail!("Wine did not set up {}: run `wine wineboot` to see why", prefix.display());
        }
    }
    Ok(prefix)
}

fn server() -> Command {
    let beside =
        loader().ok().map(|loader| loader.with_file_name("wineserver")).filter(|path| path.is_file());
    Command::new(beside.unwrap_or_else(|| "wineserver".into()))
}

fn quietly(command: &mut Command) -> io::Result<()> {
    command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).status().map(drop)
}

fn copy_tree(from: &Path, to: &Path) -> io::Result<()> {
    if !from.is_dir() {
        return fs::copy(from, to).map(drop);
    }
    fs::create_dir_all(to)?;
    fs::read_dir(from)?.try_for_each(|entry| {
        let name = entry?.file_name();
        copy_tree(&from.join(&name), &to.join(&name))
    })
}
