//! libglvnd and the drop-in. The third way in, the Rust crate, is what the demo in `programs` uses.

use std::ptr::null;

use harness::*;

use crate::displays::devices;
use crate::{accepts, queried, refuses};

const MESA: &str = "/usr/share/glvnd/egl_vendor.d/50_mesa.json";

fn in_child_with(environment: &[(&str, String)], body: impl FnOnce()) {
    in_child(&environment.iter().map(|(name, value)| (*name, value.as_str())).collect::<Vec<_>>(), body);
}

pub fn in_child_by(way: Way, body: impl FnOnce()) {
    in_child_with(&way.environment(), body);
}

fn has_libglvnd() -> bool {
    std::fs::read_to_string("/proc/self/maps").unwrap().contains("libGLdispatch")
}

/// Draws through the symbols of `libGLESv2.so.2`, as a linked program does.
fn draw_by_symbols() {
    let _context = Display::shared().context();
    assert!(gl_string(gl::RENDERER).contains("vkegl"));
    unsafe {
        let library = libloading::Library::new("libGLESv2.so.2").unwrap();
        library.get::<extern "C" fn(f32, f32, f32, f32)>(b"glClearColor").unwrap()(0.0, 1.0, 0.0, 1.0);
        library.get::<extern "C" fn(u32)>(b"glClear").unwrap()(gl::COLOR_BUFFER_BIT);
    }
    assert_eq!(pixel(0, 0), GREEN);
}

#[test]
fn as_a_libglvnd_vendor() {
    in_child_by(Way::Glvnd, || {
        draw_by_symbols();
        assert!(has_libglvnd());
        let extensions = unsafe { text(egl::QueryString(null(), egl::EXTENSIONS as i32)) };
        assert!(["EGL_EXT_platform_xcb", "EGL_KHR_display_reference"].iter().all(|name| has_word(&extensions, name)));
        refuses!(egl::SignalSyncKHR(8 as _, null(), egl::SIGNALED), BAD_DISPLAY);
        refuses!(egl::SignalSyncKHR(Display::shared().raw, null(), egl::SIGNALED), BAD_PARAMETER);
        assert_eq!(unsafe { egl::DupNativeFenceFDANDROID(null(), null()) }, -1);
    });
}

#[test]
fn as_a_drop_in() {
    in_child_by(Way::DropIn, || {
        draw_by_symbols();
        assert!(!has_libglvnd());
    });
}

#[test]
fn every_core_function_is_exported() {
    let library = unsafe { libloading::Library::new(library_path()) }.unwrap();
    for (header, count) in [("EGL/egl.h", 44), ("GLES3/gl3.h", 246)] {
        let source = crate::header(header);
        let names: Vec<_> = crate::declared_functions(&source).collect();
        assert_eq!(names.len(), count);
        for name in names {
            let exported = unsafe { library.get::<*const std::ffi::c_void>(name.as_bytes()) };
            assert_eq!(*exported.expect(name), proc_address(name), "{name}");
        }
    }
}

/// Whichever vendor comes first lends its dispatch stubs to the other.
fn beside_mesa(order: impl FnOnce(&str) -> String) {
    let mut environment = Way::Glvnd.environment();
    environment[0].1 = order(&environment[0].1);
    environment.push(("LIBGL_ALWAYS_SOFTWARE", "1".into()));
    in_child_with(&environment, || {
        let mut vendors = Vec::new();
        for device in devices() {
            accepts!(egl::QueryDeviceStringEXT(device, egl::EXTENSIONS as i32));
            let display = unsafe { Display::open(egl::PLATFORM_DEVICE_EXT, device.cast_mut(), &[]) };
            vendors.push(display.string(egl::VENDOR));

            let _context = display.context();
            let fence = accepts!(egl::CreateSyncKHR(display.raw, egl::SYNC_FENCE, null()));
            assert_eq!(
                accepts!(egl::ClientWaitSyncKHR(display.raw, fence, 1, egl::FOREVER)) as u32,
                egl::CONDITION_SATISFIED
            );
            let status: i32 = queried!(egl::GetSyncAttribKHR(display.raw, fence, egl::SYNC_STATUS));
            assert_eq!(status as u32, egl::SIGNALED);
            accepts!(egl::DestroySyncKHR(display.raw, fence));
            refuses!(egl::DestroySyncKHR(display.raw, fence), BAD_PARAMETER);

            if display.string(egl::VENDOR) == "vkegl" {
                assert_eq!(crate::debug::errors_of(|| _ = accepts!(egl::BindAPI(egl::OPENGL_API))), []);
                refuses!(
                    egl::CreateContext(display.raw, null(), null(), attribs![egl::CONTEXT_MAJOR_VERSION => 3]),
                    BAD_MATCH
                );
                accepts!(egl::BindAPI(egl::OPENGL_ES_API));
            }
        }
        assert!(
            ["vkegl", "Mesa Project"].iter().all(|name| vendors.iter().any(|vendor| vendor == name)),
            "{vendors:?}"
        );
    });
}

#[test]
fn our_stubs_serve_mesa() {
    beside_mesa(|ours| format!("{ours}:{MESA}"));
}

#[test]
fn the_stubs_of_mesa_serve_us() {
    beside_mesa(|ours| format!("{MESA}:{ours}"));
}
