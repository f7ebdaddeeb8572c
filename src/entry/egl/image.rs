//! `EGLImage`s, and their extensions for dma-bufs.

use std::os::fd::IntoRawFd;

use super::{EGLAttrib, EGLBoolean, EGLContext, EGLDisplay, EGLObject, EGLenum, EGLint, Out, call};
use crate::egl::handle::Handle;
use crate::egl::image::{self, dma_buf};
use crate::egl::{Attributes, Code, Display, Result};
use crate::entry::procs::{Proc, procs};

pub static PROCS: &[Proc] = procs![
    direct eglCreateImage,
    direct eglDestroyImage,
    display eglCreateImageKHR(_, _, _, _, _),
    display eglDestroyImageKHR(_, _),
    display eglQueryDmaBufFormatsEXT(_, _, _, _),
    display eglQueryDmaBufModifiersEXT(_, _, _, _, _, _),
    display eglExportDMABUFImageQueryMESA(_, _, _, _, _),
    display eglExportDMABUFImageMESA(_, _, _, _, _),
];

pub type EGLImage = EGLObject;

/// Defines the two forms of the functions that create and destroy, which differ in the type of their attributes.
macro_rules! forms {
    ($($(#[$export:meta])? $create:ident, $destroy:ident: $parse:ident($Word:ty);)*) => {$(
        $(#[$export])?
        unsafe extern "C" fn $create(
            dpy: EGLDisplay,
            context: EGLContext,
            target: EGLenum,
            buffer: EGLObject,
            list: *const $Word,
        ) -> EGLImage {
            // SAFETY: the caller passes what the target asks for, and null or a list that ends in EGL_NONE.
            call(stringify!($create), dpy, || unsafe {
                let display = Display::initialized(dpy)?;
                image::create(display, Handle::from_raw(context), target, buffer, Attributes::$parse(list))
            })
        }

        $(#[$export])?
        extern "C" fn $destroy(dpy: EGLDisplay, image: EGLImage) -> EGLBoolean {
            call(stringify!($destroy), image, || image::destroy(Display::initialized(dpy)?, Handle::from_raw(image)))
        }
    )*};
}

forms! {
    #[unsafe(no_mangle)]
    eglCreateImage, eglDestroyImage: from_raw(EGLAttrib);
    eglCreateImageKHR, eglDestroyImageKHR: from_ints(EGLint);
}

/// Writes as many `items` as fit. With no `room`, it only counts them.
///
/// # Safety
/// `array` is null, or has `room` places.
unsafe fn list<T>(items: Vec<T>, room: EGLint, array: Out<T>, count: Out<EGLint>) -> Result<()> {
    Code::BadParameter
        .unless(room == 0 || (room > 0 && !array.is_null()), "the array is null, or its size negative")?;
    // SAFETY: the caller's promise.
    if room == 0 { count.set(items.len() as EGLint) } else { unsafe { array.fill(room, count, items.into_iter()) } }
}

extern "C" fn eglQueryDmaBufFormatsEXT(
    dpy: EGLDisplay,
    room: EGLint,
    formats: Out<u32>,
    count: Out<EGLint>,
) -> EGLBoolean {
    // SAFETY: the caller passes null or `room` places.
    call("eglQueryDmaBufFormatsEXT", dpy, || unsafe {
        list(Display::initialized(dpy)?.gpu()?.dma_buf_formats(), room, formats, count)
    })
}

extern "C" fn eglQueryDmaBufModifiersEXT(
    dpy: EGLDisplay,
    format: u32,
    room: EGLint,
    modifiers: Out<u64>,
    external_only: Out<EGLBoolean>,
    count: Out<EGLint>,
) -> EGLBoolean {
    call("eglQueryDmaBufModifiersEXT", dpy, || {
        let all = dma_buf::modifiers(Display::initialized(dpy)?, format)?;
        let written = all.len().min(room.max(0) as usize);
        // SAFETY: the caller passes null or `room` places for each array.
        unsafe { list(all, room, modifiers, count).map(|()| external_only.offer_all((0..written).map(|_| 0))) }
    })
}

extern "C" fn eglExportDMABUFImageQueryMESA(
    dpy: EGLDisplay,
    image: EGLImage,
    fourcc: Out<u32>,
    planes: Out<EGLint>,
    modifiers: Out<u64>,
) -> EGLBoolean {
    call("eglExportDMABUFImageQueryMESA", image, || {
        let layout = dma_buf::layout(Display::initialized(dpy)?, Handle::from_raw(image))?;
        fourcc.offer(layout.fourcc);
        planes.offer(layout.planes.len() as EGLint);
        // SAFETY: the caller passes null or a place for each plane.
        unsafe { modifiers.offer_all(layout.planes.iter().map(|_| layout.modifier)) };
        Ok(())
    })
}

extern "C" fn eglExportDMABUFImageMESA(
    dpy: EGLDisplay,
    image: EGLImage,
    files: Out<EGLint>,
    pitches: Out<EGLint>,
    offsets: Out<EGLint>,
) -> EGLBoolean {
    call("eglExportDMABUFImageMESA", image, || {
        let (display, image) = (Display::initialized(dpy)?, Handle::from_raw(image));
        let planes = dma_buf::layout(display, image)?.planes;
        // All planes are in the first file.
        let mut file = (!files.is_null()).then(|| dma_buf::export(display, image)).transpose()?;
        // SAFETY: the caller passes null or a place for each plane.
        unsafe {
            files.offer_all(planes.iter().map(|_| file.take().map_or(-1, IntoRawFd::into_raw_fd)));
            pitches.offer_all(planes.iter().map(|plane| plane.pitch as EGLint));
            offsets.offer_all(planes.iter().map(|plane| plane.offset as EGLint));
        }
        Ok(())
    })
}
