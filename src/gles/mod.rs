//! The `gles` layer.
