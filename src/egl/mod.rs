//! The `egl` layer.
