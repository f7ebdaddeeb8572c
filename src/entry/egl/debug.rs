//! Errors and `EGL_KHR_debug`.

use super::{EGLAttrib, EGLBoolean, EGLDisplay, EGLObject, EGLenum, EGLint, NO_OBJECT, Out, attempt, call};
use crate::egl::{Attributes, Result, debug, thread, token};
use crate::entry::procs::{Proc, procs};

pub static PROCS: &[Proc] =
    procs![direct eglGetError, direct eglDebugMessageControlKHR, direct eglQueryDebugKHR, direct eglLabelObjectKHR];

#[unsafe(no_mangle)]
extern "C" fn eglGetError() -> EGLint {
    thread::take_error() as EGLint
}

/// As [`call`], for the functions that return their error code.
fn call_for_code(name: &'static str, object: EGLObject, body: impl FnOnce() -> Result<()>) -> EGLint {
    attempt(name, object, body).map_or_else(|code| code as EGLint, |()| token::SUCCESS as EGLint)
}

unsafe extern "C" fn eglDebugMessageControlKHR(callback: Option<debug::Callback>, list: *const EGLAttrib) -> EGLint {
    // SAFETY: the caller passes null or a list that ends in EGL_NONE.
    let attributes = unsafe { Attributes::from_raw(list) };
    call_for_code("eglDebugMessageControlKHR", NO_OBJECT, || debug::control(callback, attributes))
}

extern "C" fn eglQueryDebugKHR(name: EGLint, value: Out<EGLAttrib>) -> EGLBoolean {
    call("eglQueryDebugKHR", NO_OBJECT, || value.set(debug::query(name as u32)?))
}

extern "C" fn eglLabelObjectKHR(dpy: EGLDisplay, kind: EGLenum, object: EGLObject, label: usize) -> EGLint {
    call_for_code("eglLabelObjectKHR", object, || debug::label(dpy, kind, object, label))
}
