//! The `vkegl` command.

use std::path::PathBuf;
use std::process::Command;

use harness::run;

/// A program that `cargo build --all-targets` makes.
pub fn built(path: &str) -> Command {
    let profile: PathBuf = std::env::current_exe().unwrap().ancestors().nth(2).unwrap().into();
    Command::new(profile.join(path))
}

/// The exit status, and all that was printed.
pub fn outcome(command: &mut Command) -> (Option<i32>, String) {
    let output = run(command);
    (output.status.code(), String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned())
}

#[test]
fn info_lists_the_devices_and_their_syncs() {
    let (status, text) = outcome(built("vkegl").arg("info").env("VKEGL_DEVICE", "0"));
    assert!(status == Some(0) && text.contains("Device 0 (default): ") && text.contains(" native "), "{text}");
}

#[test]
fn info_names_what_is_missing() {
    let nowhere = ["VK_ICD_FILENAMES", "VK_DRIVER_FILES"].map(|name| (name, "/nonexistent.json"));
    let (status, text) = outcome(built("vkegl").arg("info").envs(nowhere));
    assert!(status == Some(1) && text.contains("no Vulkan driver"), "{text}");
}

#[test]
fn run_passes_on_arguments_and_the_exit_status() {
    let (status, text) =
        outcome(built("vkegl").args(["run", "sh", "-c", "echo \"$@\"; exit 7", "sh", "--direct", "--help"]));
    assert_eq!((status, text.as_str()), (Some(7), "--direct --help\n"));
    let (status, text) = outcome(built("vkegl").args(["run", "no-such-program"]));
    assert!(status == Some(127) && text.contains("no-such-program"), "{text}");
}

#[test]
fn run_direct_keeps_the_library_path() {
    let (_, text) = outcome(
        built("vkegl").args(["run", "--direct", "printenv", "LD_LIBRARY_PATH"]).env("LD_LIBRARY_PATH", "/kept"),
    );
    let (links, rest) = text.trim().split_once(':').unwrap();
    assert!(rest == "/kept" && PathBuf::from(links).join("libGLESv2.so.2").exists(), "{text}");
}
