//! `EGLImage`.

use super::{EGLAttrib, EGLBoolean, EGLContext, EGLDisplay, EGLObject, EGLenum, call};
use crate::egl::handle::Handle;
use crate::egl::{Code, Display};
use crate::entry::procs::{Proc, procs};

pub static PROCS: &[Proc] = procs![direct eglCreateImage, direct eglDestroyImage];

#[unsafe(no_mangle)]
extern "C" fn eglCreateImage(
    dpy: EGLDisplay,
    _: EGLContext,
    _: EGLenum,
    _: EGLObject,
    _: *const EGLAttrib,
) -> EGLObject {
    call("eglCreateImage", dpy, || {
        Display::initialized(dpy)?;
        Err::<Handle, _>(Code::BadParameter.because("no image can be made from this target"))
    })
}

#[unsafe(no_mangle)]
extern "C" fn eglDestroyImage(dpy: EGLDisplay, image: EGLObject) -> EGLBoolean {
    call("eglDestroyImage", image, || {
        Display::initialized(dpy)?;
        Err::<(), _>(Code::BadParameter.because("the handle names no image"))
    })
}
