//! Surfaces.

use std::ffi::c_void;
use std::sync::Arc;

use super::{EGLAttrib, EGLBoolean, EGLConfig, EGLDisplay, EGLSurface, EGLenum, EGLint, Out, call};
use crate::egl::handle::Handle;
use crate::egl::surface::{self, Native};
use crate::egl::{Attribute, Attributes, Code, Display, Result, Surface};
use crate::entry::procs::{Proc, procs};
use crate::render::Rect;

pub static PROCS: &[Proc] = procs![
    direct eglCreateWindowSurface,
    direct eglCreatePlatformWindowSurface,
    direct eglCreatePlatformWindowSurfaceEXT,
    direct eglCreatePixmapSurface,
    direct eglCreatePlatformPixmapSurface,
    direct eglCreatePlatformPixmapSurfaceEXT,
    direct eglCreatePbufferSurface,
    direct eglCreatePbufferFromClientBuffer,
    direct eglDestroySurface,
    direct eglQuerySurface,
    direct eglSurfaceAttrib,
    direct eglBindTexImage,
    direct eglReleaseTexImage,
    direct eglSwapBuffers,
    direct eglSwapInterval,
    direct eglCopyBuffers,
    display eglSwapBuffersWithDamageEXT(_, _, _, _),
    display eglSwapBuffersWithDamageKHR(_, _, _, _),
    display eglSetDamageRegionKHR(_, _, _, _),
];

fn find(dpy: EGLDisplay, surface: EGLSurface) -> Result<Arc<Surface>> {
    Surface::get(Display::initialized(dpy)?, Handle::from_raw(surface))
}

/// Defines the functions that make a surface for a window or a pixmap, which differ in how they take their arguments.
macro_rules! creators {
    ($($(#[$export:meta])? $name:ident: $create:path, $form:ident($Native:ty), $parse:ident($Int:ty);)*) => {$(
        $(#[$export])?
        unsafe extern "C" fn $name(dpy: EGLDisplay, config: EGLConfig, native: $Native, list: *const $Int)
        -> EGLSurface {
            // SAFETY: the caller passes an object of the display's platform, and null or a list that ends in EGL_NONE.
            call(stringify!($name), dpy, || unsafe {
                $create(Display::initialized(dpy)?, config, Native::$form(native), Attributes::$parse(list))
            })
        }
    )*};
}

creators! {
    #[unsafe(no_mangle)]
    eglCreateWindowSurface: Surface::window, Value(usize), from_ints(EGLint);
    #[unsafe(no_mangle)]
    eglCreatePlatformWindowSurface: Surface::window, Pointer(*mut c_void), from_raw(EGLAttrib);
    eglCreatePlatformWindowSurfaceEXT: Surface::window, Pointer(*mut c_void), from_ints(EGLint);
    #[unsafe(no_mangle)]
    eglCreatePixmapSurface: Surface::pixmap, Value(usize), from_ints(EGLint);
    #[unsafe(no_mangle)]
    eglCreatePlatformPixmapSurface: Surface::pixmap, Pointer(*mut c_void), from_raw(EGLAttrib);
    eglCreatePlatformPixmapSurfaceEXT: Surface::pixmap, Pointer(*mut c_void), from_ints(EGLint);
}

#[unsafe(no_mangle)]
unsafe extern "C" fn eglCreatePbufferSurface(dpy: EGLDisplay, config: EGLConfig, list: *const EGLint) -> EGLSurface {
    // SAFETY: the caller passes null or a list that ends in EGL_NONE.
    let attributes = unsafe { Attributes::from_ints(list) };
    call("eglCreatePbufferSurface", dpy, || Surface::pbuffer(Display::initialized(dpy)?, config, attributes))
}

#[unsafe(no_mangle)]
extern "C" fn eglCreatePbufferFromClientBuffer(
    dpy: EGLDisplay,
    _kind: EGLenum,
    _buffer: *mut c_void,
    config: EGLConfig,
    _list: *const EGLint,
) -> EGLSurface {
    call("eglCreatePbufferFromClientBuffer", dpy, || {
        Display::initialized(dpy)?.session()?.configs.get(config)?;
        Err::<Handle, _>(Code::BadParameter.because("the only client buffers are OpenVG's, which is not supported"))
    })
}

#[unsafe(no_mangle)]
extern "C" fn eglDestroySurface(dpy: EGLDisplay, surface: EGLSurface) -> EGLBoolean {
    call("eglDestroySurface", surface, || Surface::destroy(Display::initialized(dpy)?, Handle::from_raw(surface)))
}

#[unsafe(no_mangle)]
extern "C" fn eglQuerySurface(dpy: EGLDisplay, surface: EGLSurface, name: EGLint, value: Out<EGLint>) -> EGLBoolean {
    call("eglQuerySurface", surface, || find(dpy, surface)?.attribute(name as u32)?.map_or(Ok(()), |it| value.set(it)))
}

#[unsafe(no_mangle)]
extern "C" fn eglSurfaceAttrib(dpy: EGLDisplay, surface: EGLSurface, name: EGLint, value: EGLint) -> EGLBoolean {
    let attribute = Attribute { name: name as u32, value: value as isize };
    call("eglSurfaceAttrib", surface, || find(dpy, surface)?.set_attribute(attribute))
}

#[unsafe(no_mangle)]
extern "C" fn eglBindTexImage(dpy: EGLDisplay, surface: EGLSurface, buffer: EGLint) -> EGLBoolean {
    call("eglBindTexImage", surface, || find(dpy, surface)?.bind_to_texture(Display::get(dpy)?, buffer as u32))
}

#[unsafe(no_mangle)]
extern "C" fn eglReleaseTexImage(dpy: EGLDisplay, surface: EGLSurface, buffer: EGLint) -> EGLBoolean {
    call("eglReleaseTexImage", surface, || find(dpy, surface)?.release_from_texture(buffer as u32))
}

#[unsafe(no_mangle)]
extern "C" fn eglSwapBuffers(dpy: EGLDisplay, surface: EGLSurface) -> EGLBoolean {
    call("eglSwapBuffers", surface, || find(dpy, surface)?.swap(&[]))
}

#[unsafe(no_mangle)]
extern "C" fn eglSwapInterval(dpy: EGLDisplay, interval: EGLint) -> EGLBoolean {
    call("eglSwapInterval", dpy, || surface::set_swap_interval(Display::initialized(dpy)?, interval))
}

#[unsafe(no_mangle)]
extern "C" fn eglCopyBuffers(dpy: EGLDisplay, surface: EGLSurface, pixmap: usize) -> EGLBoolean {
    call("eglCopyBuffers", surface, || find(dpy, surface)?.copy_to_pixmap(Display::get(dpy)?, pixmap))
}

type Rects = *const [EGLint; 4];

/// # Safety
/// `rects` is null or points to `count` rectangles.
unsafe fn rectangles(rects: Rects, count: EGLint) -> Result<Vec<Rect>> {
    Code::BadParameter.unless(count == 0 || count > 0 && !rects.is_null(), "the list of rectangles is not valid")?;
    // SAFETY: the caller's promise.
    let rects = (0..count as usize).map(|index| unsafe { rects.add(index).read() });
    Ok(rects.map(|[x, y, width, height]| Rect { x, y, width, height }).collect())
}

unsafe extern "C" fn eglSwapBuffersWithDamageEXT(
    dpy: EGLDisplay,
    surface: EGLSurface,
    rects: Rects,
    count: EGLint,
) -> EGLBoolean {
    // SAFETY: the caller passes `count` rectangles.
    call("eglSwapBuffersWithDamageEXT", surface, || find(dpy, surface)?.swap(&unsafe { rectangles(rects, count) }?))
}

unsafe extern "C" fn eglSwapBuffersWithDamageKHR(
    dpy: EGLDisplay,
    surface: EGLSurface,
    rects: Rects,
    count: EGLint,
) -> EGLBoolean {
    // SAFETY: the caller passes `count` rectangles.
    call("eglSwapBuffersWithDamageKHR", surface, || find(dpy, surface)?.swap(&unsafe { rectangles(rects, count) }?))
}

extern "C" fn eglSetDamageRegionKHR(dpy: EGLDisplay, surface: EGLSurface, _rects: Rects, _count: EGLint) -> EGLBoolean {
    call("eglSetDamageRegionKHR", surface, || find(dpy, surface)?.declare_damage())
}
