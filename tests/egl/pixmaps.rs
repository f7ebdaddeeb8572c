//! X11 pixmap surfaces, and `eglCopyBuffers`.

use std::ptr::null;

use harness::egl::types::EGLConfig;
use harness::*;
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{ConnectionExt, CreateGCAux, Rectangle};

use crate::windows::with_x11;
use crate::{accepts, refuses};

/// Fills the top `rows` of a pixmap with an opaque colour, by X11's own drawing.
fn paint(x11: &X11, pixmap: u32, rows: u16, rgb: u32) {
    let (connection, context) = (&x11.connection, x11.connection.generate_id().unwrap());
    connection.create_gc(context, pixmap, &CreateGCAux::new().foreground(0xFF00_0000 | rgb)).unwrap();
    connection.poly_fill_rectangle(pixmap, context, &[Rectangle { x: 0, y: 0, width: 8, height: rows }]).unwrap();
}

fn pixmap_surface(display: &Display, config: EGLConfig, pixmap: u32) -> *const std::ffi::c_void {
    unsafe { egl::CreatePixmapSurface(display.raw, config, pixmap as usize, null()) }
}

#[test]
fn gl_and_x11_take_turns_drawing_to_a_pixmap() {
    with_x11(|x11, display| {
        let pixmap = x11.pixmap(32, 8, 8);
        paint(x11, pixmap, 8, 0x0000FF);
        let surface = display.adopt(pixmap_surface(display, display.rgba8(), pixmap));
        assert_eq!(surface.query(egl::RENDER_BUFFER) as u32, egl::SINGLE_BUFFER);
        let _context = display.bare_context(display.rgba8(), None, &[]).on(surface);

        clear_rect([0, 0, 8, 1], RED);
        accepts!(egl::WaitClient());
        assert_eq!([0, 7].map(|y| x11.pixel(pixmap, 0, y)), [BLUE, RED]);

        paint(x11, pixmap, 1, 0x00FF00);
        accepts!(egl::WaitNative(egl::CORE_NATIVE_ENGINE as i32));
        assert_eq!([7, 0].map(|y| pixel(0, y)), [GREEN, RED]);

        clear(WHITE);
        unsafe { gl::Finish() };
        assert_eq!(x11.pixel(pixmap, 0, 0), WHITE);

        paint(x11, pixmap, 8, 0x000000);
        display.release();
        assert_eq!(x11.pixel(pixmap, 0, 0), BLACK, "GL drew nothing since, so its release must write nothing");
    });
}

#[test]
fn a_pixmap_must_exist_suit_the_config_and_be_free() {
    with_x11(|x11, display| {
        let (deep, shallow) = (x11.pixmap(24, 8, 8), x11.pixmap(16, 8, 8));
        let matching = display.config(&[(egl::MATCH_NATIVE_PIXMAP, deep as i32)]);
        assert_eq!(display.config_attribute(matching, egl::GREEN_SIZE), 8);
        refuses!(pixmap_surface(display, matching, 0x7654321), BAD_NATIVE_PIXMAP);
        refuses!(pixmap_surface(display, matching, shallow), BAD_MATCH);
        refuses!(pixmap_surface(display, display.config(&[(egl::SAMPLES, 4)]), shallow), BAD_MATCH);
        let _surface = display.adopt(pixmap_surface(display, matching, deep));
        refuses!(pixmap_surface(display, matching, deep), BAD_ALLOC);
        refuses!(egl::WaitNative(0), BAD_PARAMETER);
    });
}

#[test]
fn copying_buffers_fills_a_pixmap_of_the_same_size() {
    with_x11(|x11, display| {
        let context = display.context_sized(8, 8);
        let copy = |pixmap: u32| unsafe {
            egl::CopyBuffers(display.raw, context.surface.as_ref().unwrap().raw, pixmap as usize)
        };
        clear(GREEN);
        clear_rect([0, 0, 8, 1], RED);
        let pixmap = x11.pixmap(24, 8, 8);
        accepts!(copy(pixmap));
        assert_eq!([0, 7].map(|y| x11.pixel(pixmap, 0, y)), [GREEN, RED]);
        refuses!(copy(x11.pixmap(24, 8, 9)), BAD_MATCH);
        refuses!(copy(0), BAD_NATIVE_PIXMAP);
        display.release();
        refuses!(copy(pixmap), BAD_SURFACE);
    });
}
