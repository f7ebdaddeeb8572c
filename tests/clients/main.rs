//! Other people's programs and libraries, unmodified, on vkegl. Each test leaves a screenshot in the build's
//! `scratch/screenshots` folder.

mod install;
mod media;
mod picture;
mod toolkits;
mod vendors;
mod weston;

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;

use harness::{Background, Way, Xvfb, run};
use picture::Picture;

const MESA_MANIFEST: &str = "/usr/share/glvnd/egl_vendor.d/50_mesa.json";

fn checkout() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap().to_owned()
}

/// A program for which libglvnd has no vendor but vkegl, and which sees no display of the user's.
fn on_vkegl(program: impl AsRef<OsStr>) -> Command {
    let mut command = Command::new(program);
    command.envs(Way::Glvnd.environment()).env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY");
    command
}

/// Runs a program that must succeed, and gives all that it printed.
#[track_caller]
fn succeed(command: &mut Command) -> String {
    let output = run(command);
    let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(output.status.success(), "{command:?} ended with {}:\n{text}", output.status);
    text
}

/// Whether a line names vkegl after `label`.
fn names_vkegl(output: &str, label: &str) -> bool {
    output.lines().any(|line| line.split_once(label).is_some_and(|(_, name)| name.contains("vkegl")))
}

/// Runs a program until it has named vkegl after `label`, and the screen's corner is as `expected`.
#[track_caller]
fn expect_on_screen(server: &Xvfb, command: &mut Command, label: &str, expected: fn(&Picture) -> bool) {
    let x11 = server.connect();
    let mut program = Background::start(command);
    program.await_that("vkegl as the renderer", |program| names_vkegl(&program.output(), label));
    program.await_that("the picture", |_| {
        let picture = Picture::of_screen(&x11);
        picture.save_as_screenshot();
        expected(&picture)
    });
}

/// Runs an X11 program on a server of its own, until it shows the test card.
#[track_caller]
fn expect_card_on_x11(command: &mut Command, label: &str) {
    let server = Xvfb::start();
    expect_on_screen(&server, command.env("DISPLAY", &server.name), label, Picture::is_card);
}
