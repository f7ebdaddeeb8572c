//! A destroyed, foreign or garbage handle gets its error, and never comes to name a newer object.

use std::ffi::c_void;
use std::ptr::{null, null_mut};

use harness::*;

use crate::refuses;

const GARBAGE: [usize; 5] = [1, 0x1000, 0xDEAD_BEEF, usize::MAX / 2, usize::MAX];
const ID: i32 = egl::CONFIG_ID as i32;

fn garbage() -> impl Iterator<Item = *const c_void> {
    GARBAGE.into_iter().map(|address| address as *const c_void)
}

#[test]
fn a_bad_display() {
    let display = Display::shared();
    for bad in garbage().chain([null(), display.raw.wrapping_byte_add(1), display.rgba8()]) {
        refuses!(egl::Initialize(bad, null_mut(), null_mut()), BAD_DISPLAY);
        refuses!(egl::Terminate(bad), BAD_DISPLAY);
        refuses!(egl::GetConfigs(bad, null_mut(), 0, &mut 0), BAD_DISPLAY);
        refuses!(egl::CreateContext(bad, null(), null(), null()), BAD_DISPLAY);
        refuses!(egl::SwapBuffers(bad, null()), BAD_DISPLAY);
        refuses!(egl::QueryDeviceStringEXT(bad, egl::VENDOR as i32), BAD_DEVICE_EXT);
    }
}

#[test]
fn a_bad_config_context_or_surface() {
    let (display, other) = (Display::shared(), Display::own());
    let foreign = other.context();
    let stale = {
        let context = display.context();
        [context.raw, context.surface.as_ref().unwrap().raw]
    };
    // These take the places of the stale ones.
    let newer = [(); 4].map(|()| display.context());
    let (dpy, context, surface) = (display.raw, newer[3].raw, newer[3].surface.as_ref().unwrap().raw);

    for bad in garbage().chain(stale).chain([other.rgba8(), foreign.raw, foreign.surface.as_ref().unwrap().raw, dpy]) {
        refuses!(egl::GetConfigAttrib(dpy, bad, ID, &mut 0), BAD_CONFIG);
        refuses!(egl::CreatePbufferSurface(dpy, bad, null()), BAD_CONFIG);
        refuses!(egl::CreateContext(dpy, bad, null(), null()), BAD_CONFIG);
        refuses!(egl::CreateContext(dpy, null(), bad, null()), BAD_CONTEXT);
        refuses!(egl::QueryContext(dpy, bad, ID, &mut 0), BAD_CONTEXT);
        refuses!(egl::MakeCurrent(dpy, surface, surface, bad), BAD_CONTEXT);
        refuses!(egl::DestroyContext(dpy, bad), BAD_CONTEXT);
        refuses!(egl::MakeCurrent(dpy, surface, bad, context), BAD_SURFACE);
        refuses!(egl::QuerySurface(dpy, bad, ID, &mut 0), BAD_SURFACE);
        refuses!(egl::SwapBuffers(dpy, bad), BAD_SURFACE);
        refuses!(egl::BindTexImage(dpy, bad, egl::BACK_BUFFER as i32), BAD_SURFACE);
        refuses!(egl::DestroySurface(dpy, bad), BAD_SURFACE);
        refuses!(egl::DestroyImage(dpy, bad), BAD_PARAMETER);
    }
    refuses!(egl::DestroyContext(dpy, surface), BAD_CONTEXT);
    refuses!(egl::DestroySurface(dpy, context), BAD_SURFACE);
}

#[test]
fn a_null_pointer_for_a_result() {
    let context = Display::shared().context();
    let dpy = context.display.raw;
    refuses!(egl::QueryContext(dpy, context.raw, ID, null_mut()), BAD_PARAMETER);
    refuses!(egl::QuerySurface(dpy, context.surface.as_ref().unwrap().raw, ID, null_mut()), BAD_PARAMETER);
    refuses!(egl::GetConfigAttrib(dpy, context.display.rgba8(), ID, null_mut()), BAD_PARAMETER);
    refuses!(egl::GetProcAddress(null()), SUCCESS);
}
