//! What an X11 window shows.

use harness::*;
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{ConfigureWindowAux, ConnectionExt};

use crate::*;

fn resize(x11: &X11, window: u32, [width, height]: [i32; 2]) {
    let size = ConfigureWindowAux::new().width(width as u32).height(height as u32);
    x11.connection.configure_window(window, &size).unwrap().check().unwrap();
}

#[track_caller]
fn await_marked(x11: &X11, window: u32, size: [i32; 2]) {
    let [right, bottom] = size.map(|side| side as i16 - 1);
    for (x, y, color) in [(0, bottom, GREEN), (0, 0, RED), (right, 0, RED), (right, bottom, RED)] {
        x11.await_pixel(window, x, y, color);
    }
}

#[test]
fn a_resize_before_drawing_applies_to_that_frame() {
    let desktop = Desktop::start();
    let (window, context) = desktop.window();
    surface(&context).swap();
    for size in [[200, 100], [30, 90], [2, 2], [640, 480]] {
        resize(&desktop.x11, window, size);
        draw_marked(size);
        assert_eq!(size_of(surface(&context)), size);
        surface(&context).swap();
        await_marked(&desktop.x11, window, size);
    }
    drop(context);
    resize(&desktop.x11, window, [9, 9]);
    // SwiftShader's own copies cause NoExposure.
    let mut events = std::iter::from_fn(|| desktop.x11.connection.poll_for_event().unwrap());
    let event = events.find(|event| !matches!(event, x11rb::protocol::Event::NoExposure(_)));
    assert!(event.is_none(), "the program got an event that it did not ask for: {event:?}");
}

#[test]
fn a_resize_while_drawing_applies_to_the_next_frame() {
    let desktop = Desktop::start();
    let (window, context) = desktop.window();
    for size in [[100, 100], [20, 30], [90, 10]] {
        clear(BLUE);
        resize(&desktop.x11, window, size);
        surface(&context).swap();
        draw_marked(size);
        surface(&context).swap();
        await_marked(&desktop.x11, window, size);
    }
}

#[test]
fn the_last_of_many_frames_shows_at_each_interval() {
    let desktop = Desktop::start();
    let (window, context) = desktop.window();
    for (interval, blue) in [(0, 10), (1, 20), (0, 30)] {
        set_interval(&desktop.display, interval);
        for red in 0..=12 {
            clear([red, 0, blue, 255]);
            surface(&context).swap();
        }
        desktop.x11.await_pixel(window, 5, 5, [12, 0, blue, 255]);
    }
}

#[test]
fn a_transparent_window_keeps_its_alpha() {
    let Desktop { display, x11, .. } = &Desktop::start();
    let depth = |&config: &_| x11.depth_of(display.config_attribute(config, egl::NATIVE_VISUAL_ID) as u32);
    let configs = display.configs(&[WINDOW, (egl::RED_SIZE, 8), (egl::ALPHA_SIZE, 8)]);
    assert_eq!(depth(&configs[0]), 24, "a program that takes the first config gets an opaque window");

    let config = configs.into_iter().find(|config| depth(config) == 32).expect("a config has a depth-32 visual");
    let (window, surface) = x11.window_surface(display, config, [32, 32]);
    let context = display.bare_context(config, None, &[]).on(surface);
    clear([64, 32, 0, 128]);
    crate::surface(&context).swap();
    x11.await_pixel(window, 5, 5, [64, 32, 0, 128]);
}

#[test]
fn damage_may_be_partial_or_outside_the_window() {
    let desktop = Desktop::start();
    let (window, context) = desktop.window();
    clear(RED);
    surface(&context).swap();
    draw_marked([64, 48]);
    let mut damage = [0, 0, 32, 24, -50, 40, 500, 500, 900, 900, 1, 1];
    unsafe { egl::SwapBuffersWithDamageKHR(desktop.display.raw, surface(&context).raw, damage.as_mut_ptr(), 3) };
    expect_egl_error(egl::SUCCESS);
    await_marked(&desktop.x11, window, [64, 48]);
}

#[test]
fn contexts_take_turns_on_one_window() {
    let desktop = Desktop::start();
    let (window, first) = desktop.window();
    let second = desktop.display.bare_context(opaque_config(&desktop.display), None, &[]);
    for (context, color) in [(&first, RED), (&second, GREEN), (&first, BLUE), (&second, WHITE)] {
        context.bind(surface(&first), surface(&first));
        clear(color);
        surface(&first).swap();
        desktop.x11.await_pixel(window, 5, 5, color);
    }
}

#[test]
fn resizing_leaves_files_threads_mappings_and_vulkan_objects_flat() {
    layer::Layer::run(|layer| {
        let desktop = Desktop::start();
        let (window, context) = desktop.window();
        let resize_often = |count: i32| {
            for step in 1..=count {
                let size = [40 + step % 10 * 20, 200 - step % 10 * 10];
                resize(&desktop.x11, window, size);
                draw_marked(size);
                surface(&context).swap();
            }
            await_marked(&desktop.x11, window, [40, 200]);
            let entries = |folder| std::fs::read_dir(folder).unwrap().count();
            let mappings = std::fs::read_to_string("/proc/self/maps").unwrap().lines().count();
            [entries("/proc/self/fd"), entries("/proc/self/task"), mappings, layer.counts().alive.total() as usize]
        };
        set_interval(&desktop.display, 0);
        let (before, after) = (resize_often(20), resize_often(500));
        assert!(
            (0..4).all(|index| after[index] <= before[index] + [2, 2, 30, 10][index]),
            "{before:?} became {after:?}"
        );
    });
}
