//! Displays and their configs.

use std::ffi::{CStr, c_char, c_void};
use std::ptr::{null, null_mut};

use super::{EGLAttrib, EGLBoolean, EGLConfig, EGLDisplay, EGLenum, EGLint, NO_OBJECT, Out, call, call_or};
use crate::egl::host::{GetBlob, SetBlob};
use crate::egl::{Attributes, Display, Request, Result};
use crate::entry::procs::{Proc, procs};

pub static PROCS: &[Proc] = procs![
    direct eglGetDisplay,
    direct eglGetPlatformDisplay,
    direct eglGetPlatformDisplayEXT,
    direct eglInitialize,
    direct eglTerminate,
    direct eglQueryString,
    direct eglGetConfigs,
    direct eglChooseConfig,
    direct eglGetConfigAttrib,
    display eglQueryDisplayAttribEXT(_, _, _),
    display eglQueryDisplayAttribKHR(_, _, _),
    display eglSetBlobCacheFuncsANDROID(_, _, _),
];

/// A pointer that is no display gets `EGL_NO_DISPLAY`, and no error (EGL 1.5, 3.2).
#[unsafe(no_mangle)]
pub extern "C" fn eglGetDisplay(native: *mut c_void) -> EGLDisplay {
    call("eglGetDisplay", NO_OBJECT, || {
        Ok(Request::guess(native).map(Display::find).transpose()?.map_or(null_mut(), Display::handle))
    })
}

fn get_platform_display(platform: EGLenum, native: *mut c_void, attributes: Attributes) -> Result<EGLDisplay> {
    Ok(Display::find(Request::new(platform, native, attributes)?)?.handle())
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn eglGetPlatformDisplay(
    platform: EGLenum,
    native: *mut c_void,
    list: *const EGLAttrib,
) -> EGLDisplay {
    // SAFETY: the caller passes null or a list that ends in EGL_NONE.
    let attributes = unsafe { Attributes::from_raw(list) };
    call("eglGetPlatformDisplay", NO_OBJECT, || get_platform_display(platform, native, attributes))
}

unsafe extern "C" fn eglGetPlatformDisplayEXT(
    platform: EGLenum,
    native: *mut c_void,
    list: *const EGLint,
) -> EGLDisplay {
    // SAFETY: the caller passes null or a list that ends in EGL_NONE.
    let attributes = unsafe { Attributes::from_ints(list) };
    call("eglGetPlatformDisplayEXT", NO_OBJECT, || get_platform_display(platform, native, attributes))
}

#[unsafe(no_mangle)]
extern "C" fn eglInitialize(dpy: EGLDisplay, major: Out<EGLint>, minor: Out<EGLint>) -> EGLBoolean {
    call("eglInitialize", dpy, || {
        Display::get(dpy)?.initialize()?;
        major.offer(1);
        minor.offer(5);
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn eglTerminate(dpy: EGLDisplay) -> EGLBoolean {
    call("eglTerminate", dpy, || Display::get(dpy).map(Display::terminate))
}

#[unsafe(no_mangle)]
extern "C" fn eglQueryString(dpy: EGLDisplay, name: EGLint) -> *const c_char {
    call_or("eglQueryString", dpy, null(), || {
        let name = name as u32;
        if dpy.is_null() { Display::client_string(name) } else { Display::initialized(dpy)?.string(name) }
            .map(CStr::as_ptr)
    })
}

#[unsafe(no_mangle)]
extern "C" fn eglGetConfigs(dpy: EGLDisplay, configs: Out<EGLConfig>, room: EGLint, count: Out<EGLint>) -> EGLBoolean {
    call("eglGetConfigs", dpy, || {
        let all = &Display::initialized(dpy)?.session()?.configs;
        // SAFETY: the caller passes null or `room` places.
        unsafe { configs.fill(room, count, all.all().iter().map(|config| all.handle(config))) }
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn eglChooseConfig(
    dpy: EGLDisplay,
    list: *const EGLint,
    configs: Out<EGLConfig>,
    room: EGLint,
    count: Out<EGLint>,
) -> EGLBoolean {
    call("eglChooseConfig", dpy, || {
        let session = Display::initialized(dpy)?.session()?;
        // SAFETY: the caller passes null or a list that ends in EGL_NONE, and null or `room` places.
        unsafe {
            let chosen = session.configs.choose(&session.native, Attributes::from_ints(list))?;
            configs.fill(room, count, chosen.iter().map(|config| session.configs.handle(config)))
        }
    })
}

#[unsafe(no_mangle)]
extern "C" fn eglGetConfigAttrib(dpy: EGLDisplay, config: EGLConfig, name: EGLint, value: Out<EGLint>) -> EGLBoolean {
    call("eglGetConfigAttrib", dpy, || {
        value.set(Display::initialized(dpy)?.session()?.configs.get(config)?.attribute(name as u32)?)
    })
}

extern "C" fn eglQueryDisplayAttribEXT(dpy: EGLDisplay, name: EGLint, value: Out<EGLAttrib>) -> EGLBoolean {
    call("eglQueryDisplayAttribEXT", dpy, || value.set(Display::initialized(dpy)?.attribute(name as u32)?))
}

extern "C" fn eglQueryDisplayAttribKHR(dpy: EGLDisplay, name: EGLint, value: Out<EGLAttrib>) -> EGLBoolean {
    call("eglQueryDisplayAttribKHR", dpy, || value.set(Display::initialized(dpy)?.attribute(name as u32)?))
}

extern "C" fn eglSetBlobCacheFuncsANDROID(dpy: EGLDisplay, set: Option<SetBlob>, get: Option<GetBlob>) {
    call("eglSetBlobCacheFuncsANDROID", dpy, || Display::initialized(dpy)?.session()?.host.set_blob_cache(set, get));
}
