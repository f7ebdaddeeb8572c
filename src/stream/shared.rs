//! A stream as its threads share it: the lock, the waiting and the waking.
//!
//! Each operation first brings the machine up to date, so a synchronous stream needs no thread to notice that a frame
//! has finished. It gets one only once somebody sleeps until then.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::machine::{Consumer, Event, Machine, Mode, Stamp, State};
use super::new_frame::Beacon;
use super::pool::Moment;
use super::{Error, Result};
use crate::render::{self, Gpu, Image, ImageInfo, Recorder};
use crate::threads::{self, Condvar, JoinHandle, Mutex, MutexGuard};
use crate::vulkan::{self, CommandStream, Point, Signaller, Timeline, Wait};

/// Nothing interrupts a wait for a frame, so the watcher looks up this often in case the stream is gone.
const WATCH_SLICE_NS: u64 = 50_000_000;

impl Moment for Point {
    fn is_reached(&self) -> bool {
        self.reached()
    }

    fn follows(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.timeline, &other.timeline) && self.value >= other.value
    }
}

/// The time of timestamps: `CLOCK_MONOTONIC`, in nanoseconds.
pub fn now() -> u64 {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: the pointer is to a `timespec`.
    unsafe { libc::clock_gettime(libc::CLOCK_MONOTONIC, &mut time) };
    time.tv_sec as u64 * 1_000_000_000 + time.tv_nsec as u64
}

/// The attributes that can change, in microseconds.
#[derive(Clone, Copy, Default)]
pub struct Settings {
    pub latency: u32,
    /// A negative one never expires.
    pub acquire_timeout: i32,
}

/// A frame that an [`Images`](Consumer::Images) consumer has taken.
pub struct Acquired {
    pub name: usize,
    pub done: Point,
}

pub struct Stream {
    pub mode: Mode,
    pub(super) gpu: Arc<Gpu>,
    inner: Mutex<Inner>,
    /// Sleepers wait for its next value. Unlike a condition variable, it also wakes them when the device is lost.
    bell: Arc<Timeline>,
    watcher_needed: Condvar,
}

pub(super) struct Inner {
    pub machine: Machine<Arc<Image>, Point>,
    pub beacon: Option<Beacon>,
    settings: Settings,
    /// The modifiers that the consumer can export its images with. Empty for any.
    modifiers: Vec<u64>,
    /// What the machine last showed.
    outlook: Outlook,
    /// Whether anybody waits for the bell's next value.
    has_sleepers: bool,
    /// How many threads sleep until a frame is ready.
    waiting_consumers: usize,
    watcher: Option<JoinHandle<()>>,
    is_destroyed: bool,
}

/// What sleepers wait for a change of.
#[derive(Clone, Copy, PartialEq)]
struct Outlook {
    state: State,
    produced: u64,
    consumed: u64,
}

impl Inner {
    fn needs_watcher(&self) -> bool {
        let has_waiter = self.waiting_consumers > 0 || self.beacon.as_ref().is_some_and(|beacon| beacon.is_awaited);
        has_waiter && self.machine.awaited().is_some()
    }
}

impl Stream {
    pub fn new(gpu: &Arc<Gpu>, mode: Mode, settings: Settings) -> Result<Arc<Self>> {
        let inner = Mutex::new(Inner {
            machine: Machine::new(mode),
            beacon: None,
            settings,
            modifiers: Vec::new(),
            outlook: Outlook { state: State::Created, produced: 0, consumed: 0 },
            has_sleepers: false,
            waiting_consumers: 0,
            watcher: None,
            is_destroyed: false,
        });
        let bell = Timeline::new(gpu.device(), Signaller::Host)?;
        Ok(Arc::new(Self { mode, gpu: gpu.clone(), inner, bell, watcher_needed: Condvar::new() }))
    }

    pub fn state(self: &Arc<Self>) -> State {
        self.change(|inner| inner.machine.state())
    }

    pub fn is_destroyed(&self) -> bool {
        self.inner.lock().is_destroyed
    }

    pub fn consumer(&self) -> Option<Consumer> {
        self.inner.lock().machine.consumer()
    }

    pub fn produced(self: &Arc<Self>) -> Stamp {
        self.change(|inner| inner.machine.produced())
    }

    pub fn consumed(&self) -> Stamp {
        self.inner.lock().machine.consumed()
    }

    pub fn settings<R>(&self, access: impl FnOnce(&mut Settings) -> R) -> R {
        access(&mut self.inner.lock().settings)
    }

    /// Connects a texture, for as long as it keeps the result.
    pub fn connect_texture(self: &Arc<Self>) -> Result<Attachment> {
        self.change(|inner| inner.machine.connect_consumer(Consumer::Texture)).map(|()| Attachment(self.clone()))
    }

    pub fn connect_images(self: &Arc<Self>, modifiers: &[u64]) -> Result<()> {
        self.change(|inner| {
            inner.machine.connect_consumer(Consumer::Images).map(|()| inner.modifiers = modifiers.into())
        })
    }

    pub fn connect_producer(self: &Arc<Self>) -> Result<()> {
        self.change(|inner| inner.machine.connect_producer())
    }

    /// Wakes every waiter, for good.
    pub fn disconnect(self: &Arc<Self>) {
        self.change(|inner| inner.machine.disconnect());
    }

    /// Disconnects, and ends the watcher.
    pub fn destroy(self: &Arc<Self>) {
        let watcher = self.change(|inner| {
            inner.is_destroyed = true;
            inner.machine.disconnect();
            inner.watcher.take()
        });
        if let Some(watcher) = watcher {
            let _ = watcher.join();
        }
    }

    /// The image of the producer's next frame. The recorder's later commands wait until nobody reads it any more.
    pub fn draw(self: &Arc<Self>, recorder: &mut Recorder, info: &ImageInfo) -> Result<Arc<Image>> {
        let (image, reads) = self.change(|Inner { machine, modifiers, is_destroyed, .. }| {
            let exported = (machine.consumer() == Some(Consumer::Images)).then_some(&modifiers[..]);
            let drawn = machine.draw(|| self.allocate(info, exported)).map(|(image, reads)| (image.clone(), reads));
            drawn.map_err(|error| if *is_destroyed { Error::Destroyed } else { error })
        })?;
        reads.into_iter().for_each(|end| recorder.wait(Wait::Point(end)));
        Ok(image)
    }

    /// The consumer of `EGLImage`s may pass them on as dma-bufs.
    fn allocate(&self, info: &ImageInfo, modifiers: Option<&[u64]>) -> Result<Arc<Image>> {
        match modifiers.map(|modifiers| Image::exportable(&self.gpu, info, modifiers)) {
            Some(Ok(Some(image))) => Ok(image),
            _ => Image::new(&self.gpu, info).map_err(|error| match error {
                render::Error::Device(error) => error.into(),
                render::Error::Pending(_) => vulkan::Error::OutOfMemory.into(),
            }),
        }
    }

    /// Makes a frame of the image being drawn, which is finished at `done`. This stalls while the FIFO is full.
    pub fn insert(self: &Arc<Self>, done: Point) -> Result<()> {
        let called = now();
        let mut inner = self.sleep_while(None, false, |inner| inner.machine.is_full())?;
        if inner.is_destroyed {
            return Err(Error::Destroyed);
        }
        let latency = u64::from(inner.settings.latency) * 1000;
        inner.machine.insert(done, called, latency)?;
        self.settle(&mut inner);
        Ok(())
    }

    /// The frame for a texture. This waits for a new one for as long as the acquire timeout allows, and the recorder's
    /// later commands wait until it has finished.
    pub fn acquire_texture(self: &Arc<Self>, recorder: &mut Recorder) -> Result<Arc<Image>> {
        let timeout = u64::try_from(self.settings(|it| it.acquire_timeout)).ok().map(Duration::from_micros);
        let has_no_news = |inner: &mut Inner| matches!(inner.machine.state(), State::Empty | State::OldFrame);
        let mut inner = self.sleep_while(timeout, true, has_no_news)?;
        let (image, done) = inner.machine.acquire().map(|frame| (frame.buffer.image.clone(), frame.done.clone()))?;
        self.settle(&mut inner);
        drop(inner);
        recorder.wait(Wait::Point(done));
        Ok(image)
    }

    /// The texture's frame is read until `end`.
    pub fn release_texture(self: &Arc<Self>, end: Point) {
        let _ = self.change(|inner| inner.machine.release(None, Some(end)));
    }

    /// The next event for a consumer of images, or `None` after the timeout.
    pub fn next_event(self: &Arc<Self>, timeout: Option<Duration>) -> Result<Option<Event>> {
        let mut event = None;
        let inner = self.sleep_while(timeout, true, |inner| {
            event = inner.machine.next_event();
            event.is_none() && inner.machine.state() != State::Disconnected
        })?;
        match (event, inner.machine.state()) {
            (None, State::Disconnected) => Err(Error::State("the stream is disconnected")),
            _ => Ok(event),
        }
    }

    /// Names the buffer that [`Event::Add`] is about.
    pub fn name_image(self: &Arc<Self>, name: impl FnOnce(&Arc<Image>) -> usize) -> Result<usize> {
        self.change(|inner| inner.machine.name_buffer(name))
    }

    pub fn unname_image(self: &Arc<Self>, name: usize, end: Option<Point>) {
        self.change(|inner| {
            inner.machine.unname_buffer(name, end);
            self.ring(inner);
        });
    }

    pub fn acquire_image(self: &Arc<Self>) -> Result<Acquired> {
        self.change(|inner| {
            let frame = inner.machine.acquire()?;
            Ok(Acquired { name: frame.buffer.name.ok_or(Error::NotHeld)?, done: frame.done.clone() })
        })
    }

    pub fn release_image(self: &Arc<Self>, name: usize, end: Option<Point>) -> Result<()> {
        self.change(|inner| match inner.machine.state() {
            State::NewFrame | State::OldFrame => inner.machine.release(Some(name), end).map(|()| self.ring(inner)),
            _ => Err(Error::State("the stream has no frame")),
        })
    }

    /// Runs `action` on a machine that is up to date, and wakes whoever its changes concern.
    pub(super) fn change<R>(self: &Arc<Self>, action: impl FnOnce(&mut Inner) -> R) -> R {
        let mut inner = self.inner.lock();
        self.catch_up(&mut inner);
        let result = action(&mut inner);
        self.settle(&mut inner);
        result
    }

    fn catch_up(self: &Arc<Self>, inner: &mut Inner) {
        // On a lost device every point counts as reached, but no frame has finished.
        if self.gpu.device().is_lost() {
            inner.machine.disconnect();
        }
        inner.machine.advance();
        self.settle(inner);
    }

    fn settle(self: &Arc<Self>, inner: &mut Inner) {
        if inner.needs_watcher() && inner.watcher.is_none() {
            let stream = self.clone();
            inner.watcher = threads::spawn("vkegl-stream", move || stream.watch()).ok();
            if inner.watcher.is_none() {
                log::error!("no thread can watch a stream, so it is disconnected");
                inner.machine.disconnect();
            }
        }
        let machine = &inner.machine;
        let (state, produced, consumed) = (machine.state(), machine.produced().number, machine.consumed().number);
        let before = std::mem::replace(&mut inner.outlook, Outlook { state, produced, consumed });
        if inner.needs_watcher() || state == State::Disconnected {
            self.watcher_needed.notify_one();
        }
        if before != inner.outlook {
            self.ring(inner);
            let is_news = state == State::NewFrame && (before.state != state || before.produced != produced);
            if let Some(beacon) = inner.beacon.as_mut().filter(|_| is_news || state == State::Disconnected) {
                beacon.signal();
            }
        }
    }

    /// Wakes the sleepers. Events can come about with no change of the outlook, so their causes call this too.
    fn ring(&self, inner: &mut Inner) {
        if std::mem::take(&mut inner.has_sleepers) {
            self.bell.signal(self.bell.last_seen() + 1);
        }
    }

    /// Sleeps, with the lock released, until `is_blocked` fails or the time is up. It may wait `for_frame`.
    fn sleep_while(
        self: &Arc<Self>,
        timeout: Option<Duration>,
        for_frame: bool,
        mut is_blocked: impl FnMut(&mut Inner) -> bool,
    ) -> Result<MutexGuard<'_, Inner>> {
        let deadline = timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        let mut inner = self.inner.lock();
        loop {
            self.catch_up(&mut inner);
            self.gpu.device().alive()?;
            let left = deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()));
            if !is_blocked(&mut inner) || left == Some(Duration::ZERO) {
                return Ok(inner);
            }
            let ring = self.bell.last_seen() + 1;
            inner.has_sleepers = true;
            inner.waiting_consumers += usize::from(for_frame);
            self.settle(&mut inner);
            let left = left.map_or(u64::MAX, |left| left.as_nanos().try_into().unwrap_or(u64::MAX));
            let _ = MutexGuard::unlocked(&mut inner, || self.bell.wait(ring, left));
            inner.waiting_consumers -= usize::from(for_frame);
        }
    }

    /// The body of the watcher thread, which lives until the stream is disconnected.
    fn watch(self: Arc<Self>) {
        let mut inner = self.inner.lock();
        while inner.machine.state() != State::Disconnected {
            if !inner.needs_watcher() {
                self.watcher_needed.wait(&mut inner);
                continue;
            }
            let Some(_errand) = self.gpu.device().errand() else { return };
            if let Some(done) = inner.machine.awaited().cloned()
                && MutexGuard::unlocked(&mut inner, || done.wait(WATCH_SLICE_NS)).is_err()
            {
                inner.machine.disconnect();
            }
            self.catch_up(&mut inner);
        }
    }
}

/// A texture's connection to a stream, which is disconnected when this is dropped.
pub struct Attachment(Arc<Stream>);

impl Attachment {
    pub fn is_to(&self, stream: &Arc<Stream>) -> bool {
        Arc::ptr_eq(&self.0, stream)
    }
}

impl Drop for Attachment {
    fn drop(&mut self) {
        self.0.disconnect();
    }
}
