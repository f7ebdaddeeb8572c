//! Gets our threads out of Vulkan before the destructors of the driver and its layers run.
//!
//! Many programs exit without `eglTerminate`, and a Vulkan call that overlaps or follows those destructors may crash.
//! Exit handlers run youngest first, with the program's own anywhere among them. So it takes two of ours:
//!
//! - [`retire`] is registered with the first device, and precedes the destructors of all that was loaded by then.
//! - Drivers and layers register more later, at their first compile for one. [`pause`] precedes those, since it is
//!   registered by a thread-local's destructor, and `exit` runs these before any handler.

use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use super::Device;

/// Each costs the C library some memory for good.
const MAX_PAUSES: u32 = 1000;

static DEVICES: Mutex<Vec<Weak<Device>>> = Mutex::new(Vec::new());
static OWNER: AtomicU32 = AtomicU32::new(0);
/// What the handlers have left to spend. A hung GPU must not keep the process from ending.
static PATIENCE: Mutex<Duration> = Mutex::new(Duration::from_secs(2));

pub(super) fn retire_at_exit(device: &Arc<Device>) {
    let mut devices = DEVICES.lock();
    devices.retain(|device| device.strong_count() > 0);
    devices.push(Arc::downgrade(device));
    if OWNER.swap(std::process::id(), Ordering::Relaxed) == 0 {
        // SAFETY: the library is never unloaded.
        unsafe { libc::atexit(retire) };
    }
    notice_thread();
}

/// Call this on a thread of the program's that uses a device. Its end may be that of the process, or come just before.
pub fn notice_thread() {
    struct Departure;

    impl Drop for Departure {
        fn drop(&mut self) {
            static PAUSES: AtomicU32 = AtomicU32::new(0);
            if PAUSES.fetch_add(1, Ordering::Relaxed) < MAX_PAUSES {
                // SAFETY: the library is never unloaded.
                unsafe { libc::atexit(pause) };
            }
        }
    }

    thread_local!(static DEPARTURE: Departure = const { Departure });
    let _ = DEPARTURE.try_with(|_| ());
}

extern "C" fn pause() {
    with_each_device(Device::pause);
}

extern "C" fn retire() {
    with_each_device(Device::retire);
}

fn with_each_device(action: fn(&Device, Instant)) {
    // A forked child has the devices but none of their threads.
    if OWNER.load(Ordering::Relaxed) != std::process::id() {
        return;
    }
    let mut patience = PATIENCE.lock();
    let deadline = Instant::now() + *patience;
    let devices: Vec<_> = DEVICES.lock().iter().filter_map(Weak::upgrade).collect();
    for device in devices {
        action(&device, deadline);
        // SwiftShader crashes in a `vkDestroyDevice` that follows its destructors.
        std::mem::forget(device);
    }
    *patience = deadline.saturating_duration_since(Instant::now());
}
