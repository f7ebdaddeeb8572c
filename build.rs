//! Generates the token constants from the Khronos registry, and sets the link options that libglvnd needs.

#[path = "build/gl.rs"]
mod gl;

use std::fmt::Write;
use std::path::PathBuf;
use std::{env, fs};

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    fs::write(out.join("egl_tokens.rs"), egl_tokens()).expect("OUT_DIR is writable");
    fs::write(out.join("gl_tokens.rs"), gl::tokens()).expect("OUT_DIR is writable");

    if env::var("CARGO_CFG_TARGET_VENDOR").is_ok_and(|vendor| vendor != "apple") {
        // Otherwise our references to our own entry points would bind to libglvnd's.
        println!("cargo::rustc-cdylib-link-arg=-Wl,-Bsymbolic");
        // Our threads and our thread-exit and fork handlers outlive a `dlclose`.
        println!("cargo::rustc-cdylib-link-arg=-Wl,-z,nodelete");
    }
}

/// A constant for each unsigned token of EGL and its extensions, named without the `EGL_`.
fn egl_tokens() -> String {
    let registry = std::str::from_utf8(khronos_api::EGL_XML).expect("the registry is UTF-8");
    let mut source = String::new();
    for element in registry.lines().map(str::trim).filter(|line| line.starts_with("<enum ")) {
        let attribute = |opening: &str| element.split_once(opening)?.1.split('"').next();
        if let (Some(name), Some(value)) = (attribute(" name=\"EGL_"), attribute(" value=\""))
            && value.starts_with(|first: char| first.is_ascii_digit())
            && !element.contains(" type=")
        {
            writeln!(source, "pub const {}: u32 = {value};", name.to_uppercase()).expect("a string grows");
        }
    }
    source
}
