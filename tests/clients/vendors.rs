//! vkegl and Mesa in one process, under libglvnd.

use std::ptr::{null, null_mut};

use harness::egl::types::EGLDeviceEXT;
use harness::*;

use crate::*;

/// Whichever vendor comes first supplies the dispatch stubs of the extensions that both have.
fn with_both_vendors(vkegl_first: bool, body: impl FnOnce()) {
    let mut environment = Way::Glvnd.environment();
    let (_, manifests) = environment.iter_mut().find(|(name, _)| *name == "__EGL_VENDOR_LIBRARY_FILENAMES").unwrap();
    *manifests =
        if vkegl_first { format!("{manifests}:{MESA_MANIFEST}") } else { format!("{MESA_MANIFEST}:{manifests}") };
    in_child(&environment.iter().map(|(name, value)| (*name, value.as_str())).collect::<Vec<_>>(), body);
}

/// A display of the last device of each vendor, which is its software one.
fn displays() -> [Display; 2] {
    let (mut devices, mut count) = ([null() as EGLDeviceEXT; 16], 0);
    assert_eq!(unsafe { egl::QueryDevicesEXT(16, devices.as_mut_ptr(), &mut count) }, egl::TRUE);
    [true, false].map(|is_ours| {
        let mut displays = devices[..count as usize].iter().rev().filter_map(|&device| unsafe {
            let raw = egl::GetPlatformDisplay(egl::PLATFORM_DEVICE_EXT, device.cast_mut(), null());
            (egl::Initialize(raw, null_mut(), null_mut()) == egl::TRUE).then_some(raw)
        });
        let is_wanted =
            |&raw: &_| unsafe { text(egl::QueryString(raw, egl::VENDOR as i32)) }.contains("vkegl") == is_ours;
        Display { raw: displays.find(is_wanted).expect("each vendor has a device") }
    })
}

fn use_syncs_and_images() {
    let displays = displays();
    for display in displays.iter().chain(&displays) {
        let context = display.context();
        unsafe {
            let texture = generate(gl::GenTextures);
            gl::BindTexture(gl::TEXTURE_2D, texture);
            gl::TexImage2D(
                gl::TEXTURE_2D,
                0,
                gl::RGBA as i32,
                1,
                1,
                0,
                gl::RGBA,
                gl::UNSIGNED_BYTE,
                GREEN.as_ptr().cast(),
            );
            let buffer = texture as usize as _;
            let image = egl::CreateImageKHR(display.raw, context.raw, egl::GL_TEXTURE_2D_KHR, buffer, null());
            expect_egl_error(egl::SUCCESS);
            gl::BindTexture(gl::TEXTURE_2D, generate(gl::GenTextures));
            gl::EGLImageTargetTexture2DOES(gl::TEXTURE_2D, image);
            use_program(QUAD_VERTEX, TEXTURE_FRAGMENT);
            draw_quad();

            let fence = egl::CreateSyncKHR(display.raw, egl::SYNC_FENCE_KHR, null());
            let outcome = egl::ClientWaitSyncKHR(display.raw, fence, egl::SYNC_FLUSH_COMMANDS_BIT as i32, egl::FOREVER);
            assert_eq!(outcome as u32, egl::CONDITION_SATISFIED);
            assert_eq!(pixel(8, 8), GREEN);
            assert_eq!(egl::DestroySyncKHR(display.raw, fence), egl::TRUE);
            assert_eq!(egl::DestroyImageKHR(display.raw, image), egl::TRUE);
            assert_eq!(egl::DestroySyncKHR(display.raw, null()), egl::FALSE);
            expect_egl_error(egl::BAD_PARAMETER);
        }
    }
}

#[test]
fn extensions_work_on_both_with_vkegl_first() {
    with_both_vendors(true, use_syncs_and_images);
}

#[test]
fn extensions_work_on_both_with_mesa_first() {
    with_both_vendors(false, use_syncs_and_images);
}

#[test]
fn eglinfo_lists_the_devices_of_both() {
    with_both_vendors(false, || {
        // Its exit status counts the platforms that have no server.
        let output = String::from_utf8(run(&mut Command::new("eglinfo")).stdout).unwrap();
        let (_, devices) = output.split_once("Device platform:").expect("eglinfo lists devices");
        assert!(names_vkegl(devices, "EGL vendor string:") && devices.contains("EGL vendor string: Mesa"), "{output}");
    });
}
