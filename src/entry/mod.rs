//! The `entry` layer.
