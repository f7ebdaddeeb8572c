//! EGLStreams: `EGL_KHR_stream`, and the extensions on top of it.

use super::image::EGLImage;
use super::sync::EGLSync;
use super::{EGLAttrib, EGLBoolean, EGLConfig, EGLDisplay, EGLObject, EGLSurface, EGLenum, EGLint, Out, call, call_or};
use crate::egl::handle::Handle;
use crate::egl::stream::{self, Stream};
use crate::egl::{Attribute, Attributes, Code, Display, Result, Surface, token};
use crate::entry::procs::{Proc, procs};

pub static PROCS: &[Proc] = procs![
    display eglCreateStreamKHR(_, _),
    display eglCreateStreamAttribKHR(_, _),
    display eglDestroyStreamKHR(_, _),
    display eglStreamAttribKHR(_, _, _, _),
    display eglSetStreamAttribKHR(_, _, _, _),
    display eglQueryStreamKHR(_, _, _, _),
    display eglQueryStreamAttribKHR(_, _, _, _),
    display eglQueryStreamu64KHR(_, _, _, _),
    display eglQueryStreamTimeKHR(_, _, _, _),
    display eglCreateStreamProducerSurfaceKHR(_, _, _, _),
    display eglCreateStreamSyncNV(_, _, _, _),
    display eglStreamConsumerGLTextureExternalKHR(_, _),
    display eglStreamConsumerAcquireKHR(_, _),
    display eglStreamConsumerAcquireAttribKHR(_, _, _),
    display eglStreamConsumerReleaseKHR(_, _),
    display eglStreamConsumerReleaseAttribKHR(_, _, _),
    display eglStreamImageConsumerConnectNV(_, _, _, _, _),
    display eglQueryStreamConsumerEventNV(_, _, _, _, _),
    display eglStreamAcquireImageNV(_, _, _, _),
    display eglStreamReleaseImageNV(_, _, _, _),
];

type EGLStream = EGLObject;

/// These extensions give `EGL_BAD_DISPLAY` for a display that is not initialized.
fn valid_display(dpy: EGLDisplay) -> Result<&'static Display> {
    Display::initialized(dpy).map_err(|error| error.recoded(Code::BadDisplay))
}

fn find(dpy: EGLDisplay, stream: EGLStream) -> Result<Stream> {
    stream::get(valid_display(dpy)?, Handle::from_raw(stream))
}

/// For the acquire and the release that take attributes, and give `EGL_NOT_INITIALIZED`.
///
/// # Safety
/// `list` is null, or ends in `EGL_NONE`.
unsafe fn find_with(dpy: EGLDisplay, stream: EGLStream, list: *const EGLAttrib) -> Result<Stream> {
    let stream = stream::get(Display::initialized(dpy)?, Handle::from_raw(stream))?;
    // SAFETY: the caller's promise.
    unsafe { Attributes::from_raw(list) }.expect_none().map(|()| stream)
}

unsafe extern "C" fn eglCreateStreamKHR(dpy: EGLDisplay, list: *const EGLint) -> EGLStream {
    // SAFETY: the caller passes null or a list that ends in EGL_NONE.
    call("eglCreateStreamKHR", dpy, || stream::create(valid_display(dpy)?, unsafe { Attributes::from_ints(list) }))
}

unsafe extern "C" fn eglCreateStreamAttribKHR(dpy: EGLDisplay, list: *const EGLAttrib) -> EGLStream {
    // SAFETY: the caller passes null or a list that ends in EGL_NONE.
    call("eglCreateStreamAttribKHR", dpy, || stream::create(valid_display(dpy)?, unsafe { Attributes::from_raw(list) }))
}

extern "C" fn eglDestroyStreamKHR(dpy: EGLDisplay, stream: EGLStream) -> EGLBoolean {
    call("eglDestroyStreamKHR", stream, || stream::destroy(valid_display(dpy)?, Handle::from_raw(stream)))
}

extern "C" fn eglStreamAttribKHR(dpy: EGLDisplay, stream: EGLStream, name: EGLenum, value: EGLint) -> EGLBoolean {
    call("eglStreamAttribKHR", stream, || find(dpy, stream)?.set_attribute(Attribute { name, value: value as isize }))
}

extern "C" fn eglSetStreamAttribKHR(dpy: EGLDisplay, stream: EGLStream, name: EGLenum, value: EGLAttrib) -> EGLBoolean {
    call("eglSetStreamAttribKHR", stream, || find(dpy, stream)?.set_attribute(Attribute { name, value }))
}

/// Defines the queries, which differ in the type of their attributes.
macro_rules! queries {
    ($($function:ident: $method:ident -> $Value:ty;)*) => {$(
        extern "C" fn $function(dpy: EGLDisplay, stream: EGLStream, name: EGLenum, value: Out<$Value>) -> EGLBoolean {
            call(stringify!($function), stream, || value.set(find(dpy, stream)?.$method(name)? as $Value))
        }
    )*};
}

queries! {
    eglQueryStreamKHR: attribute -> EGLint;
    eglQueryStreamAttribKHR: attribute -> EGLAttrib;
    eglQueryStreamu64KHR: counter -> u64;
    eglQueryStreamTimeKHR: time -> u64;
}

unsafe extern "C" fn eglCreateStreamProducerSurfaceKHR(
    dpy: EGLDisplay,
    config: EGLConfig,
    stream: EGLStream,
    list: *const EGLint,
) -> EGLSurface {
    // SAFETY: the caller passes null or a list that ends in EGL_NONE.
    let attributes = unsafe { Attributes::from_ints(list) };
    call("eglCreateStreamProducerSurfaceKHR", stream, || {
        Surface::producer(valid_display(dpy)?, config, Handle::from_raw(stream), attributes)
    })
}

unsafe extern "C" fn eglCreateStreamSyncNV(
    dpy: EGLDisplay,
    stream: EGLStream,
    kind: EGLenum,
    list: *const EGLint,
) -> EGLSync {
    // SAFETY: the caller passes null or a list that ends in EGL_NONE.
    let attributes = unsafe { Attributes::from_ints(list) };
    call("eglCreateStreamSyncNV", stream, || find(dpy, stream)?.create_sync(kind, attributes))
}

extern "C" fn eglStreamConsumerGLTextureExternalKHR(dpy: EGLDisplay, stream: EGLStream) -> EGLBoolean {
    call("eglStreamConsumerGLTextureExternalKHR", stream, || find(dpy, stream)?.connect_texture())
}

extern "C" fn eglStreamConsumerAcquireKHR(dpy: EGLDisplay, stream: EGLStream) -> EGLBoolean {
    call("eglStreamConsumerAcquireKHR", stream, || find(dpy, stream)?.acquire())
}

extern "C" fn eglStreamConsumerReleaseKHR(dpy: EGLDisplay, stream: EGLStream) -> EGLBoolean {
    call("eglStreamConsumerReleaseKHR", stream, || find(dpy, stream)?.release(false))
}

unsafe extern "C" fn eglStreamConsumerAcquireAttribKHR(
    dpy: EGLDisplay,
    stream: EGLStream,
    list: *const EGLAttrib,
) -> EGLBoolean {
    // SAFETY: the caller passes null or a list that ends in EGL_NONE.
    call("eglStreamConsumerAcquireAttribKHR", stream, || unsafe { find_with(dpy, stream, list) }?.acquire())
}

unsafe extern "C" fn eglStreamConsumerReleaseAttribKHR(
    dpy: EGLDisplay,
    stream: EGLStream,
    list: *const EGLAttrib,
) -> EGLBoolean {
    // SAFETY: the caller passes null or a list that ends in EGL_NONE.
    call("eglStreamConsumerReleaseAttribKHR", stream, || unsafe { find_with(dpy, stream, list) }?.release(true))
}

unsafe extern "C" fn eglStreamImageConsumerConnectNV(
    dpy: EGLDisplay,
    stream: EGLStream,
    count: EGLint,
    modifiers: *const u64,
    list: *const EGLAttrib,
) -> EGLBoolean {
    call("eglStreamImageConsumerConnectNV", stream, || {
        let stream = find(dpy, stream)?;
        let is_list = count == 0 || (count > 0 && !modifiers.is_null());
        Code::BadParameter.unless(is_list, "the modifiers are null, or their number negative")?;
        // SAFETY: the caller passes `count` modifiers, and null or a list that ends in EGL_NONE.
        unsafe {
            let modifiers = if count == 0 { &[] } else { std::slice::from_raw_parts(modifiers, count as usize) };
            stream.connect_images(modifiers, Attributes::from_raw(list))
        }
    })
}

extern "C" fn eglQueryStreamConsumerEventNV(
    dpy: EGLDisplay,
    stream: EGLStream,
    timeout: u64,
    event: Out<EGLenum>,
    aux: Out<EGLAttrib>,
) -> EGLint {
    call_or("eglQueryStreamConsumerEventNV", stream, token::FALSE, || {
        let stream = find(dpy, stream)?;
        Code::BadParameter.unless(!event.is_null(), "the pointer for the event is null")?;
        let Some((kind, image)) = stream.next_event(timeout)? else { return Ok(token::TIMEOUT_EXPIRED) };
        event.offer(kind);
        aux.offer(image.map_or(0, |image| image.name() as EGLAttrib));
        Ok(token::TRUE)
    }) as EGLint
}

extern "C" fn eglStreamAcquireImageNV(
    dpy: EGLDisplay,
    stream: EGLStream,
    image: Out<EGLImage>,
    sync: EGLSync,
) -> EGLBoolean {
    call("eglStreamAcquireImageNV", stream, || {
        let stream = find(dpy, stream)?;
        Code::BadParameter.unless(!image.is_null(), "the pointer for the image is null")?;
        image.set(stream.acquire_image(Handle::from_raw(sync))?.raw())
    })
}

extern "C" fn eglStreamReleaseImageNV(
    dpy: EGLDisplay,
    stream: EGLStream,
    image: EGLImage,
    sync: EGLSync,
) -> EGLBoolean {
    call("eglStreamReleaseImageNV", stream, || {
        find(dpy, stream)?.release_image(Handle::from_raw(image), Handle::from_raw(sync))
    })
}
