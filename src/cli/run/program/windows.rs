//! The program as a Windows process.

use std::ffi::OsString;
use std::io;
use std::process::{Child, Command};

use anyhow::{Context, Result};
use lumasim_session::Host;

use super::libraries::{self, Libraries};
use super::results::Ending;
use crate::cli::interrupt;

pub struct Program(Child);

impl Program {
    pub fn start(words: &[OsString], _with_wine: bool, libraries: &Libraries, host: &Host) -> Result<Self> {
        libraries::WINDOWS.iter().try_for_each(|name| libraries.require_any(&[name]))?;
        let folder = host.folder().join("lib");
        std::fs::create_dir(&folder)?;
        for name in libraries::WINDOWS.into_iter().chain([libraries::WINDOWS_DXCORE]) {
            libraries.path(name).map(|path| std::fs::copy(path, folder.join(name))).transpose()?;
        }
        lumasim_session::search_for_dlls_in(&folder).context("cannot set the search path for DLLs")?;
        // The console sends Ctrl-C to the program as well.
        interrupt::catch();
        let mut command = Command::new(&words[0]);
        host.enrol(command.args(&words[1..]));
        command.spawn().map(Self).with_context(|| format!("cannot run {}", words[0].display()))
    }

    /// Whether it runs on the DLLs, which were there when it started.
    pub fn is_for_windows(&self) -> bool {
        true
    }

    /// How the program has ended, if it has.
    pub fn ending(&mut self) -> io::Result<Option<Ending>> {
        Ok(self.0.try_wait()?.and_then(|status| status.code()).map(Ending::Exit))
    }

    /// Whether Ctrl-C has asked for the end.
    pub fn is_interrupted(&mut self) -> bool {
        interrupt::check().is_err()
    }

    /// Only processes that use a library are known of.
    pub fn has_left_others(&self) -> bool {
        false
    }
}
