//! The `egl` layer.

mod handle;
