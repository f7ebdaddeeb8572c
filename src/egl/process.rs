//! What happens after `fork`.

use std::sync::atomic::{AtomicBool, Ordering};

static FORKED: AtomicBool = AtomicBool::new(false);

/// Whether this is the child of a process that had started Vulkan.
#[inline]
pub fn is_forked() -> bool {
    FORKED.load(Ordering::Relaxed)
}
