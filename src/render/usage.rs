//! Who used a resource last, and what it is called in caches.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// A name that, unlike a Vulkan handle or an address, is never given out again.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Id(u64);

impl Id {
    pub fn unique() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(1);
        Self(NEXT.fetch_add(1, Relaxed))
    }
}

/// The stamp of the last use of a resource. It lets a batch keep each resource once, without a set.
#[derive(Debug, Default)]
pub(super) struct LastUse(AtomicU64);

/// One recorder's time. The high bits name the recorder, and the rest count its batches and passes.
pub(super) struct Clock {
    batch_start: u64,
    /// The stamp of uses inside the open pass. Transfers, which run before that pass, get the one below.
    pass: u64,
}

impl Clock {
    const TICK_BITS: u32 = 40;

    pub fn new() -> Self {
        static RECORDERS: AtomicU64 = AtomicU64::new(1);
        let start = RECORDERS.fetch_add(1, Relaxed) << Self::TICK_BITS;
        Self { batch_start: start + 1, pass: start + 2 }
    }

    pub fn next_pass(&mut self) {
        self.pass += 2;
    }

    pub fn next_batch(&mut self) {
        self.next_pass();
        self.batch_start = self.pass - 1;
    }

    /// Tells one pass from the next.
    pub fn pass(&self) -> u64 {
        self.pass
    }

    #[inline]
    pub fn is_in_batch(&self, resource: &LastUse) -> bool {
        (self.batch_start..=self.pass).contains(&resource.0.load(Relaxed))
    }

    /// Another recorder's stamp may have replaced ours, so that counts too.
    pub fn may_be_in_pass(&self, resource: &LastUse) -> bool {
        let stamp = resource.0.load(Relaxed);
        stamp == self.pass || (stamp != 0 && stamp >> Self::TICK_BITS != self.pass >> Self::TICK_BITS)
    }

    /// Stamps a use inside the pass, and says whether it is the first in the batch.
    #[inline]
    pub fn stamp_draw(&self, resource: &LastUse) -> bool {
        self.stamp(resource, self.pass)
    }

    /// Stamps a use before the pass, and says whether it is the first in the batch.
    pub fn stamp_transfer(&self, resource: &LastUse) -> bool {
        self.stamp(resource, self.pass - 1)
    }

    #[inline]
    fn stamp(&self, resource: &LastUse, stamp: u64) -> bool {
        let first = !self.is_in_batch(resource);
        resource.0.store(stamp, Relaxed);
        first
    }
}
