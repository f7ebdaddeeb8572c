//! `make install`, `make uninstall` and `make deb`, with the library that the other tests use.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use harness::{Xvfb, compile_c, library_path, scratch_folder};

use crate::*;

fn empty_folder(name: &str) -> PathBuf {
    fs::remove_dir_all(scratch_folder(name)).unwrap();
    scratch_folder(name)
}

fn make(target: &str, settings: &[(&str, &Path)]) {
    let library = library_path();
    let built = library.ancestors().find(|folder| folder.join("vkegl").is_file()).expect("the command is built");
    let mut command = Command::new("make");
    command.current_dir(checkout()).env_remove("MAKEFLAGS").arg(target);
    let built = [("BUILT", built)];
    succeed(command.args(settings.iter().chain(&built).map(|(name, path)| format!("{name}={}", path.display()))));
}

fn files_in(folder: &Path) -> Vec<String> {
    let list = succeed(Command::new("find").arg(folder).args(["-not", "-type", "d", "-printf", "%P\n"]));
    list.lines().map(str::to_owned).collect()
}

/// Runs probe.c, whose pixel must be right, and gives its output.
#[track_caller]
fn probe(command: &mut Command) -> String {
    let output = succeed(command.env_remove("LD_LIBRARY_PATH").env_remove("__EGL_VENDOR_LIBRARY_FILENAMES"));
    assert!(output.contains("pixel: 255 0 255"), "{output}");
    output
}

#[track_caller]
fn expect_library_under(prefix: &Path, output: &str) {
    let library = format!("loaded: {}/lib/vkegl/libvkegl.so", prefix.display());
    assert!(names_vkegl(output, "renderer:") && output.contains(&library), "{output}");
}

/// Both ways of `vkegl run` use the library under `prefix`, and the direct one uses no other.
fn expect_run_works(prefix: &Path) {
    let program = compile_c("clients/c/probe.c", &[], &["egl", "glesv2"]);
    let run = |options: &[&str]| {
        let output = probe(Command::new(prefix.join("bin/vkegl")).arg("run").args(options).arg(&program));
        expect_library_under(prefix, &output);
        output
    };
    assert!(run(&[]).contains("libGLdispatch"));
    let direct = run(&["--direct"]);
    assert!(direct.lines().filter(|line| line.starts_with("loaded:")).all(|line| line.ends_with("libvkegl.so")));
}

#[test]
fn an_installation_runs_programs_links_and_leaves_no_file_behind() {
    let prefix = empty_folder("prefix");
    make("install", &[("PREFIX", &prefix)]);
    expect_run_works(&prefix);

    let linked = prefix.join("probe");
    let flags =
        succeed(Command::new("pkg-config").args(["--cflags", "--libs"]).arg(prefix.join("lib/pkgconfig/vkegl.pc")));
    let source = checkout().join("tests/clients/c/probe.c");
    succeed(Command::new("cc").arg("-o").args([&linked, &source]).args(flags.split_whitespace()));
    expect_library_under(&prefix, &probe(&mut Command::new(&linked)));
    fs::remove_file(linked).unwrap();

    make("uninstall", &[("PREFIX", &prefix)]);
    assert_eq!(files_in(&prefix), [""; 0]);
}

#[test]
fn an_installation_takes_no_program_from_mesa() {
    let prefix = empty_folder("beside-mesa");
    make("install", &[("PREFIX", &prefix)]);
    // libglvnd sorts the manifests within a folder, so this stands for the system's.
    let vendors = prefix.join("share/glvnd/egl_vendor.d");
    fs::copy(MESA_MANIFEST, vendors.join("50_mesa.json")).unwrap();
    let (server, program) = (Xvfb::start(), compile_c("clients/c/probe.c", &[], &["egl", "glesv2"]));
    let run = || probe(Command::new(&program).env("__EGL_VENDOR_LIBRARY_DIRS", &vendors).env("DISPLAY", &server.name));
    assert!(!names_vkegl(&run(), "renderer:"));

    fs::remove_file(vendors.join("50_mesa.json")).unwrap();
    expect_library_under(&prefix, &run());
}

#[test]
fn the_debian_package_holds_a_working_installation() {
    let folder = empty_folder("deb");
    make("deb", &[("DEBDIR", &folder)]);
    let package = folder.join(files_in(&folder).iter().find(|file| file.ends_with(".deb")).expect("a package"));
    assert!(succeed(Command::new("dpkg-deb").arg("--field").arg(&package).arg("Depends")).contains("libvulkan1"));

    let prefix = folder.join("unpacked/usr");
    succeed(Command::new("dpkg-deb").arg("--extract").arg(&package).arg(folder.join("unpacked")));
    let files = files_in(&prefix);
    assert!(files.iter().any(|file| file == "share/man/man1/vkegl.1.gz"), "{files:?}");
    assert!(files.iter().any(|file| file.starts_with("include/vkegl/") && file.ends_with(".h")), "{files:?}");
    assert!(files.iter().all(|file| file.contains("vkegl")), "a file could hide one of the system's: {files:?}");
    let manifest = fs::read_to_string(prefix.join("share/glvnd/egl_vendor.d/60_vkegl.json")).unwrap();
    assert!(manifest.contains(r#""/usr/lib/vkegl/libvkegl.so""#), "{manifest}");
    expect_run_works(&prefix);
}
