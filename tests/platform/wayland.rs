//! The rules of Wayland windows.

use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use harness::*;

use crate::wayland_client::Session;
use crate::*;

#[track_caller]
fn await_marked(session: &Session, size: [i32; 2]) {
    let [x, y] = size.map(|side| side as i16 / 2);
    for (x, y, color) in [(-x, y - 1, GREEN), (-x, -y, RED), (x - 1, -y, RED), (x - 1, y - 1, RED)] {
        session.await_pixel(x, y, color);
    }
}

#[test]
fn a_resize_before_drawing_applies_to_that_frame() {
    let session = Session::start();
    let window = session.native_window(true, [64, 48]);
    let context = window.context(&session.display, opaque_config(&session.display));
    assert_eq!((size_of(surface(&context)), window.attached_size()), ([64, 48], [0, 0]));
    for size in [[100, 60], [200, 120], [20, 40]] {
        window.resize(size);
        draw_marked(size);
        assert_eq!(size_of(surface(&context)), size);
        surface(&context).swap();
        assert_eq!(window.attached_size(), size);
        await_marked(&session, size);
    }
}

#[test]
fn a_resize_while_drawing_applies_to_the_next_frame() {
    let session = Session::start();
    let window = session.native_window(true, [64, 48]);
    let context = window.context(&session.display, opaque_config(&session.display));
    clear(RED);
    window.resize([120, 100]);
    clear_rect([0, 0, 32, 24], GREEN);
    surface(&context).swap();
    assert_eq!(window.attached_size(), [64, 48]);
    await_marked(&session, [64, 48]);
    draw_marked([120, 100]);
    surface(&context).swap();
    await_marked(&session, [120, 100]);
}

#[test]
fn only_a_config_with_alpha_is_see_through() {
    let session = Session::start();
    let display = &session.display;
    let with_alpha = display.config(&[WINDOW, (egl::RED_SIZE, 8), (egl::ALPHA_SIZE, 8)]);
    let window = session.native_window(true, [64, 48]);
    let context = window.context(display, opaque_config(display));
    clear([0, 0, 255, 0]);
    surface(&context).swap();
    session.await_pixel(0, 0, BLUE);

    drop(context);
    let context = window.context(display, with_alpha);
    clear([0; 4]);
    surface(&context).swap();
    // SwiftShader's swapchains are always opaque on Wayland.
    session.await_pixel(0, 0, if gl_string(gl::RENDERER).contains("SwiftShader") { BLACK } else { Weston::BACKDROP });
}

#[test]
fn interval_1_keeps_to_the_compositor_s_pace() {
    let session = Session::start();
    let window = session.native_window(true, [32, 32]);
    let context = window.context(&session.display, opaque_config(&session.display));
    surface(&context).swap();
    let start = Instant::now();
    (0..20).for_each(|_| surface(&context).swap());
    assert!(start.elapsed() > Duration::from_millis(150), "20 frames took only {:?}", start.elapsed());
}

#[test]
fn interval_0_never_blocks_on_a_hidden_window() {
    let session = Session::start();
    let window = session.native_window(false, [32, 32]);
    let context = window.context(&session.display, opaque_config(&session.display));
    // This frame's callback never comes.
    surface(&context).swap();
    set_interval(&session.display, 0);
    for _ in 0..30 {
        clear(RED);
        surface(&context).swap();
    }
    assert_eq!(window.attached_size(), [32, 32]);
}

#[test]
fn a_blocked_swap_holds_up_no_other_thread_and_ends_at_terminate() {
    let session = Session::start();
    let display = &session.display;
    let (hidden, shown) = (session.native_window(false, [32, 32]), session.native_window(true, [64, 48]));
    let blocked = hidden.context(display, opaque_config(display));
    surface(&blocked).swap();
    let context = shown.context(display, opaque_config(display));
    thread::scope(|scope| {
        let (started, has_started) = mpsc::channel();
        let blocked = &blocked;
        let swapper = scope.spawn(move || {
            blocked.make_current();
            started.send(()).unwrap();
            expect_swap_error(surface(blocked), egl::BAD_SURFACE);
        });
        has_started.recv().unwrap();
        for _ in 0..10 {
            draw_marked([64, 48]);
            surface(&context).swap();
        }
        await_marked(&session, [64, 48]);
        assert_eq!(size_of(surface(blocked)), [32, 32]);
        let was_blocked = !swapper.is_finished();
        display.terminate();
        assert!(was_blocked);
    });
}

#[test]
fn a_window_is_checked_and_has_one_surface() {
    let session = Session::start();
    let zeroes = [0_usize; 16];
    for native in [0, 8, zeroes.as_ptr() as usize] {
        expect_window_error(&session.display, native, egl::BAD_NATIVE_WINDOW);
    }
    let window = session.native_window(false, [32, 32]);
    let _context = window.context(&session.display, opaque_config(&session.display));
    expect_window_error(&session.display, window.0, egl::BAD_ALLOC);
}

#[test]
fn a_destroyed_window_fails_the_swap() {
    let session = Session::start();
    let window = session.native_window(true, [32, 32]);
    let context = window.context(&session.display, opaque_config(&session.display));
    surface(&context).swap();
    clear(GREEN);
    drop(window);
    expect_swap_error(surface(&context), egl::BAD_NATIVE_WINDOW);
    clear(BLUE);
    assert_eq!(pixel(0, 0), BLUE);
}

#[test]
fn rendering_outlives_the_compositor() {
    let mut session = Session::start();
    let window = session.native_window(false, [32, 32]);
    let context = window.context(&session.display, opaque_config(&session.display));
    surface(&context).swap();
    session.weston = None;
    expect_swap_error(surface(&context), egl::BAD_NATIVE_WINDOW);
    clear(BLUE);
    assert_eq!(pixel(0, 0), BLUE);
}
