//! The EGL entry points, a file for each kind of object, and what they all share.

#![allow(non_snake_case)]

mod context;
mod debug;
mod device;
mod display;
mod image;
mod out;
mod stream;
mod surface;
mod sync;
mod vulkan;

use std::ffi::{c_char, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::procs::{Proc, procs};
use crate::egl::handle::Handle;
use crate::egl::{Code, Error, Result, process, thread};
pub use display::{eglGetDisplay, eglGetPlatformDisplay};
use out::Out;

/// Every EGL function.
pub static PROCS: &[&[Proc]] = &[
    procs![direct eglGetProcAddress],
    context::PROCS,
    debug::PROCS,
    device::PROCS,
    display::PROCS,
    image::PROCS,
    stream::PROCS,
    surface::PROCS,
    vulkan::PROCS,
    sync::PROCS,
];

pub type EGLBoolean = u32;
pub type EGLenum = u32;
pub type EGLint = i32;
pub type EGLAttrib = isize;
pub type EGLObject = *mut c_void;
pub type EGLDisplay = EGLObject;
pub type EGLDevice = EGLObject;
pub type EGLConfig = EGLObject;
pub type EGLContext = EGLObject;
pub type EGLSurface = EGLObject;

/// The primary object of a call that works on the thread.
const NO_OBJECT: EGLObject = std::ptr::null_mut();

#[unsafe(no_mangle)]
unsafe extern "C" fn eglGetProcAddress(name: *const c_char) -> *const c_void {
    thread::set_error(None);
    // SAFETY: the caller passes a C string.
    super::procs::address(unsafe { super::procs::name(name) })
}

/// What the body of an entry point yields, and how C sees it. Zero stands for failure.
trait Answer {
    type Raw: Default;
    fn into_raw(self) -> Self::Raw;
}

impl Answer for () {
    type Raw = EGLBoolean;
    fn into_raw(self) -> EGLBoolean {
        1
    }
}

impl Answer for EGLObject {
    type Raw = Self;
    fn into_raw(self) -> Self {
        self
    }
}

impl Answer for Handle {
    type Raw = EGLObject;
    fn into_raw(self) -> EGLObject {
        self.raw()
    }
}

/// Runs the body of entry point `name` and sets the thread's error. `object` is the handle whose label goes to the
/// debug callback. `Ok(())` gives `EGL_TRUE`, a handle gives itself, and an error gives `EGL_FALSE` or null.
#[inline(always)]
fn call<T: Answer>(name: &'static str, object: EGLObject, body: impl FnOnce() -> Result<T>) -> T::Raw {
    call_or(name, object, T::Raw::default(), || body().map(T::into_raw))
}

/// As [`call`], for an entry point that returns something else, or another value on `failure`.
#[inline(always)]
fn call_or<T>(name: &'static str, object: EGLObject, failure: T, body: impl FnOnce() -> Result<T>) -> T {
    attempt(name, object, body).unwrap_or(failure)
}

#[inline(always)]
fn attempt<T>(name: &'static str, object: EGLObject, body: impl FnOnce() -> Result<T>) -> Result<T, Code> {
    let result = if process::is_forked() {
        Err(Code::NotInitialized.because("a Vulkan driver does not survive fork"))
    } else {
        catch_unwind(AssertUnwindSafe(body)).unwrap_or_else(|_| Err(Code::BadAlloc.because("internal error in vkegl")))
    };
    match result {
        Ok(value) => {
            thread::set_error(None);
            Ok(value)
        }
        Err(error) => Err(fail(name, object, error)),
    }
}

#[cold]
fn fail(name: &'static str, object: EGLObject, error: Error) -> Code {
    crate::egl::debug::report(name, object.addr(), &error);
    thread::set_error(Some(error.code()));
    error.code()
}
