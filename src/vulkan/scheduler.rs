//! Decides when a batch may go to its queue.
//!
//! A batch that waits for a signal not yet submitted would block every batch behind it, those of other contexts too.
//! So it is held here, with its context's later batches, and whoever submits the signal releases it.

use std::sync::Arc;
use std::sync::atomic::{Ordering::SeqCst, fence};
use std::time::{Duration, Instant};

use ash::vk;

use super::queue::{Job, Queue};
use super::{Device, Point, Result, Signaller, Submission, Timeline};
use crate::threads::{self, AtomicBool, AtomicU64, AtomicUsize, Mutex, mpsc};

/// Nobody tells us when a foreign timeline advances, and Mesa spins in a wait for any of several. So the watcher
/// sleeps on one at a time, for this long: with one held point, and with more.
const WATCH_SLICES: [Duration; 2] = [Duration::from_millis(8), Duration::from_millis(1)];
const WATCHER_PATIENCE: Duration = Duration::from_secs(1);

/// The work between two flushes of a context.
pub trait Batch: Send {
    fn submission(&mut self) -> &mut Submission;

    /// Whether encoding belongs on the queue's own thread, for the time or the stack that it takes.
    fn is_heavy(&self) -> bool;

    /// Turns the batch into Vulkan commands, if it has any.
    fn encode(&mut self) -> Result<Option<vk::CommandBuffer>>;

    /// The batch is on its queue. After an error its semaphores still are, but not its commands.
    fn submitted(self: Box<Self>, outcome: Result<()>);
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct QueueId(usize);

/// One context's way to a queue. Its batches run in order, and each advances its timeline by one.
pub struct Lane {
    pub timeline: Arc<Timeline>,
    pub queue: QueueId,
    /// The value of the last batch that was handed in, and of the last that was let through.
    issued: AtomicU64,
    released: AtomicU64,
}

impl Lane {
    /// Takes the queue with the fewest lanes, unless one is given.
    pub fn new(device: &Arc<Device>, queue: Option<QueueId>) -> Result<Arc<Self>> {
        let timeline = Timeline::new(device, Signaller::Queue)?;
        let queues = &device.scheduler.queues;
        let emptiest = || (0..queues.len()).min_by_key(|&index| queues[index].lanes.load(SeqCst)).unwrap_or(0);
        let queue = queue.unwrap_or_else(|| QueueId(emptiest()));
        queues[queue.0].lanes.fetch_add(1, SeqCst);
        Ok(Arc::new(Self { timeline, queue, issued: AtomicU64::new(0), released: AtomicU64::new(0) }))
    }

    fn scheduler(&self) -> &Scheduler {
        &self.timeline.device().scheduler
    }

    pub fn owns_queue(&self) -> bool {
        self.scheduler().queue(self.queue).lanes.load(SeqCst) == 1
    }

    /// The value at which every batch so far has finished.
    pub fn issued(&self) -> u64 {
        self.issued.load(SeqCst)
    }

    pub fn last_point(&self) -> Point {
        Point { timeline: self.timeline.clone(), value: self.issued() }
    }

    /// Whether some batch still waits for a signal that may never come.
    pub fn is_held(&self) -> bool {
        self.released.load(SeqCst) < self.issued()
    }

    /// Blocks until the device has stopped using what the batches name. All of them must be on the queue.
    pub fn wait_unused(&self) {
        let device = self.timeline.device();
        if self.timeline.wait_in_vulkan(self.issued(), None).is_err() || device.is_lost() {
            device.wait_idle();
        }
    }

    /// Hands in the next batch. This never blocks. One thread at a time may call it.
    pub fn submit(self: &Arc<Self>, mut batch: Box<dyn Batch>) {
        let value = self.issued.fetch_add(1, SeqCst) + 1;
        batch.submission().value = value;
        let mut job = Job { lane: self.clone(), batch };
        if is_ready(&mut job) {
            self.scheduler().queue(self.queue).run(job);
            self.released.store(value, SeqCst);
        } else {
            self.scheduler().hold(job);
        }
    }
}

impl Drop for Lane {
    fn drop(&mut self) {
        self.scheduler().queue(self.queue).lanes.fetch_sub(1, SeqCst);
    }
}

fn is_ready(job: &mut Job) -> bool {
    let submission = job.batch.submission();
    job.lane.released.load(SeqCst) + 1 == submission.value && submission.points().all(Point::is_submitted)
}

pub(super) struct Scheduler {
    queues: Vec<Arc<Queue>>,
    held: Mutex<Held>,
    /// How many batches are held, so that a signal with nothing to release takes no lock.
    held_count: AtomicUsize,
    /// Something may have become ready since `held` was last looked through.
    recheck: AtomicBool,
}

#[derive(Default)]
struct Held {
    /// In the order in which they came.
    jobs: Vec<Job>,
    watching: bool,
    /// Closes once every watcher so far has let go of the device.
    watchers_end: Option<mpsc::Receiver<()>>,
}

impl Scheduler {
    pub fn new(queues: impl Iterator<Item = vk::Queue>) -> Self {
        let queues = queues.map(Queue::new).collect();
        Self { queues, held: Mutex::default(), held_count: AtomicUsize::new(0), recheck: AtomicBool::new(false) }
    }

    pub fn queue(&self, id: QueueId) -> &Arc<Queue> {
        &self.queues[id.0]
    }

    pub fn queues(&self) -> &[Arc<Queue>] {
        &self.queues
    }

    fn hold(&self, mut job: Job) {
        let device = job.lane.timeline.device().clone();
        let foreign = job.batch.submission().points().any(|point| point.timeline.signaller() == Signaller::Foreign);
        let mut held = self.held.lock();
        held.jobs.push(job);
        self.held_count.store(held.jobs.len(), SeqCst);
        let start_watcher = foreign && !std::mem::replace(&mut held.watching, true);
        drop(held);
        // The signal may have come after the batch was found unready, but before it was counted as held.
        self.release();

        if start_watcher {
            let (watched, (running, end)) = (device.clone(), mpsc::channel());
            let earlier = self.held.lock().watchers_end.replace(end);
            // A release that found the lock taken is still to be done.
            self.release();
            let body = move || {
                let _ = earlier.map(|end| end.recv());
                while watched.errand().is_some_and(|_errand| watched.scheduler.watch()) {}
                drop((watched, running));
            };
            if let Err(error) = threads::spawn("vkegl-foreign", body) {
                log::error!("no thread can watch a foreign semaphore: {error}");
                device.lose();
            }
        }
    }

    /// Lets through every held batch that has become ready.
    #[inline]
    pub fn release(&self) {
        if self.held_count.load(SeqCst) > 0 {
            self.release_held();
        }
    }

    /// Whoever has the lock looks again on behalf of those who could not get it. So a signal never waits here, and a
    /// device found lost in the middle of this can call it again.
    fn release_held(&self) {
        self.recheck.store(true, SeqCst);
        while self.recheck.load(SeqCst) {
            // A failed `try_lock` orders nothing, and might otherwise be answered before the request can be seen.
            fence(SeqCst);
            let Some(mut held) = self.held.try_lock() else { return };
            self.recheck.store(false, SeqCst);
            for job in held.jobs.extract_if(.., is_ready) {
                // The lane's next batch may skip this list from now on, and must find this one in the queue.
                let lane = job.lane.clone();
                self.queue(lane.queue).enqueue(job, || _ = lane.released.fetch_add(1, SeqCst));
            }
            self.held_count.store(held.jobs.len(), SeqCst);
        }
    }

    /// Runs `action`, and lets no batch through meanwhile. It is told whether any is held.
    pub fn without_releases(&self, action: impl FnOnce(bool)) {
        let held = self.held.lock();
        action(!held.jobs.is_empty());
        drop(held);
        self.release();
    }

    /// One round of the watcher thread. Gives false when no batch is held behind a foreign timeline any more.
    fn watch(&self) -> bool {
        let mut held = self.held.lock();
        let mut pending = (held.jobs.iter_mut())
            .flat_map(|job| job.batch.submission().points())
            .filter(|point| point.timeline.signaller() == Signaller::Foreign && !point.is_submitted());
        let (first, several) = (pending.next().cloned(), pending.next().is_some());
        drop(pending);
        held.watching = first.is_some();
        drop(held);
        self.release();
        let Some(point) = first else { return false };
        let deadline = Instant::now() + WATCH_SLICES[usize::from(several)];
        if point.timeline.wait_in_vulkan(point.value, Some(deadline)).is_err() {
            point.timeline.abandon(point.value);
        }
        true
    }

    /// Waits until no thread watches a foreign timeline. One that is still pending keeps its thread.
    pub fn await_watcher(&self) {
        let end = self.held.lock().watchers_end.take();
        self.release();
        let _ = end.map(|end| end.recv_timeout(WATCHER_PATIENCE));
    }

    pub fn drain(&self) {
        for queue in &self.queues {
            queue.drain(None);
        }
    }

    /// Waits until the queues have nothing left to run, or until the deadline.
    pub fn settle(&self, deadline: Instant) {
        for queue in &self.queues {
            queue.settle(deadline);
        }
    }

    pub fn stop(&self) {
        for queue in &self.queues {
            queue.stop();
        }
    }
}
