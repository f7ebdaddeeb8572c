//! Window surfaces on X11 and Wayland, checked by the pixels that reach a server of the test's own.

mod faults;
mod held;
mod orientation;
mod wayland;
mod wayland_client;
mod x11;
mod x11_displays;
mod x11_failures;

use std::ptr::null;

use harness::egl::types::EGLConfig;
use harness::*;

const WINDOW: (u32, i32) = (egl::SURFACE_TYPE, egl::WINDOW_BIT as i32);

/// An RGB8 config for windows.
fn opaque_config(display: &Display) -> EGLConfig {
    let is_rgb8 = |&config: &_| display.config_attribute(config, egl::BUFFER_SIZE) == 24;
    display.configs(&[WINDOW]).into_iter().find(is_rgb8).expect("an RGB8 config")
}

fn size_of(surface: &Surface) -> [i32; 2] {
    [surface.query(egl::WIDTH), surface.query(egl::HEIGHT)]
}

/// Red, but for a green bottom-left quarter.
fn draw_marked([width, height]: [i32; 2]) {
    clear(RED);
    clear_rect([0, 0, width / 2, height / 2], GREEN);
}

fn set_interval(display: &Display, interval: i32) {
    assert_eq!(unsafe { egl::SwapInterval(display.raw, interval) }, egl::TRUE);
}

#[track_caller]
fn expect_swap_error(surface: &Surface, error: u32) {
    assert_eq!(unsafe { egl::SwapBuffers(surface.display.raw, surface.raw) }, egl::FALSE);
    expect_egl_error(error);
}

#[track_caller]
fn expect_window_error(display: &Display, native: usize, error: u32) {
    assert!(unsafe { egl::CreateWindowSurface(display.raw, opaque_config(display), native, null()) }.is_null());
    expect_egl_error(error);
}

/// An X server, a connection to it, and that connection's display. They end in the opposite order.
struct Desktop {
    display: Display,
    x11: X11,
    server: Option<Xvfb>,
}

impl Desktop {
    fn start() -> Self {
        let server = Xvfb::start();
        let x11 = server.connect();
        Self { display: x11.display(), x11, server: Some(server) }
    }

    /// A new 64x48 window, and a context that is current on it.
    fn window(&self) -> (u32, Context<'_>) {
        let config = opaque_config(&self.display);
        let (window, surface) = self.x11.window_surface(&self.display, config, [64, 48]);
        (window, self.display.bare_context(config, None, &[]).on(surface))
    }
}

fn surface<'a>(context: &'a Context) -> &'a Surface<'a> {
    context.surface.as_ref().unwrap()
}
