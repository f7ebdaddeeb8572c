//! Sync objects: EGL 1.5 section 3.8.1, and its extensions.

use std::ffi::c_void;
use std::os::fd::IntoRawFd;
use std::ptr::null_mut;

use super::{EGLAttrib, EGLBoolean, EGLDisplay, EGLObject, EGLenum, EGLint, Out, call, call_or};
use crate::egl::handle::Handle;
use crate::egl::sync::{self, SyncRef};
use crate::egl::{Attributes, Code, Display, Result, token};
use crate::entry::procs::{Proc, procs};

pub static PROCS: &[Proc] = procs![
    direct eglCreateSync,
    direct eglDestroySync,
    direct eglGetSyncAttrib,
    direct eglClientWaitSync,
    direct eglWaitSync,
    display eglCreateSyncKHR(_, _, _),
    display eglCreateSync64KHR(_, _, _),
    display eglDestroySyncKHR(_, _),
    display eglGetSyncAttribKHR(_, _, _, _),
    display eglClientWaitSyncKHR(_, _, _, _),
    display eglWaitSyncKHR(_, _, _),
    display eglSignalSyncKHR(_, _, _),
    display eglUnsignalSyncEXT(_, _, _),
    display eglDupNativeFenceFDANDROID(_, _) or -1,
    display eglCopyMetalSharedEventANGLE(_, _),
];

pub type EGLSync = EGLObject;
type EGLTime = u64;

#[inline]
pub(super) fn find(dpy: EGLDisplay, sync: EGLSync) -> Result<SyncRef> {
    Ok(SyncRef::new(Display::initialized(dpy)?, Handle::from_raw(sync)))
}

/// The calls that create or arm a sync give `EGL_BAD_DISPLAY` where all others give `EGL_NOT_INITIALIZED`.
#[inline]
fn valid_display(dpy: EGLDisplay) -> Result<&'static Display> {
    Display::initialized(dpy).map_err(|error| error.recoded(Code::BadDisplay))
}

#[inline(always)]
fn create(name: &'static str, dpy: EGLDisplay, kind: EGLenum, attributes: Attributes, unknown_type: Code) -> EGLSync {
    call(name, dpy, || sync::create(valid_display(dpy)?, kind, attributes, unknown_type))
}

#[unsafe(no_mangle)]
unsafe extern "C" fn eglCreateSync(dpy: EGLDisplay, kind: EGLenum, list: *const EGLAttrib) -> EGLSync {
    // SAFETY: the caller passes null or a list that ends in EGL_NONE.
    create("eglCreateSync", dpy, kind, unsafe { Attributes::from_raw(list) }, Code::BadParameter)
}

unsafe extern "C" fn eglCreateSyncKHR(dpy: EGLDisplay, kind: EGLenum, list: *const EGLint) -> EGLSync {
    // SAFETY: the caller passes null or a list that ends in EGL_NONE.
    create("eglCreateSyncKHR", dpy, kind, unsafe { Attributes::from_ints(list) }, Code::BadAttribute)
}

unsafe extern "C" fn eglCreateSync64KHR(dpy: EGLDisplay, kind: EGLenum, list: *const EGLAttrib) -> EGLSync {
    // SAFETY: the caller passes null or a list that ends in EGL_NONE.
    create("eglCreateSync64KHR", dpy, kind, unsafe { Attributes::from_raw(list) }, Code::BadAttribute)
}

#[unsafe(no_mangle)]
extern "C" fn eglDestroySync(dpy: EGLDisplay, sync: EGLSync) -> EGLBoolean {
    call("eglDestroySync", sync, || find(dpy, sync)?.destroy())
}

extern "C" fn eglDestroySyncKHR(dpy: EGLDisplay, sync: EGLSync) -> EGLBoolean {
    call("eglDestroySyncKHR", sync, || find(dpy, sync)?.destroy())
}

#[unsafe(no_mangle)]
extern "C" fn eglGetSyncAttrib(dpy: EGLDisplay, sync: EGLSync, name: EGLint, value: Out<EGLAttrib>) -> EGLBoolean {
    call("eglGetSyncAttrib", sync, || value.set(find(dpy, sync)?.attribute(name as u32)? as EGLAttrib))
}

extern "C" fn eglGetSyncAttribKHR(dpy: EGLDisplay, sync: EGLSync, name: EGLint, value: Out<EGLint>) -> EGLBoolean {
    call("eglGetSyncAttribKHR", sync, || value.set(find(dpy, sync)?.attribute(name as u32)? as EGLint))
}

#[inline(always)]
fn client_wait(name: &'static str, dpy: EGLDisplay, sync: EGLSync, flags: EGLint, timeout: EGLTime) -> EGLint {
    call_or(name, sync, token::FALSE, || {
        let signaled = find(dpy, sync)?.client_wait(flags as u32 & token::SYNC_FLUSH_COMMANDS_BIT != 0, timeout)?;
        Ok(if signaled { token::CONDITION_SATISFIED } else { token::TIMEOUT_EXPIRED })
    }) as EGLint
}

#[unsafe(no_mangle)]
extern "C" fn eglClientWaitSync(dpy: EGLDisplay, sync: EGLSync, flags: EGLint, timeout: EGLTime) -> EGLint {
    client_wait("eglClientWaitSync", dpy, sync, flags, timeout)
}

extern "C" fn eglClientWaitSyncKHR(dpy: EGLDisplay, sync: EGLSync, flags: EGLint, timeout: EGLTime) -> EGLint {
    client_wait("eglClientWaitSyncKHR", dpy, sync, flags, timeout)
}

#[unsafe(no_mangle)]
extern "C" fn eglWaitSync(dpy: EGLDisplay, sync: EGLSync, flags: EGLint) -> EGLBoolean {
    call("eglWaitSync", sync, || find(dpy, sync)?.server_wait(flags))
}

extern "C" fn eglWaitSyncKHR(dpy: EGLDisplay, sync: EGLSync, flags: EGLint) -> EGLint {
    call("eglWaitSyncKHR", sync, || find(dpy, sync)?.server_wait(flags)) as EGLint
}

extern "C" fn eglSignalSyncKHR(dpy: EGLDisplay, sync: EGLSync, mode: EGLenum) -> EGLBoolean {
    call("eglSignalSyncKHR", sync, || find(dpy, sync)?.set_status(mode))
}

unsafe extern "C" fn eglUnsignalSyncEXT(dpy: EGLDisplay, sync: EGLSync, list: *const EGLAttrib) -> EGLBoolean {
    // SAFETY: the caller passes null or a list that ends in EGL_NONE.
    let attributes = unsafe { Attributes::from_raw(list) };
    call("eglUnsignalSyncEXT", sync, || SyncRef::new(valid_display(dpy)?, Handle::from_raw(sync)).unsignal(attributes))
}

extern "C" fn eglDupNativeFenceFDANDROID(dpy: EGLDisplay, sync: EGLSync) -> EGLint {
    call_or("eglDupNativeFenceFDANDROID", sync, -1, || Ok(find(dpy, sync)?.native_fence()?.into_raw_fd()))
}

extern "C" fn eglCopyMetalSharedEventANGLE(dpy: EGLDisplay, sync: EGLSync) -> *mut c_void {
    call_or("eglCopyMetalSharedEventANGLE", sync, null_mut(), || Ok(find(dpy, sync)?.metal_event()?.as_ptr()))
}
