//! Finding the client libraries.

use std::env;
use std::path::{self, Path, PathBuf};

use anyhow::{Context, Result, bail};

/// Names the libraries' folder, for a layout of a packager's own.
const OVERRIDE: &str = "LUMASIM_LIBRARIES";
const INSTALL: &str = "`tools/install` in lumasim's source folder installs the program with its libraries";

pub const DIRECT3D: &str = "libd3d12.so";
pub const DXCORE: &str = "libdxcore.so";
pub const VA_DRIVER: &str = "liblumasim_drv_video.so";
pub const VA_PRELOAD: &str = "liblumasim_va_preload.so";
pub const LINUX: [&str; 4] = [DIRECT3D, DXCORE, VA_DRIVER, VA_PRELOAD];
pub const WINDOWS: [&str; 2] = ["d3d12.dll", "dxgi.dll"];
pub const WINDOWS_DXCORE: &str = "dxcore.dll";

/// The folders in which a library may be, in order.
pub struct Libraries(Vec<PathBuf>);

impl Libraries {
    pub fn find() -> Result<Self> {
        if let Some(folder) = env::var_os(OVERRIDE).filter(|folder| !folder.is_empty()) {
            return Ok(Self(vec![path::absolute(folder)?]));
        }
        let program = env::current_exe().context("cannot find lumasim's own executable")?;
        let own = program.parent().unwrap_or(Path::new("."));
        let above = own.parent().unwrap_or(own);
        let cross_built = above.join("x86_64-pc-windows-gnu");
        let same_profile = cross_built.join(own.file_name().unwrap_or_default());
        Ok(Self(vec![own.to_owned(), above.join("lib/lumasim"), same_profile, cross_built.join("release")]))
    }

    pub fn path(&self, name: &str) -> Option<PathBuf> {
        self.0.iter().map(|folder| folder.join(name)).find(|path| path.is_file())
    }

    /// Fails unless one of these is there.
    pub fn require_any(&self, names: &[&str]) -> Result<()> {
        if names.iter().any(|name| self.path(name).is_some()) {
            return Ok(());
        }
        let folders: Vec<_> = self.0.iter().take(2).map(|folder| folder.display().to_string()).collect();
        let compiler =
            if names[0].ends_with(".dll") && cfg!(unix) { ", the DLLs too if MinGW is there" } else { "" };
        bail!("there is no {} in {}: {INSTALL}{compiler}", names.join(" or "), folders.join(" or "))
    }

    /// What a Linux program that made no device may have lacked.
    pub fn advice(&self) -> Option<String> {
        let missing: Vec<_> = LINUX.into_iter().filter(|name| self.path(name).is_none()).collect();
        (!missing.is_empty()).then(|| format!("lumasim lacks {}: {INSTALL}", missing.join(" and ")))
    }
}
