//! Unmodified programs under `vkegl run`, through libglvnd and as a drop-in.

use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use harness::*;
use x11rb::protocol::xproto::{ConfigureWindowAux, ConnectionExt, ImageFormat};

use crate::command::{built, outcome};

fn on_vkegl(way: Way, server: &Xvfb, program: &str) -> Command {
    let mut command = built("vkegl");
    command.arg("run").args((way == Way::DropIn).then_some("--direct")).arg(program);
    command.env("DISPLAY", &server.name);
    command
}

#[test]
fn eglinfo_lists_vkegl() {
    let server = Xvfb::start();
    for way in Way::BOTH {
        let (_, text) = outcome(&mut on_vkegl(way, &server, "eglinfo"));
        for platform in ["X11 platform:", "Surfaceless platform:", "Device platform:"] {
            let section = text.split_once(platform).and_then(|(_, rest)| rest.split(" platform:").next());
            assert!(section.is_some_and(|section| section.contains("EGL vendor string: vkegl")), "{platform}\n{text}");
        }
    }
}

fn validate_glmark2(way: Way) {
    let (status, text) = outcome(on_vkegl(way, &Xvfb::start(), "glmark2-es2").arg("--validate"));
    let counts = ["Validation: Success", "Validation: Failure"].map(|verdict| text.matches(verdict).count());
    assert!(status == Some(0) && text.contains("vkegl") && counts == [27, 0], "{counts:?}\n{text}");
}

#[test]
fn glmark2_validates_through_libglvnd() {
    validate_glmark2(Way::Glvnd);
}

#[test]
fn glmark2_validates_as_a_drop_in() {
    validate_glmark2(Way::DropIn);
}

/// Whether a window of `side` pixels shows the three gears: red below the middle, green to its right, blue above.
fn shows_gears(x11: &X11, window: u32, side: u16) -> Option<bool> {
    let image = x11.connection.get_image(ImageFormat::Z_PIXMAP, window, 0, 0, side, side, !0).ok()?.reply().ok()?;
    let side = usize::from(side);
    let center = |channel: usize| {
        let is_gear = |pixel: &[u8]| (0..3).all(|other| other == channel || pixel[other] < pixel[channel] / 2);
        let places: Vec<_> = image.data.chunks(4).enumerate().filter(|(_, pixel)| is_gear(pixel)).collect();
        let sum = places.iter().fold([0, 0], |[x, y], (index, _)| [x + index % side, y + index / side]);
        (places.len() > side * side / 50).then(|| sum.map(|sum| sum / places.len()))
    };
    let [blue, green, red] = [center(0)?, center(1)?, center(2)?];
    Some(blue[1] < side / 2 && red[1] > side / 2 && red[0] < side / 2 && green[0] > side / 2)
}

#[test]
fn es2gears_is_upright_and_survives_resizing() {
    for way in Way::BOTH {
        let server = Xvfb::start();
        let x11 = server.connect();
        let mut gears = on_vkegl(way, &server, "es2gears_x11").stdout(Stdio::null()).spawn().unwrap();
        let look = |side: u16| {
            let window = *x11.connection.query_tree(x11.screen().root).ok()?.reply().ok()?.children.first()?;
            let size = ConfigureWindowAux::new().width(u32::from(side)).height(u32::from(side));
            x11.connection.configure_window(window, &size).ok()?;
            shows_gears(&x11, window, side)
        };
        let deadline = Instant::now() + Duration::from_secs(60);
        let seen = [300, 640, 120].map(|side| {
            while look(side) != Some(true) && Instant::now() < deadline {
                std::thread::sleep(Duration::from_millis(50));
            }
            Instant::now() < deadline
        });
        let has_died = gears.try_wait().unwrap();
        gears.kill().and_then(|()| gears.wait()).unwrap();
        assert_eq!((seen, has_died), ([true; 3], None), "{way:?}");
    }
}
