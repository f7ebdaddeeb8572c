//! Frames that wait behind a sync.

use harness::egl::types::EGLSync;
use harness::*;

use crate::*;

/// Holds the current context's later work until the sync is signaled.
fn hold(display: &Display) -> EGLSync {
    let sync = unsafe { egl::CreateSyncKHR(display.raw, egl::SYNC_REUSABLE_KHR, null()) };
    assert_eq!(unsafe { egl::WaitSync(display.raw, sync, 0) }, egl::TRUE);
    sync
}

fn signal(display: &Display, sync: EGLSync) {
    assert_eq!(unsafe { egl::SignalSyncKHR(display.raw, sync, egl::SIGNALED_KHR) }, egl::TRUE);
}

#[test]
fn a_held_frame_shows_after_the_signal_and_stalls_no_other_window() {
    let desktop = Desktop::start();
    let (window, context) = desktop.window();
    let sync = hold(&desktop.display);
    clear(GREEN);
    surface(&context).swap();

    let config = opaque_config(&desktop.display);
    let (corner, small) = desktop.x11.window_surface(&desktop.display, config, [8, 8]);
    let other = desktop.display.bare_context(config, None, &[]).on(small);
    clear(BLUE);
    surface(&other).swap();
    desktop.x11.await_pixel(corner, 5, 5, BLUE);
    assert_eq!(desktop.x11.pixel(window, 30, 30), BLACK);
    signal(&desktop.display, sync);
    desktop.x11.await_pixel(window, 30, 30, GREEN);
}

#[test]
fn a_surface_may_be_destroyed_or_terminated_with_a_held_frame() {
    let desktop = Desktop::start();
    let (_, mut context) = desktop.window();
    let sync = hold(&desktop.display);
    surface(&context).swap();
    context.surface = None;
    signal(&desktop.display, sync);
    clear(GREEN);
    assert_eq!(pixel(0, 0), GREEN);

    let (_, context) = desktop.window();
    hold(&desktop.display);
    surface(&context).swap();
    desktop.display.terminate();
}
