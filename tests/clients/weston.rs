//! Weston's GL renderer on vkegl, with clients inside it that are on vkegl too.

use std::process::Command;

use harness::{Weston, Xvfb};

use crate::picture::SIDE;
use crate::*;

fn start(server: &Xvfb) -> Weston {
    let mut weston = Weston::start_from(&mut on_vkegl("weston"), server, SIDE as u32);
    weston.process.await_that("vkegl as the renderer", |weston| names_vkegl(&weston.output(), "GL renderer:"));
    weston
}

fn inside(weston: &Weston, program: &str) -> Command {
    let mut command = on_vkegl(program);
    command.envs(weston.environment());
    command
}

#[test]
fn simple_egl() {
    let server = Xvfb::start();
    let weston = start(&server);
    let mut command = inside(&weston, "weston-simple-egl");
    // The program names no renderer, but the driver's own log shows that it opened a device.
    expect_on_screen(&server, command.env("VKEGL_LOG", "info"), "", |picture| {
        // A triangle with a corner in each primary colour.
        (0..3).all(|channel| picture.share(|pixel| pixel[channel] > 180 && pixel[(channel + 1) % 3] < 75) > 0.003)
    });
}

#[test]
fn glmark2() {
    let server = Xvfb::start();
    let weston = start(&server);
    let scenes = ["-b", "build", "-b", "texture", "-b", "shading"];
    let output = succeed(inside(&weston, "glmark2-es2-wayland").arg("--validate").args(scenes));
    assert!(names_vkegl(&output, "GL_RENDERER:"), "{output}");
    assert_eq!(output.matches("Validation: Success").count(), 3, "{output}");

    let mut command = inside(&weston, "glmark2-es2-wayland");
    command.args(["--size", &format!("{SIDE}x{SIDE}"), "-b", "shading:duration=60"]);
    expect_on_screen(&server, &mut command, "GL_RENDERER:", |picture| {
        // A blue cat on black.
        picture.share(|[red, green, blue, _]| blue > 100 && red.max(green) < 50) > 0.02
            && picture.share(|pixel| pixel == harness::BLACK) > 0.5
    });
}
