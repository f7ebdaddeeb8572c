//! Windows that are not there, are taken, or go away.

use harness::*;
use x11rb::protocol::xproto::ConnectionExt;

use crate::*;

#[test]
fn only_a_window_takes_a_window_surface() {
    let Desktop { display, x11, .. } = &Desktop::start();
    for native in [0, 0x1234, x11.pixmap(24, 8, 8) as usize, usize::MAX] {
        expect_window_error(display, native, egl::BAD_NATIVE_WINDOW);
    }
}

#[test]
fn a_window_has_one_surface_until_that_is_destroyed() {
    let desktop = Desktop::start();
    let (display, (window, mut context)) = (&desktop.display, desktop.window());
    surface(&context).swap();
    expect_window_error(display, window as usize, egl::BAD_ALLOC);

    // The surface is still current, but no longer holds the window.
    context.surface = None;
    let raw = unsafe { egl::CreateWindowSurface(display.raw, opaque_config(display), window as usize, null()) };
    let context = context.on(display.adopt(raw));
    clear(GREEN);
    surface(&context).swap();
    desktop.x11.await_pixel(window, 5, 5, GREEN);
}

#[test]
fn a_destroyed_window_fails_each_swap_and_spoils_nothing_else() {
    let desktop = Desktop::start();
    for frames_before in [0, 3] {
        let (window, context) = desktop.window();
        (0..frames_before).for_each(|_| surface(&context).swap());
        desktop.x11.connection.destroy_window(window).unwrap().check().unwrap();
        for _ in 0..2 {
            clear(RED);
            assert_eq!(pixel(0, 0), RED);
            expect_swap_error(surface(&context), egl::BAD_NATIVE_WINDOW);
        }
    }
    let (window, context) = desktop.window();
    clear(GREEN);
    surface(&context).swap();
    desktop.x11.await_pixel(window, 5, 5, GREEN);
}

#[test]
fn a_window_destroyed_in_the_middle_of_a_frame_fails_that_swap() {
    let desktop = Desktop::start();
    let (window, context) = desktop.window();
    surface(&context).swap();
    clear(RED);
    desktop.x11.connection.destroy_window(window).unwrap().check().unwrap();
    expect_swap_error(surface(&context), egl::BAD_NATIVE_WINDOW);
}

#[test]
fn rendering_outlives_the_server() {
    let mut desktop = Desktop::start();
    let server = desktop.server.take();
    let (window, context) = desktop.window();
    clear(RED);
    surface(&context).swap();
    // lavapipe 25 spins for most of a minute on a frame that it still has to send when the server dies.
    desktop.x11.await_pixel(window, 63, 47, RED);
    drop(server);
    clear(GREEN);
    expect_swap_error(surface(&context), egl::BAD_NATIVE_WINDOW);
    expect_window_error(&desktop.display, window as usize + 1, egl::BAD_NATIVE_WINDOW);
    clear(BLUE);
    assert_eq!(pixel(0, 0), BLUE);
}
