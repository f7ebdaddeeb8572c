//! EGL 1.5 and OpenGL ES on Vulkan.
//!
//! Each module uses only those listed after it: `entry`, `egl`, `gles`, `stream`, `platform`, `render`, `sync`,
//! `vulkan`, `format`, `threads`.

mod egl;
mod entry;
mod format;
mod gles;
mod logger;
mod platform;
mod render;
pub mod report;
mod stream;
mod sync;
mod threads;
mod vulkan;

use std::ffi::c_void;

pub use egl::token;
pub use gles::token as gl_token;

/// The address of an EGL or OpenGL ES function, or null. This is `eglGetProcAddress`, with no system EGL involved.
///
/// It suits the loaders of `glow` and `khronos-egl`; `examples/compositor` uses both.
///
/// ```
/// assert!(!vkegl::get_proc_address("eglInitialize").is_null());
/// assert!(vkegl::get_proc_address("glBegin").is_null());
/// ```
pub fn get_proc_address(name: &str) -> *const c_void {
    entry::address(name.as_bytes())
}
