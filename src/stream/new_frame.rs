//! `EGL_NV_stream_sync`: a reusable sync that the stream signals for each frame that becomes ready.

use std::sync::Arc;

use super::{Error, Result, State, Stream};
use crate::sync::{self, Kind, Path, Request, Route, Source, SyncObject};
use crate::vulkan::{Point, Signaller, Timeline};

/// Not among [`sync::KINDS`], as only a stream can make one.
static KIND: Kind = Kind {
    name: "new frame",
    token: 0x321F,
    extensions: &["EGL_NV_stream_sync"],
    create_attributes: &[],
    unsignal_attributes: &[],
    manual: true,
    probe: |_| Ok(()),
    route: |_| Route { path: Path::Native, reason: "the stream signals a timeline semaphore".into() },
    create: |_, _| Err(sync::Error::BadAttribute("a new-frame sync needs a stream")),
};

/// The stream's side of the sync.
pub(super) struct Beacon {
    timeline: Arc<Timeline>,
    /// Whether the sync is unsignaled. It then waits for the timeline's next value.
    is_armed: bool,
    /// Whether a thread or a context waits for that value.
    pub is_awaited: bool,
}

impl Beacon {
    fn next(&self) -> Point {
        Point { timeline: self.timeline.clone(), value: self.timeline.last_seen() + 1 }
    }

    pub fn signal(&mut self) {
        self.is_awaited = false;
        if std::mem::take(&mut self.is_armed) {
            self.timeline.signal(self.next().value);
        }
    }
}

impl Stream {
    pub fn create_sync(self: &Arc<Self>) -> Result<sync::Result<SyncObject>> {
        let timeline = Timeline::new(self.gpu.device(), Signaller::Host)?;
        self.change(|inner| match (inner.machine.state(), &inner.beacon) {
            (State::Created | State::Disconnected, _) => Err(Error::Access("the stream has no consumer")),
            (_, Some(_)) => Err(Error::Access("the stream already has a new-frame sync")),
            (_, None) => {
                inner.beacon = Some(Beacon { timeline, is_armed: false, is_awaited: false });
                Ok(())
            }
        })?;
        Ok(SyncObject::new(&KIND, None, NewFrame(self.clone())).armed_unless(false, &mut Request::empty()))
    }
}

struct NewFrame(Arc<Stream>);

impl NewFrame {
    fn with_beacon(&self, action: impl FnOnce(&mut Beacon)) {
        self.0.change(|inner| inner.beacon.as_mut().map(action));
    }
}

impl Source for NewFrame {
    /// Once the stream is disconnected the sync stays signaled, so that nobody waits for a frame that cannot come.
    fn arm(&mut self, _: &mut Request) -> sync::Result<Option<Point>> {
        Ok(self.0.change(|inner| {
            let beacon = inner.beacon.as_mut().filter(|_| inner.machine.state() != State::Disconnected)?;
            beacon.is_armed = true;
            Some(beacon.next())
        }))
    }

    fn has_happened(&mut self, point: &Point) -> bool {
        self.0.change(|_| point.reached())
    }

    fn expect_waiter(&mut self) -> sync::Result<()> {
        self.with_beacon(|beacon| beacon.is_awaited = beacon.is_armed);
        Ok(())
    }

    fn signal(&mut self, _: &Point) {
        self.with_beacon(Beacon::signal);
    }
}

impl Drop for NewFrame {
    /// The waiters of a destroyed sync wake as if it had been signaled.
    fn drop(&mut self) {
        self.0.change(|inner| inner.beacon.take().map(|mut beacon| beacon.signal()));
    }
}
