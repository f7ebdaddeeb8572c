//! EGL 1.5 and OpenGL ES on Vulkan.
//!
//! Each module uses only those listed after it: `entry`, `egl`, `gles`, `stream`, `platform`, `render`, `sync`,
//! `vulkan`, `format`.

mod egl;
mod entry;
mod format;
mod gles;
mod platform;
mod render;
mod stream;
mod sync;
mod vulkan;

pub use egl::token;
pub use gles::token as gl_token;
