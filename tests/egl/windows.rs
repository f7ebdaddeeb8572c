//! Window surfaces, on X11: swaps, sizes, buffer age and damage.

use std::ptr::{null, null_mut};

use harness::egl::types::EGLConfig;
use harness::*;
use x11rb::protocol::xproto::{ConfigureWindowAux, ConnectionExt};

use crate::{accepts, refuses};

const WINDOW: (u32, i32) = (egl::SURFACE_TYPE, egl::WINDOW_BIT as i32);

struct Scene<'a> {
    x11: &'a X11,
    window: u32,
    surface: &'a Surface<'a>,
}

impl Scene<'_> {
    fn resize(&self, width: u32, height: u32) {
        let size = ConfigureWindowAux::new().width(width).height(height);
        self.x11.connection.configure_window(self.window, &size).unwrap().check().unwrap();
    }

    fn size(&self) -> [i32; 2] {
        [egl::WIDTH, egl::HEIGHT].map(|name| self.surface.query(name))
    }

    fn preserve(&self) {
        let (name, value) = (egl::SWAP_BEHAVIOR as i32, egl::BUFFER_PRESERVED as i32);
        accepts!(egl::SurfaceAttrib(self.surface.display.raw, self.surface.raw, name, value));
    }
}

pub fn with_x11(test: impl FnOnce(&X11, &Display)) {
    let server = Xvfb::start();
    let x11 = server.connect();
    test(&x11, &x11.display());
}

/// With a context current on a 32x16 window.
fn with_window(test: impl FnOnce(&Scene)) {
    with_x11(|x11, display| with_window_of(x11, display, display.rgba8(), test));
}

fn with_window_of(x11: &X11, display: &Display, config: EGLConfig, test: impl FnOnce(&Scene)) {
    let (window, surface) = x11.window_surface(display, config, [32, 16]);
    let context = display.bare_context(config, None, &[]).on(surface);
    test(&Scene { x11, window, surface: context.surface.as_ref().unwrap() });
}

#[test]
fn every_kind_of_config_shows_its_frame_the_right_way_up() {
    with_x11(|x11, display| {
        let all = display.configs(&[
            WINDOW,
            (egl::STENCIL_SIZE, 8),
            (egl::DEPTH_SIZE, 1),
            (egl::COLOR_COMPONENT_TYPE_EXT, -1),
        ]);
        let mut depths = Vec::new();
        for config in all {
            let (window, surface) = x11.window_surface(display, config, [8, 8]);
            depths.push(x11.depth_of(display.config_attribute(config, egl::NATIVE_VISUAL_ID) as u32));
            let context = display.bare_context(config, None, &[]).on(surface);
            clear(BLUE);
            clear_rect([0, 0, 4, 4], RED);
            context.surface.as_ref().unwrap().swap();
            x11.await_pixel(window, 0, 7, RED);
            x11.await_pixel(window, 0, 0, BLUE);
        }
        assert_eq!(depths.iter().filter(|&&depth| depth == 32).count(), 2, "{depths:?}");
        assert_eq!(depths.len(), 10);
    });
}

#[test]
fn the_best_config_for_8_bits_has_8_bits_and_is_opaque() {
    with_x11(|x11, display| {
        for alpha in [0, 8] {
            let config = display.config(&[WINDOW, (egl::RED_SIZE, 8), (egl::ALPHA_SIZE, alpha)]);
            let [red, visual] =
                [egl::RED_SIZE, egl::NATIVE_VISUAL_ID].map(|name| display.config_attribute(config, name));
            assert_eq!((red, visual as u32), (8, x11.screen().root_visual));
        }
    });
}

#[test]
fn a_resize_applies_to_the_first_frame_that_has_not_begun() {
    with_window(|scene| {
        clear(RED);
        scene.resize(64, 48);
        assert_eq!(scene.size(), [32, 16]);
        scene.surface.swap();
        assert_eq!(scene.size(), [64, 48]);
        scene.resize(80, 40);
        clear(GREEN);
        assert_eq!((scene.size(), pixel(79, 39)), ([80, 40], GREEN));
        scene.surface.swap();
        scene.x11.await_pixel(scene.window, 79, 39, GREEN);
    });
}

#[test]
fn a_preserved_surface_keeps_its_pixels_through_swaps_and_resizes() {
    with_x11(|x11, display| {
        for samples in [0, 4] {
            with_window_of(x11, display, display.config(&[WINDOW, (egl::SAMPLES, samples)]), |scene| {
                scene.preserve();
                clear(RED);
                scene.surface.swap();
                clear_rect([0, 0, 1, 1], GREEN);
                scene.surface.swap();
                scene.resize(40, 8);
                assert_eq!(pixels(0, 0, 2, 1), [GREEN, RED]);
            });
        }
    });
}

#[test]
fn an_srgb_window_shows_what_was_encoded() {
    with_x11(|x11, display| {
        let window = x11.window(x11.screen().root_visual, 8, 8);
        let srgb = [egl::GL_COLORSPACE, egl::GL_COLORSPACE_SRGB, egl::NONE].map(|token| token as i32);
        let surface = unsafe { egl::CreateWindowSurface(display.raw, display.rgba8(), window as usize, srgb.as_ptr()) };
        let context = display.bare_context(display.rgba8(), None, &[]).on(display.adopt(surface));
        clear([55, 0, 255, 255]);
        let encoded = pixel(0, 0);
        assert_near(encoded, [128, 0, 255, 255], 1);
        context.surface.as_ref().unwrap().swap();
        x11.await_pixel(window, 0, 0, encoded);
    });
}

#[test]
fn the_age_is_one_after_a_swap_and_zero_after_a_resize() {
    with_window(|scene| {
        let age = || scene.surface.query(egl::BUFFER_AGE_EXT);
        assert_eq!(age(), 0);
        clear(RED);
        scene.surface.swap();
        assert_eq!((age(), pixel(0, 0)), (1, RED));
        scene.resize(8, 8);
        assert_eq!(age(), 1, "an age that was queried holds for its frame");
        scene.surface.swap();
        assert_eq!(age(), 0);
        scene.surface.display.release();
        refuses!(
            egl::QuerySurface(scene.surface.display.raw, scene.surface.raw, egl::BUFFER_AGE_EXT as i32, &mut 0),
            BAD_SURFACE
        );
    });
}

#[test]
fn damage_is_shown_and_checked() {
    with_window(|scene| {
        let (dpy, surface, mut rect) = (scene.surface.display.raw, scene.surface.raw, [0, 0, 4, 4]);
        accepts!(egl::SwapInterval(dpy, 0));
        clear(BLUE);
        scene.surface.swap();
        refuses!(egl::SetDamageRegionKHR(dpy, surface, rect.as_mut_ptr(), 1), BAD_ACCESS);
        scene.surface.query(egl::BUFFER_AGE_KHR);
        accepts!(egl::SetDamageRegionKHR(dpy, surface, rect.as_mut_ptr(), 1));
        refuses!(egl::SetDamageRegionKHR(dpy, surface, rect.as_mut_ptr(), 1), BAD_ACCESS);
        clear_rect(rect, GREEN);
        refuses!(egl::SwapBuffersWithDamageKHR(dpy, surface, rect.as_mut_ptr(), -1), BAD_PARAMETER);
        refuses!(egl::SwapBuffersWithDamageEXT(dpy, surface, null_mut(), 1), BAD_PARAMETER);
        accepts!(egl::SwapBuffersWithDamageKHR(dpy, surface, rect.as_mut_ptr(), 1));
        scene.x11.await_pixel(scene.window, 0, 15, GREEN);
        scene.x11.await_pixel(scene.window, 0, 0, BLUE);
        scene.preserve();
        refuses!(egl::SetDamageRegionKHR(dpy, surface, rect.as_mut_ptr(), 1), BAD_MATCH);
    });
}

#[test]
fn a_window_has_one_surface_at_a_time() {
    with_window(|scene| {
        let (display, mut window) = (scene.surface.display, scene.window);
        let mut create = || unsafe {
            egl::CreatePlatformWindowSurface(display.raw, display.rgba8(), (&raw mut window).cast(), null())
        };
        refuses!(create(), BAD_ALLOC);
        accepts!(egl::DestroySurface(display.raw, scene.surface.raw));
        assert_eq!(display.adopt(create()).query(egl::WIDTH), 32);
        refuses!(egl::CreateWindowSurface(display.raw, display.rgba8(), 0x7654321, null()), BAD_NATIVE_WINDOW);
    });
}

#[test]
fn a_window_destroyed_under_its_surface_is_reported() {
    with_window(|scene| {
        scene.surface.swap();
        scene.x11.connection.destroy_window(scene.window).unwrap().check().unwrap();
        clear(RED);
        refuses!(egl::SwapBuffers(scene.surface.display.raw, scene.surface.raw), BAD_NATIVE_WINDOW);
    });
}

#[test]
fn a_current_window_lets_go_of_its_server_at_terminate() {
    let server = Xvfb::start();
    let x11 = server.connect();
    let display = x11.display();
    let (_, surface) = x11.window_surface(&display, display.rgba8(), [8, 8]);
    let context = display.bare_context(display.rgba8(), None, &[]).on(surface);
    context.surface.as_ref().unwrap().swap();
    display.terminate();
    drop(server);
    clear(GREEN);
    assert_eq!(pixel(7, 7), GREEN);
}
