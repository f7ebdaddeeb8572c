//! The C ABI: each entry point decodes its arguments, calls the layer below, and sets the error.

mod egl;
mod glvnd;
mod procs;
