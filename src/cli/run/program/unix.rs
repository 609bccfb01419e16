//! The program as a Unix process: its libraries, its signals and its end.

use std::ffi::{OsStr, OsString};
use std::os::unix::fs::symlink;
use std::path::Path;
use std::process::Command;
use std::{env, fs, io};

use anyhow::{Context, Result};
use lumasim_session::Host;
use nix::sys::signal::{Signal, kill};
use nix::sys::wait::{WaitPidFlag, WaitStatus, waitpid};
use nix::unistd::Pid;
use signal_hook::iterator::SignalsInfo;
use signal_hook::iterator::exfiltrator::WithRawSiginfo;

use super::libraries::{self, Libraries};
use super::results::Ending;
use super::wine::{self, Prefix};

/// The signals that ask a program to end. Nothing but the program's end makes `run` end.
const ENDING: [Signal; 4] = [Signal::SIGHUP, Signal::SIGINT, Signal::SIGQUIT, Signal::SIGTERM];
const OTHERS: [Signal; 3] = [Signal::SIGUSR1, Signal::SIGUSR2, Signal::SIGALRM];

/// The preloaded library hides what is under `/dev/dri`. These hide the GPUs that are reached in other ways.
const NO_OTHER_GPU: [(&str, &str); 3] = [
    ("CUDA_VISIBLE_DEVICES", "-1"),
    ("ROCR_VISIBLE_DEVICES", "-1"),
    ("VK_LOADER_DRIVERS_SELECT", "*lvp*,*swiftshader*"),
];

pub struct Program {
    pid: Pid,
    signals: SignalsInfo<WithRawSiginfo>,
    is_interrupted: bool,
    prefix: Option<Prefix>,
}

impl Program {
    pub fn start(words: &[OsString], with_wine: bool, libraries: &Libraries, host: &Host) -> Result<Self> {
        let name = Path::new(&words[0]);
        let is_exe = wine::is_windows_program(name);
        let mut command = if is_exe { wine::command(name)? } else { Command::new(name) };
        let prefix = if is_exe || with_wine || wine::is_loader(name) {
            Some(Prefix::create(libraries, &host.folder().join("wine"), &mut command)?)
        } else {
            libraries.require_any(&[libraries::DIRECT3D, libraries::VA_DRIVER]).map(|()| None)?
        };
        if !is_exe {
            lend_libraries(libraries, host.folder(), &mut command).context("cannot link to the libraries")?;
        }
        host.enrol(command.args(&words[1..]).envs(NO_OTHER_GPU));

        // Orphans then become children, whose end can be seen. Without that only the grace is lost.
        #[cfg(target_os = "linux")]
        let _ = nix::sys::prctl::set_child_subreaper(true);
        let caught = ENDING.into_iter().chain(OTHERS).filter(|&signal| !is_ignored(signal));
        let signals = SignalsInfo::new(caught.map(|signal| signal as i32))?;
        let child =
            command.spawn().with_context(|| format!("cannot run {}{}", name.display(), hint(name)))?;
        Ok(Self { pid: Pid::from_raw(child.id().cast_signed()), signals, is_interrupted: false, prefix })
    }

    /// Whether it runs on the DLLs, which were there when it started.
    pub fn is_for_windows(&self) -> bool {
        self.prefix.is_some()
    }

    /// Passes signals on, and tells how the program has ended, if it has.
    pub fn ending(&mut self) -> io::Result<Option<Ending>> {
        for info in self.signals.pending() {
            let signal = Signal::try_from(info.si_signo)?;
            self.is_interrupted |= ENDING.contains(&signal);
            if !is_from_keyboard(signal, info.si_code) {
                // It fails if the program has become another user's, and then `run` can only wait.
                let _ = kill(self.pid, signal);
            }
        }
        loop {
            match waitpid(None, Some(WaitPidFlag::WNOHANG))? {
                WaitStatus::StillAlive => return Ok(None),
                WaitStatus::Exited(pid, status) if pid == self.pid => return Ok(Some(Ending::Exit(status))),
                WaitStatus::Signaled(pid, signal, _) if pid == self.pid => {
                    return Ok(Some(Ending::Signal { number: signal as i32, name: signal.as_str() }));
                }
                _ => {}
            }
        }
    }

    /// Whether a signal has asked for the end.
    pub fn is_interrupted(&mut self) -> bool {
        let is_ending = |number| ENDING.iter().any(|&signal| signal as i32 == number);
        self.is_interrupted |= self.signals.pending().any(|info| is_ending(info.si_signo));
        self.is_interrupted
    }

    /// Whether processes that it started go on. A daemon, which leaves the process group, does not count.
    pub fn has_left_others(&self) -> bool {
        waitpid(Pid::from_raw(0), Some(WaitPidFlag::WNOHANG)).is_ok()
    }
}

/// Makes the program load our libraries. They get a folder of their own, so that nothing else that lies
/// beside them is found by mistake.
fn lend_libraries(libraries: &Libraries, session: &Path, command: &mut Command) -> io::Result<()> {
    let folder = session.join("lib");
    fs::create_dir(&folder)?;
    for name in libraries::LINUX {
        libraries.path(name).map(|path| symlink(path, folder.join(name))).transpose()?;
    }
    prepend(command, "LD_LIBRARY_PATH", folder.as_os_str());
    if libraries.path(libraries::VA_PRELOAD).is_some() {
        // The loader splits this list at spaces too, and finds a bare name by the path above.
        let has_space = folder.to_string_lossy().contains(' ');
        let place = if has_space { Path::new("") } else { &folder };
        prepend(command, "LD_PRELOAD", place.join(libraries::VA_PRELOAD).as_os_str());
        let listing = session.join("dri");
        fs::create_dir(&listing)?;
        symlink("/dev/null", listing.join("renderD128"))?;
        command.env("LUMASIM_DRI", listing);
    }
    command.env("LIBVA_DRIVER_NAME", "liblumasim").env("LIBVA_DRIVERS_PATH", &folder);
    command.env("GST_VA_ALL_DRIVERS", "1").env("GST_VAAPI_ALL_DRIVERS", "1");
    command.env("GST_VAAPI_DRM_DEVICE", "/dev/dri/renderD128");
    if env::var_os("LIBVA_MESSAGING_LEVEL").is_none() {
        command.env("LIBVA_MESSAGING_LEVEL", "1");
    }
    // GStreamer caches what each GPU can do. Ours must neither go by the user's cache nor get into it.
    let registry = session.join("gstreamer-registry.bin");
    command.env("GST_REGISTRY", &registry).env("GST_REGISTRY_1_0", &registry);
    Ok(())
}

fn prepend(command: &mut Command, variable: &str, first: &OsStr) {
    let rest = env::var_os(variable).filter(|rest| !rest.is_empty());
    command.env(variable, rest.map_or(first.to_owned(), |rest| [first, &rest].join(OsStr::new(":"))));
}

fn hint(name: &Path) -> String {
    let is_bare = name.parent() == Some(Path::new("")) && name.is_file();
    if is_bare { format!(" (write ./{} for the file in this folder)", name.display()) } else { String::new() }
}

/// A terminal sends Ctrl-C to the program as well, which must not get it twice.
fn is_from_keyboard(signal: Signal, code: i32) -> bool {
    const SI_KERNEL: i32 = 0x80;
    let is_typed = if cfg!(target_os = "linux") { code == SI_KERNEL } else { code == 0 };
    is_typed && matches!(signal, Signal::SIGINT | Signal::SIGQUIT)
}

/// A signal that `nohup` or a shell has switched off stays so in the program only if it is not caught here.
fn is_ignored(signal: Signal) -> bool {
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask =
        status.lines().find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    mask.is_some_and(|mask| mask >> (signal as i32 - 1) & 1 == 1)
}
