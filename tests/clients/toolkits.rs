//! Small programs of ours on SDL2, GLFW, glutin and wgpu.

use std::path::PathBuf;
use std::process::Command;
use std::sync::LazyLock;

use harness::{Weston, Xvfb, compile_c};

use crate::picture::{Picture, SIDE};
use crate::*;

/// The folder of the programs in rust/, once they are built.
static RUST_PROGRAMS: LazyLock<PathBuf> = LazyLock::new(|| {
    let target = checkout().join("target/clients");
    let mut cargo = Command::new(env!("CARGO"));
    cargo.current_dir(checkout().join("tests/clients/rust")).args(["build", "--locked", "--quiet", "--target-dir"]);
    assert!(cargo.arg(&target).status().unwrap().success());
    target.join("debug")
});

fn sdl2() -> Command {
    on_vkegl(compile_c("clients/c/sdl2.c", &[], &["sdl2"]))
}

#[test]
fn sdl2_on_x11() {
    expect_card_on_x11(sdl2().env("SDL_VIDEODRIVER", "x11"), "renderer:");
}

#[test]
fn sdl2_on_wayland() {
    let server = Xvfb::start();
    let weston = Weston::start(&server, SIDE as u32);
    let mut command = sdl2();
    command.env("SDL_VIDEODRIVER", "wayland").envs(weston.environment());
    expect_on_screen(&server, &mut command, "renderer:", Picture::is_card);
}

#[test]
fn glfw() {
    let mut command = on_vkegl(compile_c("clients/c/glfw.c", &[], &["glfw3", "glesv2"]));
    expect_card_on_x11(command.args([include_str!("card.vert"), include_str!("card.frag")]), "renderer:");
}

#[test]
fn glutin() {
    expect_card_on_x11(&mut on_vkegl(RUST_PROGRAMS.join("glutin")), "renderer:");
}

#[test]
fn wgpu() {
    expect_card_on_x11(&mut on_vkegl(RUST_PROGRAMS.join("wgpu")), "renderer:");
}
