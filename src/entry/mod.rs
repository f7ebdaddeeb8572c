//! The C ABI: each entry point decodes its arguments, calls the layer below, and sets the error.

mod egl;
mod gl;
mod glvnd;
mod procs;

pub use procs::address;
