//! Link options that the library needs.

use std::env;

fn main() {
    let variable = |name| env::var(name).unwrap_or_default();
    let link = |option: &str| println!("cargo::rustc-cdylib-link-arg={option}");
    println!("cargo::rerun-if-changed=ordinals.def");
    match (variable("CARGO_CFG_TARGET_OS").as_str(), variable("CARGO_CFG_TARGET_ENV").as_str()) {
        ("windows", "msvc") => {
            link("/EXPORT:D3D12CreateDevice,@101");
            link("/EXPORT:D3D12GetDebugInterface,@102");
        }
        ("windows", _) => link(&format!("{}/ordinals.def", variable("CARGO_MANIFEST_DIR"))),
        // The worker threads outlive a `dlclose`.
        ("linux", _) => link("-Wl,-z,nodelete"),
        _ => {}
    }
}
