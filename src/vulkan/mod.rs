//! The `vulkan` layer.
