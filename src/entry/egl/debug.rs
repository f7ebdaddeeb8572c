//! Errors and `EGL_KHR_debug`.

use super::{EGLAttrib, EGLBoolean, EGLObject, EGLint, NO_OBJECT, attempt, call, store};
use crate::egl::{Attributes, Result, debug, thread, token};
use crate::entry::procs::{Proc, procs};

pub static PROCS: &[Proc] = procs![direct eglGetError, direct eglDebugMessageControlKHR, direct eglQueryDebugKHR];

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

unsafe extern "C" fn eglQueryDebugKHR(name: EGLint, value: *mut EGLAttrib) -> EGLBoolean {
    // SAFETY: the caller passes null or room for the value.
    call("eglQueryDebugKHR", NO_OBJECT, || unsafe { store(value, debug::query(name as u32)?) })
}
