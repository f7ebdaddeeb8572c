//! Getting, initializing and terminating displays; devices.

use std::ptr::{null, null_mut};

use harness::egl::types::EGLDeviceEXT;
use harness::*;

use crate::{accepts, elsewhere, queried, refuses};

const SURFACELESS: u32 = egl::PLATFORM_SURFACELESS_MESA;

pub fn devices() -> Vec<EGLDeviceEXT> {
    let mut devices = vec![null(); 16];
    let count: i32 = queried!(egl::QueryDevicesEXT(16, devices.as_mut_ptr()));
    devices.truncate(count as usize);
    devices
}

#[test]
fn a_display_says_who_it_is() {
    let display = Display::shared();
    let (mut major, mut minor) = (0, 0);
    accepts!(egl::Initialize(display.raw, &mut major, &mut minor));
    assert_eq!((major, minor), (1, 5));
    assert_eq!([egl::VENDOR, egl::CLIENT_APIS].map(|name| display.string(name)), ["vkegl", "OpenGL_ES"]);
    assert!(display.string(egl::VERSION).starts_with("1.5 "));
    refuses!(egl::QueryString(display.raw, 0), BAD_PARAMETER);
    refuses!(egl::QueryString(null(), egl::VENDOR as i32), BAD_DISPLAY);

    let _context = display.context();
    assert!(gl_string(gl::VENDOR).contains("vkegl") && gl_string(gl::RENDERER).contains("vkegl"));
}

#[test]
fn the_same_request_gets_the_same_display() {
    assert_eq!(accepts!(egl::GetPlatformDisplay(SURFACELESS, null_mut(), null())), Display::shared().raw);
    assert_eq!(accepts!(egl::GetPlatformDisplayEXT(SURFACELESS, null_mut(), attribs![])), Display::shared().raw);
    assert_ne!(accepts!(egl::GetDisplay(null())), Display::shared().raw);
}

#[test]
fn bad_requests_are_refused() {
    let garbage = 0x1234 as *mut _;
    refuses!(egl::GetPlatformDisplay(egl::PLATFORM_GBM_KHR, null_mut(), null()), BAD_PARAMETER);
    refuses!(egl::GetPlatformDisplay(SURFACELESS, garbage, null()), BAD_PARAMETER);
    refuses!(egl::GetPlatformDisplay(egl::PLATFORM_DEVICE_EXT, garbage, null()), BAD_PARAMETER);
    refuses!(egl::GetPlatformDisplay(SURFACELESS, null_mut(), attribs![egl::DEVICE_EXT => 8]), BAD_DEVICE_EXT);
    refuses!(egl::GetPlatformDisplay(SURFACELESS, null_mut(), attribs![egl::TRACK_REFERENCES_KHR => 2]), BAD_ATTRIBUTE);
    refuses!(
        egl::GetPlatformDisplay(SURFACELESS, null_mut(), attribs![egl::PLATFORM_X11_SCREEN_KHR => 0]),
        BAD_ATTRIBUTE
    );
    refuses!(egl::GetDisplay(garbage), SUCCESS);
}

#[test]
fn one_terminate_undoes_any_number_of_initializations() {
    let display = Display::own();
    display.initialize();
    display.terminate();
    refuses!(egl::QueryString(display.raw, egl::VENDOR as i32), NOT_INITIALIZED);
    display.terminate();
    display.release();
}

#[test]
fn a_display_can_count_its_references() {
    let display = unsafe { Display::open(SURFACELESS, null_mut(), &[(egl::TRACK_REFERENCES_KHR, 1)]) };
    display.initialize();
    display.terminate();
    let tracks: isize = queried!(egl::QueryDisplayAttribKHR(display.raw, egl::TRACK_REFERENCES_KHR));
    assert_eq!(tracks, 1);
    display.terminate();
    refuses!(egl::QueryDisplayAttribKHR(display.raw, egl::TRACK_REFERENCES_KHR as i32, &mut 0), NOT_INITIALIZED);
}

#[test]
fn the_error_belongs_to_the_thread_and_its_last_call() {
    unsafe { egl::BindAPI(egl::OPENGL_API) };
    elsewhere(|| expect_egl_error(egl::SUCCESS));
    expect_egl_error(egl::BAD_PARAMETER);
    expect_egl_error(egl::SUCCESS);
    unsafe { egl::BindAPI(egl::OPENVG_API) };
    assert_eq!(accepts!(egl::QueryAPI()), egl::OPENGL_ES_API);
}

#[test]
fn a_device_names_itself_and_has_a_display() {
    let device = devices()[0];
    let string = |name: u32| unsafe { text(accepts!(egl::QueryDeviceStringEXT(device, name as i32))) };
    assert_eq!([string(egl::VENDOR), string(egl::DRIVER_NAME_EXT)], ["vkegl", "vkegl"]);
    refuses!(egl::QueryDeviceStringEXT(device, 0), BAD_PARAMETER);
    refuses!(egl::QueryDeviceAttribEXT(device, 0, &mut 0), BAD_ATTRIBUTE);
    refuses!(egl::QueryDevicesEXT(0, [null()].as_mut_ptr(), &mut 0), BAD_PARAMETER);

    let mut uuid = [0xEE_u8; 16];
    let sizes: [i32; 2] = [
        queried!(egl::QueryDeviceBinaryEXT(device, egl::DRIVER_UUID_EXT, 0, null_mut::<u8>())),
        queried!(egl::QueryDeviceBinaryEXT(device, egl::DEVICE_UUID_EXT, 8, uuid.as_mut_ptr())),
    ];
    assert_eq!(sizes, [16, 8]);
    assert!(uuid[..8] != [0xEE; 8] && uuid[8..] == [0xEE; 8]);

    let display = unsafe { Display::open(egl::PLATFORM_DEVICE_EXT, device.cast_mut(), &[]) };
    let owner: isize = queried!(egl::QueryDisplayAttribEXT(display.raw, egl::DEVICE_EXT));
    assert_eq!(owner, device as isize);
    let _context = display.context();
    assert_eq!(gl_string(gl::RENDERER).contains("llvmpipe"), string(egl::RENDERER_EXT).contains("llvmpipe"));
}

#[test]
fn the_default_display_needs_no_window_system() {
    in_child(&[("DISPLAY", ""), ("WAYLAND_DISPLAY", "")], || {
        let display = Display { raw: accepts!(egl::GetDisplay(null())) };
        display.initialize();
        assert_eq!(display.configs(&[(egl::SURFACE_TYPE, egl::WINDOW_BIT as i32)]), []);
        refuses!(egl::CreateWindowSurface(display.raw, display.rgba8(), 1, null()), BAD_NATIVE_WINDOW);
        refuses!(egl::CreatePixmapSurface(display.raw, display.rgba8(), 1, null()), BAD_NATIVE_PIXMAP);
        let _context = display.context();
        clear(GREEN);
        assert_eq!(pixel(0, 0), GREEN);
    });
}

#[test]
fn nothing_is_loaded_before_it_is_needed() {
    in_child(&[], || {
        let is_loaded = |name| std::fs::read_to_string("/proc/self/maps").unwrap().contains(name);
        accepts!(egl::QueryString(null(), egl::EXTENSIONS as i32));
        accepts!(egl::GetDisplay(null()));
        assert!(!is_loaded("libvulkan") && !is_loaded("libxcb"));
        let _context = Display::shared().context();
        assert!(is_loaded("libvulkan") && !is_loaded("libOpenCL") && !is_loaded("libEGL"));
    });
}

fn expect_failure_to_start(environment: &[(&str, &str)], complaint: &str) {
    let body = || {
        let display = accepts!(egl::GetPlatformDisplay(SURFACELESS, null_mut(), null()));
        refuses!(egl::Initialize(display, null_mut(), null_mut()), NOT_INITIALIZED);
    };
    let Some(output) = child_output(environment, body) else { return };
    let log = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success() && log.contains(complaint), "{log}");
}

#[test]
fn with_no_vulkan_driver_initializing_fails_and_says_so() {
    let nowhere = "/nonexistent.json";
    expect_failure_to_start(&[("VK_ICD_FILENAMES", nowhere), ("VK_DRIVER_FILES", nowhere)], "no Vulkan driver");
}

#[test]
fn an_unknown_device_name_fails_and_lists_the_devices() {
    expect_failure_to_start(&[("VKEGL_DEVICE", "abacus")], "there are: 0 (");
}
