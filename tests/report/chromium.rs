//! Opens a page in headless Chromium, with `probe.js` added to use it and say what it saw.

use std::fs;
use std::path::Path;
use std::time::Duration;

use serde_json::Value;

const FLAGS: [&str; 8] = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--enable-logging=stderr",
];
/// Only a page that hangs comes near it.
const PATIENCE: Duration = Duration::from_secs(240);

/// What `probe.js` reports of the page, in a window of this width.
pub fn probe(page: &Path, width: u32) -> Value {
    let folder = tempfile::tempdir().unwrap();
    let script = concat!("<head><script>", include_str!("probe.js"), "</script>");
    let probed = folder.path().join("probed.html");
    fs::write(&probed, fs::read_to_string(page).unwrap().replacen("<head>", script, 1)).unwrap();

    let mut chromium = assert_cmd::Command::new("chromium");
    chromium.args(FLAGS).arg(format!("--window-size={width},900")).timeout(PATIENCE);
    chromium.arg(format!("--user-data-dir={}", folder.path().join("profile").display()));
    if is_root(&probed) {
        chromium.arg("--no-sandbox");
    }
    let log = chromium.arg(&probed).output().expect("chromium is on the PATH").stderr;
    let log = String::from_utf8_lossy(&log);
    let found = log.split_once("PROBE<").and_then(|(_, rest)| rest.split_once(">PROBE"));
    serde_json::from_str(found.unwrap_or_else(|| panic!("the page did not report:\n{log}")).0).unwrap()
}

/// Chromium's sandbox does not start for root. A file that this process made has its user.
#[cfg(unix)]
fn is_root(own_file: &Path) -> bool {
    std::os::unix::fs::MetadataExt::uid(&fs::metadata(own_file).unwrap()) == 0
}

#[cfg(not(unix))]
fn is_root(_: &Path) -> bool {
    false
}
