//! OpenGL ES through the C ABI: a pixel or state test for each feature, and the errors of bad input.
#![allow(unsafe_op_in_unsafe_fn)]

mod buffers;
mod debug;
mod draws;
mod errors;
mod formats;
mod framebuffers;
mod programs;
mod queries;
mod sharing;
mod state;
mod support;
mod textures;
