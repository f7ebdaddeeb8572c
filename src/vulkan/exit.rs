//! Lets work in flight end before the process does.
//!
//! Many programs exit without `eglTerminate`. The Vulkan driver's own destructors then run, and crash if one of our
//! threads, or one of its own, is still busy with a batch.

use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use super::Device;

/// A hung GPU must not keep the process from ending.
const PATIENCE: Duration = Duration::from_secs(2);

static DEVICES: Mutex<Vec<Weak<Device>>> = Mutex::new(Vec::new());
static OWNER: AtomicU32 = AtomicU32::new(0);

pub(super) fn settle_at_exit(device: &Arc<Device>) {
    let mut devices = DEVICES.lock();
    devices.retain(|device| device.strong_count() > 0);
    devices.push(Arc::downgrade(device));
    if OWNER.swap(std::process::id(), Ordering::Relaxed) == 0 {
        // SAFETY: the library is never unloaded. Handlers run last first, so this precedes those of the loaded driver.
        unsafe { libc::atexit(settle) };
    }
}

extern "C" fn settle() {
    // A forked child has the devices but none of their threads.
    if OWNER.load(Ordering::Relaxed) == std::process::id() {
        let deadline = Instant::now() + PATIENCE;
        let devices: Vec<_> = DEVICES.lock().iter().filter_map(Weak::upgrade).collect();
        for device in devices {
            device.scheduler.settle(deadline);
            // A software driver's compiler is about to be destroyed, so older exit handlers must not reach it.
            if device.adapter.is_software() {
                device.give_up();
            }
            // SwiftShader crashes in a `vkDestroyDevice` that follows its destructors.
            std::mem::forget(device);
        }
    }
}
