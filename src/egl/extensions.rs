//! The extensions that we advertise, and when. `docs/extensions.md` says the same, and a test compares the two.

use std::ffi::CStr;

use super::{Device, Session, text};

/// Client extensions that libglvnd implements, or dispatches to us, by itself.
const CLIENT: &[&str] = &[
    "EGL_EXT_client_extensions",
    "EGL_EXT_device_base",
    "EGL_EXT_device_enumeration",
    "EGL_EXT_device_query",
    "EGL_EXT_platform_base",
    "EGL_KHR_client_get_all_proc_addresses",
    "EGL_KHR_debug",
];

/// Client extensions that only add tokens to `eglGetPlatformDisplay`. libglvnd asks for these apart.
const PLATFORM: &[&str] = &[
    "EGL_EXT_explicit_device",
    "EGL_EXT_platform_device",
    "EGL_EXT_platform_wayland",
    "EGL_EXT_platform_x11",
    "EGL_EXT_platform_xcb",
    "EGL_KHR_display_reference",
    "EGL_KHR_platform_wayland",
    "EGL_KHR_platform_x11",
    "EGL_MESA_platform_surfaceless",
];

/// An extension, and whether a `T` has it.
type Row<T> = (&'static str, fn(&T) -> bool);

const DEVICE: &[Row<Device>] = &[
    ("EGL_ANGLE_device_vulkan", always),
    ("EGL_EXT_device_drm_render_node", always),
    ("EGL_EXT_device_persistent_id", always),
    ("EGL_EXT_device_query_name", always),
    ("EGL_NV_device_cuda", |device| crate::sync::cuda_device(device.0).is_ok()),
];

/// The sync extensions are those that `DisplaySyncs` names.
const DISPLAY: &[Row<Session>] = &[
    ("EGL_ANDROID_blob_cache", always),
    ("EGL_ANGLE_vulkan_image", always),
    ("EGL_EXT_buffer_age", always),
    ("EGL_EXT_create_context_robustness", always),
    ("EGL_EXT_image_dma_buf_import", has_dma_bufs),
    ("EGL_EXT_image_dma_buf_import_modifiers", has_dma_bufs),
    ("EGL_EXT_pixel_format_float", always),
    ("EGL_EXT_swap_buffers_with_damage", always),
    ("EGL_KHR_config_attribs", always),
    ("EGL_KHR_create_context", always),
    ("EGL_KHR_create_context_no_error", always),
    ("EGL_KHR_get_all_proc_addresses", always),
    ("EGL_KHR_gl_colorspace", always),
    ("EGL_KHR_gl_renderbuffer_image", always),
    ("EGL_KHR_gl_texture_2D_image", always),
    ("EGL_KHR_gl_texture_3D_image", always),
    ("EGL_KHR_gl_texture_cubemap_image", always),
    ("EGL_KHR_image_base", always),
    ("EGL_KHR_no_config_context", always),
    ("EGL_KHR_partial_update", always),
    ("EGL_KHR_stream", always),
    ("EGL_KHR_stream_attrib", always),
    ("EGL_KHR_stream_consumer_gltexture", always),
    ("EGL_KHR_stream_fifo", always),
    ("EGL_KHR_stream_producer_eglsurface", always),
    ("EGL_KHR_surfaceless_context", always),
    ("EGL_KHR_swap_buffers_with_damage", always),
    ("EGL_MESA_configless_context", always),
    ("EGL_MESA_image_dma_buf_export", has_dma_bufs),
    ("EGL_NV_stream_consumer_eglimage", always),
    ("EGL_NV_stream_fifo_synchronous", always),
    ("EGL_NV_stream_sync", always),
];

fn always<T>(_: &T) -> bool {
    true
}

fn has_dma_bufs(session: &Session) -> bool {
    session.gpu.has_dma_bufs()
}

fn offered<T>(rows: &[Row<T>], subject: &T) -> Vec<&'static str> {
    rows.iter().filter(|(_, is_offered)| is_offered(subject)).map(|&(name, _)| name).collect()
}

fn list(mut names: Vec<&str>) -> String {
    names.sort_unstable();
    names.join(" ")
}

pub fn of_client() -> &'static CStr {
    text::keep(&list([CLIENT, PLATFORM].concat()))
}

pub fn of_platforms() -> &'static CStr {
    text::keep(&PLATFORM.join(" "))
}

pub fn of_device(device: Device) -> String {
    list(offered(DEVICE, &device))
}

pub fn of_display(session: &Session) -> &'static CStr {
    text::keep(&list([offered(DISPLAY, session), session.syncs.extensions()].concat()))
}
