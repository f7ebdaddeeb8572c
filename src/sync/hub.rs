//! What the syncs of one display share.

use std::sync::{Arc, OnceLock, Weak};

use parking_lot::Mutex;

use super::pool::{Lease, Pool};
use super::sources::{cuda, native};
use super::watcher::Watcher;
use super::{KINDS, Kind, Result};
use crate::vulkan::{Device, Signaller, Timeline};

/// Making one starts no thread, loads no library and creates no Vulkan object.
pub struct Hub {
    pub(super) device: Arc<Device>,
    pub(super) watcher: Arc<Watcher>,
    pub(super) cuda: cuda::Shared,
    pub(super) native: native::Shared,
    timelines: Arc<Pool<Arc<Timeline>>>,
    /// See [`Self::abandon_at_shut_down`].
    unwatched: Mutex<Vec<Weak<Timeline>>>,
    /// What [`Kind::probe`] said, for each row of [`KINDS`].
    probes: [OnceLock<Result<(), String>>; KINDS.len()],
}

impl Hub {
    pub fn new(device: &Arc<Device>) -> Arc<Self> {
        Arc::new(Self {
            device: device.clone(),
            watcher: Watcher::new(device),
            cuda: cuda::Shared::default(),
            native: native::Shared::default(),
            timelines: Arc::default(),
            unwatched: Mutex::default(),
            probes: Default::default(),
        })
    }

    /// The type that `token` names, or why there is none on this display.
    #[inline]
    pub fn kind(&self, token: u32) -> Result<&'static Kind, &str> {
        let row = KINDS.iter().position(|kind| kind.token == token).ok_or("there is no such type")?;
        match self.probes[row].get_or_init(|| (KINDS[row].probe)(self.device.adapter)) {
            Ok(()) => Ok(KINDS[row]),
            Err(reason) => Err(reason),
        }
    }

    /// The extensions of the types that work here. The first call looks for the foreign runtimes.
    pub fn extensions(&self) -> impl Iterator<Item = &'static str> {
        KINDS.iter().filter(|kind| self.kind(kind.token).is_ok()).flat_map(|kind| kind.extensions.iter().copied())
    }

    /// Frees whoever still waits for a foreign event, and ends our threads. The syncs have been destroyed.
    pub fn shut_down(&self) {
        self.watcher.stop();
        let unwatched = std::mem::take(&mut *self.unwatched.lock());
        unwatched.iter().filter_map(Weak::upgrade).for_each(|timeline| timeline.abandon(u64::MAX));
        self.native.shut_down();
        self.cuda.shut_down();
    }

    /// For a foreign timeline with no bridge, whose waiters nothing else would free.
    pub(super) fn abandon_at_shut_down(&self, timeline: &Arc<Timeline>) {
        let mut unwatched = self.unwatched.lock();
        if unwatched.len() == unwatched.capacity() {
            unwatched.retain(|timeline| timeline.strong_count() > 0);
            // Room for as many again keeps the cost of this constant on average.
            let live = unwatched.len();
            unwatched.reserve(live);
        }
        unwatched.push(Arc::downgrade(timeline));
    }

    /// A timeline that the host signals. A reused one keeps counting, so its holder reaches every point that it has
    /// given out before it lets go.
    pub(super) fn lease_timeline(&self) -> Result<Lease<Arc<Timeline>>> {
        Ok(self.timelines.lease(|_| true, || Timeline::new(&self.device, Signaller::Host))?)
    }
}
