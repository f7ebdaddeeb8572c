//! Who used a resource last, and what it is called in caches.

use std::sync::atomic::{AtomicU8, AtomicU64, Ordering::Relaxed};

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

impl LastUse {
    pub fn is_never(&self) -> bool {
        self.0.load(Relaxed) == 0
    }
}

/// Whether an image has had its first layout. The batch that gives it one may yet be dropped, and then the next must.
pub(super) struct Freshness(AtomicU8);

impl Freshness {
    const FRESH: u8 = 0;
    const CLAIMED: u8 = 1;
    const SETTLED: u8 = 2;

    pub fn new(is_fresh: bool) -> Self {
        Self(AtomicU8::new(if is_fresh { Self::FRESH } else { Self::SETTLED }))
    }

    /// Until it is, every batch that uses the image must be ready to give it a layout.
    pub fn is_settled(&self) -> bool {
        self.0.load(Relaxed) == Self::SETTLED
    }

    /// Whether that falls to the batch being encoded.
    pub fn claim(&self) -> bool {
        self.0.compare_exchange(Self::FRESH, Self::CLAIMED, Relaxed, Relaxed).is_ok()
    }

    pub fn conclude(&self, has_layout: bool) {
        self.0.store(if has_layout { Self::SETTLED } else { Self::FRESH }, Relaxed);
    }
}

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
