//! Contexts, and the state of the thread.

use std::ptr::null_mut;

use super::{
    EGLBoolean, EGLConfig, EGLContext, EGLDisplay, EGLSurface, EGLenum, EGLint, NO_OBJECT, Out, call, call_or,
};
use crate::egl::current::{self, Current};
use crate::egl::handle::Handle;
use crate::egl::{Attributes, Code, Context, Display, surface, thread, token};
use crate::entry::glvnd;
use crate::entry::procs::{Proc, procs};

pub static PROCS: &[Proc] = procs![
    direct eglBindAPI,
    direct eglQueryAPI,
    direct eglCreateContext,
    direct eglDestroyContext,
    direct eglQueryContext,
    direct eglMakeCurrent,
    direct eglGetCurrentContext,
    direct eglGetCurrentDisplay,
    direct eglGetCurrentSurface,
    direct eglReleaseThread,
    direct eglWaitClient,
    direct eglWaitGL,
    direct eglWaitNative,
];

const ONLY_API: &str = "the only client API is OpenGL ES";

#[unsafe(no_mangle)]
extern "C" fn eglBindAPI(api: EGLenum) -> EGLBoolean {
    call("eglBindAPI", NO_OBJECT, || {
        // libglvnd tells every vendor of an API that it has bound for another. That is no error of the program's.
        Code::BadParameter.unless(api == token::OPENGL_ES_API || glvnd::bound_api() == Some(api), ONLY_API)
    })
}

#[unsafe(no_mangle)]
extern "C" fn eglQueryAPI() -> EGLenum {
    call_or("eglQueryAPI", NO_OBJECT, token::NONE, || Ok(token::OPENGL_ES_API))
}

#[unsafe(no_mangle)]
unsafe extern "C" fn eglCreateContext(
    dpy: EGLDisplay,
    config: EGLConfig,
    share: EGLContext,
    list: *const EGLint,
) -> EGLContext {
    // SAFETY: the caller passes null or a list that ends in EGL_NONE.
    let attributes = unsafe { Attributes::from_ints(list) };
    call("eglCreateContext", dpy, || {
        let display = Display::initialized(dpy)?;
        // libglvnd lets a program bind any API that some vendor has.
        Code::BadMatch.unless(glvnd::bound_api().is_none_or(|api| api == token::OPENGL_ES_API), ONLY_API)?;
        Context::create(display, config, Handle::from_raw(share), attributes)
    })
}

#[unsafe(no_mangle)]
extern "C" fn eglDestroyContext(dpy: EGLDisplay, context: EGLContext) -> EGLBoolean {
    call("eglDestroyContext", context, || Context::destroy(Display::initialized(dpy)?, Handle::from_raw(context)))
}

#[unsafe(no_mangle)]
extern "C" fn eglQueryContext(dpy: EGLDisplay, context: EGLContext, name: EGLint, value: Out<EGLint>) -> EGLBoolean {
    call("eglQueryContext", context, || {
        value.set(Context::get(Display::initialized(dpy)?, Handle::from_raw(context))?.attribute(name as u32)?)
    })
}

#[unsafe(no_mangle)]
extern "C" fn eglMakeCurrent(dpy: EGLDisplay, draw: EGLSurface, read: EGLSurface, context: EGLContext) -> EGLBoolean {
    call("eglMakeCurrent", context, || {
        if [draw, read, context] == [null_mut(); 3] {
            return Display::get(dpy).map(|_| current::release());
        }
        let display = Display::initialized(dpy)?;
        Code::BadMatch.unless(!context.is_null(), "surfaces are given with no context")?;
        current::bind(display, Handle::from_raw(draw), Handle::from_raw(read), Handle::from_raw(context))
    })
}

#[unsafe(no_mangle)]
extern "C" fn eglGetCurrentContext() -> EGLContext {
    call("eglGetCurrentContext", NO_OBJECT, || Ok(current::inspect(|current| current.handle.raw()).unwrap_or_default()))
}

#[unsafe(no_mangle)]
extern "C" fn eglGetCurrentDisplay() -> EGLDisplay {
    call("eglGetCurrentDisplay", NO_OBJECT, || Ok(current::display().map_or(null_mut(), Display::handle)))
}

#[unsafe(no_mangle)]
extern "C" fn eglGetCurrentSurface(which: EGLint) -> EGLSurface {
    call("eglGetCurrentSurface", NO_OBJECT, || {
        let pick = match which as u32 {
            token::DRAW => Current::draw,
            token::READ => Current::read,
            _ => return Err(Code::BadParameter.because("the surface is neither EGL_DRAW nor EGL_READ")),
        };
        Ok(current::inspect(|current| Some(pick(current)?.handle.raw())).flatten().unwrap_or_default())
    })
}

#[unsafe(no_mangle)]
extern "C" fn eglReleaseThread() -> EGLBoolean {
    call("eglReleaseThread", NO_OBJECT, || {
        current::release();
        thread::set_label(0);
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn eglWaitClient() -> EGLBoolean {
    call("eglWaitClient", NO_OBJECT, surface::wait_client)
}

#[unsafe(no_mangle)]
extern "C" fn eglWaitGL() -> EGLBoolean {
    call("eglWaitGL", NO_OBJECT, surface::wait_client)
}

#[unsafe(no_mangle)]
extern "C" fn eglWaitNative(engine: EGLint) -> EGLBoolean {
    call("eglWaitNative", NO_OBJECT, || surface::wait_native(engine as u32))
}
