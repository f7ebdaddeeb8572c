//! The ways to name an X11 display and its windows.

use std::ffi::{CString, c_char, c_ulong, c_void};
use std::ptr::{null, null_mut};

use harness::*;
use x11rb::connection::Connection;

use crate::*;

/// Shows a frame in a new window, which `create` turns into a surface.
#[track_caller]
fn expect_frame(x11: &X11, display: &Display, create: impl FnOnce(EGLConfig, u32) -> egl::types::EGLSurface) {
    let (config, window) = (opaque_config(display), x11.window(x11.screen().root_visual, 32, 32));
    let context = display.bare_context(config, None, &[]).on(display.adopt(create(config, window)));
    clear(BLUE);
    surface(&context).swap();
    x11.await_pixel(window, 5, 5, BLUE);
}

#[test]
fn an_xlib_display_is_recognised_and_may_be_closed_while_current() {
    let server = Xvfb::start();
    let x11 = server.connect();
    unsafe {
        let xlib = Box::leak(Box::new(libloading::Library::new("libX11.so.6").unwrap()));
        let open = xlib.get::<unsafe extern "C" fn(*const c_char) -> *mut c_void>(b"XOpenDisplay").unwrap();
        let close = xlib.get::<unsafe extern "C" fn(*mut c_void) -> i32>(b"XCloseDisplay").unwrap();
        let native = open(CString::new(&*server.name).unwrap().as_ptr());
        let display = Display { raw: egl::GetDisplay(native) };
        display.initialize();
        expect_frame(&x11, &display, |config, window| {
            let mut window = c_ulong::from(window);
            egl::CreatePlatformWindowSurface(display.raw, config, (&raw mut window).cast(), null())
        });

        let config = opaque_config(&display);
        let context = display.bare_context(config, None, &[]).on(x11.window_surface(&display, config, [8, 8]).1);
        surface(&context).swap();
        display.terminate();
        close(native);
        draw_marked([8, 8]);
        assert_eq!(pixel(0, 0), GREEN);
    }
}

#[test]
fn an_xcb_window_is_named_by_a_pointer_to_32_bits() {
    let Desktop { display, x11, .. } = &Desktop::start();
    expect_frame(x11, display, |config, window| {
        let mut words = [window, u32::MAX];
        unsafe { egl::CreatePlatformWindowSurface(display.raw, config, words.as_mut_ptr().cast(), null()) }
    });
    for pointer in [null_mut(), 8 as *mut c_void] {
        unsafe { egl::CreatePlatformWindowSurface(display.raw, opaque_config(display), pointer, null()) };
        expect_egl_error(egl::BAD_NATIVE_WINDOW);
    }
}

#[test]
fn the_default_display_is_the_server_that_the_environment_names() {
    let server = (!is_child()).then(Xvfb::start);
    in_child(&[("DISPLAY", server.as_ref().map_or("", |server| &server.name))], || {
        let display = Display { raw: unsafe { egl::GetDisplay(null()) } };
        display.initialize();
        expect_frame(&X11::connect(&std::env::var("DISPLAY").unwrap()), &display, |config, window| unsafe {
            egl::CreateWindowSurface(display.raw, config, window as usize, null())
        });
    });
}

#[test]
fn garbage_is_no_display() {
    let mut junk = [usize::MAX; 64];
    for native in [8 as *mut c_void, usize::MAX as *mut c_void, junk.as_mut_ptr().cast()] {
        assert!(unsafe { egl::GetDisplay(native) }.is_null());
        for platform in [egl::PLATFORM_X11_KHR, egl::PLATFORM_XCB_EXT, egl::PLATFORM_WAYLAND_KHR] {
            let display = unsafe { egl::GetPlatformDisplay(platform, native, null()) };
            assert_eq!(unsafe { egl::Initialize(display, null_mut(), null_mut()) }, egl::FALSE);
            expect_egl_error(if display.is_null() { egl::BAD_DISPLAY } else { egl::NOT_INITIALIZED });
        }
    }
}

/// An X error would end an Xlib program.
#[test]
fn a_connection_at_the_address_of_a_closed_one_gets_no_error() {
    let server = Xvfb::start();
    for _ in 0..4 {
        let x11 = server.connect();
        let display = x11.display();
        expect_frame(&x11, &display, |config, window| unsafe {
            egl::CreateWindowSurface(display.raw, config, window as usize, null())
        });
        while let Some(event) = x11.connection.poll_for_event().unwrap() {
            assert!(!matches!(event, x11rb::protocol::Event::Error(_)), "{event:?}");
        }
    }
}
