//! `EGL_KHR_reusable_sync`: a point on a pooled timeline, which the program signals.

use std::sync::Arc;

use crate::sync::pool::Lease;
use crate::sync::{Hub, Kind, Path, Request, Result, SYNC_STATUS, Source, SyncObject};
use crate::vulkan::{Point, Timeline};

pub static KIND: Kind = Kind {
    name: "reusable",
    token: 0x30FA,
    extensions: &["EGL_KHR_reusable_sync"],
    create_attributes: &[SYNC_STATUS],
    unsignal_attributes: &[],
    manual: true,
    probe: |_| Ok(()),
    route: |_| Path::Native.because("the program signals a pooled timeline semaphore"),
    create,
};

fn create(hub: &Arc<Hub>, request: &mut Request) -> Result<SyncObject> {
    let signaled = request.starts_signaled()?;
    let source = Reusable { timeline: hub.lease_timeline()?, awaited: false };
    SyncObject::new(&KIND, None, source).armed_unless(signaled, request)
}

struct Reusable {
    timeline: Lease<Arc<Timeline>>,
    /// Whether a waiter has copied the point. If none has, a signal need not reach Vulkan, and the point serves again.
    awaited: bool,
}

impl Reusable {
    fn target(&self) -> u64 {
        self.timeline.last_seen() + 1
    }

    fn free_waiters(&mut self) {
        if std::mem::take(&mut self.awaited) {
            self.timeline.signal(self.target());
        }
    }
}

impl Source for Reusable {
    fn arm(&mut self, _: &mut Request) -> Result<Option<Point>> {
        Ok(Some(Point { timeline: Arc::clone(&self.timeline), value: self.target() }))
    }

    fn expect_waiter(&mut self) -> Result<()> {
        self.awaited = true;
        Ok(())
    }

    fn signal(&mut self, _: &Point) {
        self.free_waiters();
    }
}

impl Drop for Reusable {
    /// The waiters of a destroyed sync wake as if it had been signaled.
    fn drop(&mut self) {
        self.free_waiters();
    }
}
