//! Timeline semaphores, and points on them.

use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::time::{Duration, Instant};

use ash::vk;

use super::{Device, Result};
use crate::threads::{AtomicU64, Condvar, Mutex, MutexGuard};

/// Vulkan cannot interrupt a wait. One on a foreign timeline looks up this often, in case it was abandoned.
const FOREIGN_SLICE: Duration = Duration::from_millis(50);

/// Who advances a timeline. There is only ever one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signaller {
    /// The batches of one context.
    Queue,
    /// [`Timeline::signal`].
    Host,
    /// Another API, which does not tell us when it does.
    Foreign,
}

pub struct Timeline {
    device: Arc<Device>,
    raw: vk::Semaphore,
    owned: bool,
    signaller: Signaller,
    /// The highest value known to be reached.
    seen: AtomicU64,
    /// The highest value that is bound to be reached with no further help. A queue may wait for this much.
    submitted: AtomicU64,
    /// Values up to this count as reached, though the semaphore may never get there.
    abandoned: AtomicU64,
    /// The least value that a thread sleeps for. Its lock also orders host signals.
    awaited: Mutex<u64>,
    /// Notified when `submitted` reaches `awaited`, or the device is lost.
    advanced: Condvar,
}

impl Timeline {
    pub fn new(device: &Arc<Device>, signaller: Signaller) -> Result<Arc<Self>> {
        Self::create(device, signaller, vk::SemaphoreCreateInfo::default())
    }

    /// A foreign timeline, whose export or import `next` describes.
    pub fn extended(device: &Arc<Device>, next: &mut impl vk::ExtendsSemaphoreCreateInfo) -> Result<Arc<Self>> {
        Self::create(device, Signaller::Foreign, vk::SemaphoreCreateInfo::default().push_next(next))
    }

    /// A foreign timeline on a semaphore that someone else owns.
    ///
    /// # Safety
    /// `raw` is a timeline semaphore of `device` that stays alive while it is asked about or waited on.
    pub unsafe fn borrowed(device: &Arc<Device>, raw: vk::Semaphore) -> Arc<Self> {
        Self::wrap(device, raw, Signaller::Foreign, false)
    }

    fn create(device: &Arc<Device>, signaller: Signaller, info: vk::SemaphoreCreateInfo) -> Result<Arc<Self>> {
        let mut kind = vk::SemaphoreTypeCreateInfo::default().semaphore_type(vk::SemaphoreType::TIMELINE);
        // SAFETY: the chain is well formed, and timeline semaphores are enabled.
        let raw = device.check(unsafe { device.raw.create_semaphore(&info.push_next(&mut kind), None) })?;
        Ok(Self::wrap(device, raw, signaller, true))
    }

    fn wrap(device: &Arc<Device>, raw: vk::Semaphore, signaller: Signaller, owned: bool) -> Arc<Self> {
        let [seen, submitted, abandoned] = [0; 3].map(AtomicU64::new);
        let (device, awaited, advanced) = (device.clone(), Mutex::new(u64::MAX), Condvar::new());
        Arc::new(Self { device, raw, owned, signaller, seen, submitted, abandoned, awaited, advanced })
    }

    pub fn raw(&self) -> vk::Semaphore {
        self.raw
    }

    pub fn device(&self) -> &Arc<Device> {
        &self.device
    }

    pub fn signaller(&self) -> Signaller {
        self.signaller
    }

    /// The highest value seen so far. This takes no lock and makes no Vulkan call.
    #[inline]
    pub fn last_seen(&self) -> u64 {
        self.seen.load(SeqCst)
    }

    /// The present value.
    pub fn value(&self) -> u64 {
        if self.signaller != Signaller::Host && !self.device.is_lost() {
            // SAFETY: the semaphore is alive.
            if let Ok(value) = self.device.check(unsafe { self.device.raw.get_semaphore_counter_value(self.raw) }) {
                self.seen.fetch_max(value, SeqCst);
            }
        }
        self.last_seen()
    }

    /// On a lost device every value counts as reached, so that a program that polls gets on.
    #[inline]
    pub fn reached(&self, value: u64) -> bool {
        self.last_seen() >= value || self.value() >= value || self.device.is_lost()
    }

    /// Advances the timeline from the host, unless it is already there.
    pub fn signal(&self, value: u64) {
        // Asking Vulkan can find the device lost, which takes this lock to wake the sleepers.
        self.value();
        let awaited = self.awaited.lock();
        if self.last_seen() >= value {
            return;
        }
        let info = vk::SemaphoreSignalInfo::default().semaphore(self.raw).value(value);
        // SAFETY: the value is above the present one, and the one signaller of a timeline has no other signal pending.
        let result = unsafe { self.device.raw.signal_semaphore(&info) };
        self.seen.fetch_max(value, SeqCst);
        if result.is_ok() {
            return self.announce(awaited, value);
        }
        drop(awaited);
        let _ = self.device.check(result);
        self.abandon(value);
    }

    /// Frees whoever waits for a value up to this one, when its signal may never come.
    pub fn abandon(&self, value: u64) {
        self.abandoned.fetch_max(value, SeqCst);
        self.seen.fetch_max(value, SeqCst);
        self.mark_submitted(value);
    }

    pub(super) fn mark_submitted(&self, value: u64) {
        self.announce(self.awaited.lock(), value);
    }

    fn announce(&self, mut awaited: MutexGuard<u64>, value: u64) {
        self.submitted.fetch_max(value, SeqCst);
        if *awaited <= value {
            // Those who want more say so again before they go back to sleep.
            *awaited = u64::MAX;
            drop(awaited);
            self.advanced.notify_all();
        } else {
            drop(awaited);
        }
        self.device.scheduler.release();
    }

    /// Whether a queue can wait for `value` without risk of waiting for ever.
    pub fn is_submitted(&self, value: u64) -> bool {
        self.submitted.load(SeqCst) >= value
            || self.device.is_lost()
            || (self.signaller == Signaller::Foreign && self.reached(value))
    }

    /// Whether a batch that comes after `value` must tell its queue so. A host signal has no GPU work behind it.
    pub(super) fn needs_queue_wait(&self, value: u64) -> bool {
        self.signaller != Signaller::Host && value > self.abandoned.load(SeqCst)
    }

    /// Blocks until `value` is reached, and says whether it was within the time.
    pub fn wait(self: &Arc<Self>, value: u64, timeout_ns: u64) -> Result<bool> {
        let deadline = match timeout_ns {
            u64::MAX => None,
            _ if self.last_seen() >= value => None,
            _ => Instant::now().checked_add(Duration::from_nanos(timeout_ns)),
        };
        let reached = match self.signaller {
            _ if timeout_ns == 0 => self.reached(value),
            Signaller::Host => self.sleep_until_submitted(value, deadline),
            Signaller::Queue => self.sleep_until_submitted(value, deadline) && self.wait_in_vulkan(value, deadline)?,
            Signaller::Foreign => loop {
                let slice = Instant::now() + FOREIGN_SLICE;
                if self.wait_in_vulkan(value, Some(deadline.map_or(slice, |end| end.min(slice))))? {
                    break true;
                } else if deadline.is_some_and(|end| end <= slice) {
                    break false;
                }
            },
        };
        self.device.alive().map(|()| reached)
    }

    /// Blocks until the batch that signals `value` is on its queue, and its ending has run.
    pub fn wait_submitted(self: &Arc<Self>, value: u64) -> Result<()> {
        if self.signaller == Signaller::Foreign && !self.is_submitted(value) {
            return self.wait(value, u64::MAX).map(drop);
        }
        self.sleep_until_submitted(value, None);
        self.device.alive()
    }

    /// Waiting for the signal to be submitted happens outside Vulkan, where a failure can wake us.
    fn sleep_until_submitted(self: &Arc<Self>, value: u64, deadline: Option<Instant>) -> bool {
        if self.is_submitted(value) {
            return true;
        }
        self.device.sleepers.0.lock().push(self.clone());
        let mut lock = self.awaited.lock();
        let pending = |awaited: &mut u64| {
            let is_pending = self.submitted.load(SeqCst) < value && !self.device.is_lost();
            if is_pending {
                *awaited = value.min(*awaited);
            }
            is_pending
        };
        match deadline {
            Some(deadline) => _ = self.advanced.wait_while_until(&mut lock, pending, deadline),
            None => self.advanced.wait_while(&mut lock, pending),
        }
        drop(lock);
        self.device.sleepers.remove(self);
        self.is_submitted(value)
    }

    pub(super) fn wait_in_vulkan(&self, value: u64, deadline: Option<Instant>) -> Result<bool> {
        if self.last_seen() >= value || self.device.is_lost() {
            return Ok(true);
        }
        let left = deadline.map(|end| end.saturating_duration_since(Instant::now()).as_nanos());
        // Some drivers add the timeout to a signed clock.
        let timeout = left.filter(|&left| left < 1 << 62).map_or(u64::MAX, |left| left as u64);
        let (semaphores, values) = ([self.raw], [value]);
        let info = vk::SemaphoreWaitInfo::default().semaphores(&semaphores).values(&values);
        // SAFETY: the semaphore is alive.
        match unsafe { self.device.raw.wait_semaphores(&info, timeout) } {
            Err(vk::Result::TIMEOUT) => Ok(false),
            result => {
                self.device.check(result)?;
                self.seen.fetch_max(value, SeqCst);
                Ok(true)
            }
        }
    }
}

impl Drop for Timeline {
    fn drop(&mut self) {
        if self.owned {
            // SAFETY: a batch holds every timeline that it waits on or signals until it has finished.
            unsafe { self.device.raw.destroy_semaphore(self.raw, None) };
        }
    }
}

/// The timelines on which threads are asleep, once for each thread.
#[derive(Default)]
pub(super) struct Sleepers(Mutex<Vec<Arc<Timeline>>>);

impl Sleepers {
    fn remove(&self, timeline: &Arc<Timeline>) {
        let mut sleepers = self.0.lock();
        if let Some(index) = sleepers.iter().position(|other| Arc::ptr_eq(other, timeline)) {
            sleepers.swap_remove(index);
        }
    }

    pub fn wake_all(&self) {
        let sleepers = self.0.lock().clone();
        for timeline in sleepers {
            drop(timeline.awaited.lock());
            timeline.advanced.notify_all();
        }
    }
}

/// A moment in the work of a GPU, a thread or another API. Every sync is one of these.
#[derive(Clone)]
pub struct Point {
    pub timeline: Arc<Timeline>,
    pub value: u64,
}

impl Point {
    #[inline]
    pub fn reached(&self) -> bool {
        self.timeline.reached(self.value)
    }

    pub fn is_submitted(&self) -> bool {
        self.timeline.is_submitted(self.value)
    }

    pub fn wait(&self, timeout_ns: u64) -> Result<bool> {
        self.timeline.wait(self.value, timeout_ns)
    }

    pub fn wait_submitted(&self) -> Result<()> {
        self.timeline.wait_submitted(self.value)
    }
}

impl std::fmt::Debug for Point {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "{} on {:?}", self.value, self.timeline.raw)
    }
}
