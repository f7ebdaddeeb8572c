//! EGL through the C ABI: everything but syncs, images and streams.

mod validation;
