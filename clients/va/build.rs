//! Keeps the library loaded.

fn main() {
    // libva unloads a driver with its last display, and the device's threads outlive that.
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|os| os == "linux") {
        println!("cargo:rustc-cdylib-link-arg=-Wl,-z,nodelete");
    }
}
