//! One Vulkan queue, and the thread that encodes and submits for it.
//!
//! Batches run strictly in the order in which they arrive. A light batch that finds the queue idle runs on the
//! caller's thread, since waking another thread would take longer. The thread starts with the first that does not.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use arrayvec::ArrayVec;
use ash::vk;

use super::{Batch, Device, Error, Lane, Result, Submission, Timeline, Wait};
use crate::threads::{self, AtomicUsize, Condvar, JoinHandle, Mutex, MutexGuard, is_this_thread};

/// How long the signal of an early batch is put off, in the hope that the next batch will give it.
const HEIR_PATIENCE: Duration = Duration::from_millis(1);

/// A semaphore, and the value that is waited for or signaled.
type Value = (vk::Semaphore, u64);

pub(super) struct Job {
    pub lane: Arc<Lane>,
    pub batch: Box<dyn Batch>,
}

pub(super) struct Queue {
    pub raw: Mutex<vk::Queue>,
    pub lanes: AtomicUsize,
    state: Mutex<State>,
    has_work: Condvar,
    idle: Condvar,
    /// Storage for the waits of one submit. Only the thread whose turn it is locks it.
    waits: Mutex<Vec<vk::SemaphoreSubmitInfo<'static>>>,
}

#[derive(Default)]
struct State {
    ready: VecDeque<Job>,
    /// Some thread is running a batch.
    busy: bool,
    /// The point of the last batch that was run.
    last: (Weak<Timeline>, u64),
    worker: Option<JoinHandle<()>>,
    stopping: bool,
}

impl State {
    fn is_on_worker(&self) -> bool {
        self.worker.as_ref().is_some_and(is_this_thread)
    }
}

impl Queue {
    pub fn new(raw: vk::Queue) -> Arc<Self> {
        Arc::new(Self {
            raw: Mutex::new(raw),
            lanes: AtomicUsize::new(0),
            state: Mutex::default(),
            has_work: Condvar::new(),
            idle: Condvar::new(),
            waits: Mutex::default(),
        })
    }

    /// Runs the batch here and now if that is quickest, and otherwise passes it to the queue's thread.
    pub fn run(self: &Arc<Self>, job: Job) {
        let mut state = self.state.lock();
        if state.busy || !state.ready.is_empty() || job.batch.is_heavy() {
            state.ready.push_back(job);
        } else {
            self.take_turn(&mut state, job);
        }
        self.wake_worker(&mut state);
    }

    /// Passes the batch to the queue's thread, and calls `queued` once its place in the order is fixed.
    pub fn enqueue(self: &Arc<Self>, job: Job, queued: impl FnOnce()) {
        let mut state = self.state.lock();
        state.ready.push_back(job);
        queued();
        self.wake_worker(&mut state);
    }

    fn wake_worker(self: &Arc<Self>, state: &mut MutexGuard<State>) {
        if state.ready.is_empty() {
            return;
        }
        if state.worker.is_none() {
            let queue = self.clone();
            state.worker = threads::spawn("vkegl-queue", move || queue.work()).ok();
        }
        match state.worker {
            Some(_) => _ = self.has_work.notify_one(),
            None => self.run_ready(state),
        }
    }

    fn work(&self) {
        let mut state = self.state.lock();
        loop {
            self.run_ready(&mut state);
            if state.stopping {
                return;
            }
            self.has_work.wait(&mut state);
        }
    }

    fn run_ready(&self, state: &mut MutexGuard<State>) {
        while !state.busy
            && let Some(job) = state.ready.pop_front()
        {
            self.take_turn(state, job);
        }
    }

    fn take_turn(&self, state: &mut MutexGuard<State>, mut job: Job) {
        state.busy = true;
        state.last = (Arc::downgrade(&job.lane.timeline), job.batch.submission().value);
        MutexGuard::unlocked(state, || {
            let device = job.lane.timeline.device().clone();
            if catch_unwind(AssertUnwindSafe(|| self.execute(job))).is_err() {
                device.lose();
            }
        });
        state.busy = false;
        if state.ready.is_empty() {
            self.idle.notify_all();
        }
    }

    /// Whatever goes wrong, the batch's signals happen or the device counts as lost. So no waiter hangs.
    fn execute(&self, Job { lane, mut batch }: Job) {
        let device = lane.timeline.device();
        let encoded = device.alive().and_then(|()| batch.encode());
        let commands = encoded.clone().unwrap_or(None);
        let submission = batch.submission();
        let (value, extra) = (submission.value, submission.ending.signal.clone());
        let own = (lane.timeline.raw(), value);
        let defers = submission.is_early && self.state.lock().is_on_worker();

        let queue = self.raw.lock();
        let submit = |commands| self.submit(*queue, device, submission, commands, (!defers).then_some(own));
        let mut outcome = submit(commands);
        let has_signals = match outcome {
            Ok(()) => true,
            // Such a submit has changed nothing, and the signals alone need next to no memory.
            Err(Error::OutOfMemory) => submit(None).is_ok(),
            Err(_) => false,
        };
        if !has_signals {
            device.lose();
        }
        outcome = device.alive().and(outcome).and(encoded.map(drop));
        if let Some(then) = submission.ending.then.take() {
            then(outcome.clone().map(|()| *queue));
        }
        drop(queue);

        let has_heir = defers && self.await_heir(&lane);
        if defers && !has_heir {
            let signaled = signal(*self.raw.lock(), device, &[describe(own)]);
            signaled.unwrap_or_else(|_| device.lose());
        }

        // The last batch of a context that is gone waits here for its signal, so that must be on its way.
        batch.submitted(outcome);
        if let Some(point) = extra {
            point.timeline.mark_submitted(point.value);
        }
        if !has_heir {
            lane.timeline.mark_submitted(value);
        }
    }

    /// Whether the lane's next batch comes in time to signal for this one too, which spares the GPU a signal and waiters
    /// a wake-up. One that waits cannot: what it waits for may itself wait for this batch.
    fn await_heir(&self, lane: &Arc<Lane>) -> bool {
        let mut state = self.state.lock();
        self.has_work.wait_while_until(&mut state, |state| state.ready.is_empty(), Instant::now() + HEIR_PATIENCE);
        let is_heir = |next: &mut Job| Arc::ptr_eq(&next.lane, lane) && next.batch.submission().waits.is_empty();
        state.ready.front_mut().is_some_and(is_heir)
    }

    fn submit(
        &self,
        queue: vk::Queue,
        device: &Device,
        submission: &Submission,
        commands: Option<vk::CommandBuffer>,
        own: Option<Value>,
    ) -> Result<()> {
        let mut waits = self.waits.lock();
        waits.clear();
        waits.extend(submission.waits.iter().filter_map(|wait| match wait {
            Wait::Binary(semaphore) => Some(describe((semaphore.raw(), 0))),
            Wait::Point(point) | Wait::Certain(point) => {
                point.timeline.needs_queue_wait(point.value).then(|| describe((point.timeline.raw(), point.value)))
            }
        }));
        let ending = &submission.ending;
        // The lane's own signal comes last: once it is seen, the other semaphores may be destroyed.
        let signals: ArrayVec<_, 3> = (ending.binary.iter().map(|semaphore| (semaphore.raw(), 0)))
            .chain(ending.signal.iter().map(|point| (point.timeline.raw(), point.value)))
            .chain(own)
            .map(describe)
            .collect();
        let commands = commands.map(|buffer| vk::CommandBufferSubmitInfo::default().command_buffer(buffer));
        let work = vk::SubmitInfo2::default().wait_semaphore_infos(&waits).command_buffer_infos(commands.as_slice());
        if device.adapter.driver_id == vk::DriverId::MESA_LLVMPIPE && waits.iter().any(|wait| wait.value > 0) {
            // lavapipe still touches a timeline that a submit waited on after that submit has signaled. With the signals
            // in a submit of their own, the timeline can be destroyed as soon as they are seen.
            return send(queue, device, work).and_then(|()| signal(queue, device, &signals));
        }
        send(queue, device, work.signal_semaphore_infos(&signals))
    }

    /// Blocks until every batch that has arrived is submitted.
    pub fn drain(&self, deadline: Option<Instant>) {
        let mut state = self.state.lock();
        if state.is_on_worker() {
            return;
        }
        let pending = |state: &mut State| state.busy || !state.ready.is_empty();
        match deadline {
            Some(deadline) => _ = self.idle.wait_while_until(&mut state, pending, deadline),
            None => self.idle.wait_while(&mut state, pending),
        }
    }

    /// Blocks until every batch that has arrived has finished, or until the deadline.
    pub fn settle(&self, deadline: Instant) {
        self.drain(Some(deadline));
        let (timeline, value) = self.state.lock().last.clone();
        if let Some(timeline) = timeline.upgrade() {
            let _ = timeline.wait_in_vulkan(value, Some(deadline));
        }
    }

    /// Ends the thread. The device is going away, so no batch is left.
    pub fn stop(&self) {
        let mut state = self.state.lock();
        state.stopping = true;
        let worker = state.worker.take();
        drop(state);
        self.has_work.notify_one();
        if let Some(worker) = worker.filter(|worker| !is_this_thread(worker)) {
            let _ = worker.join();
        }
    }
}

fn describe((semaphore, value): Value) -> vk::SemaphoreSubmitInfo<'static> {
    vk::SemaphoreSubmitInfo::default()
        .semaphore(semaphore)
        .value(value)
        .stage_mask(vk::PipelineStageFlags2::ALL_COMMANDS)
}

fn send(queue: vk::Queue, device: &Device, info: vk::SubmitInfo2) -> Result<()> {
    device.alive()?;
    // SAFETY: the queue is locked, and the batch keeps all that it names alive until it has finished.
    device.check(unsafe { device.raw.queue_submit2(queue, &[info], vk::Fence::null()) })
}

/// Submits the signals of commands that are already on the queue. Those cannot be taken back, so it tries twice.
fn signal(queue: vk::Queue, device: &Device, signals: &[vk::SemaphoreSubmitInfo]) -> Result<()> {
    let attempt = || send(queue, device, vk::SubmitInfo2::default().signal_semaphore_infos(signals));
    attempt().or_else(|_| attempt()).map_err(|_| Error::DeviceLost)
}
