//! Stands for the destructors of a driver, after which a call from another thread would crash now and then.

use std::sync::OnceLock;

static SEALER: OnceLock<libc::pthread_t> = OnceLock::new();

/// From now on, a call from any other thread aborts the process.
#[unsafe(no_mangle)]
extern "C" fn vkegl_test_seal() {
    SEALER.get_or_init(|| unsafe { libc::pthread_self() });
}

pub fn check() {
    if SEALER.get().is_some_and(|&sealer| sealer != unsafe { libc::pthread_self() }) {
        panic!("a thread is in Vulkan after the exit handler");
    }
}
