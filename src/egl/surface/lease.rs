//! Which thread has a surface, and the order of the contexts that use it in turn.

use std::sync::Arc;

use super::Surface;
use crate::egl::handle::Handle;
use crate::egl::{Code, Result, thread};
use crate::render::Recorder;
use crate::vulkan::{CommandStream, Point, Wait};

#[derive(Default)]
pub(super) struct Tenancy {
    thread: usize,
    /// Two while a thread changes its bindings and keeps this surface.
    leases: u32,
    /// The end of the work of the last context that had the surface, unless that is known to be done.
    last_use: Option<Point>,
}

/// The calling thread's right to draw to or read from a surface.
pub struct Lease {
    pub surface: Arc<Surface>,
    pub handle: Handle,
    /// Spares a second lock in the usual case.
    may_have_last_user: bool,
}

impl Lease {
    #[inline]
    pub fn new(surface: Arc<Surface>, handle: Handle) -> Result<Self> {
        let mut tenancy = surface.tenancy.lock();
        let is_free = tenancy.leases == 0 || tenancy.thread == thread::id();
        Code::BadAccess.unless(is_free, "the surface is current on another thread")?;
        let may_have_last_user = tenancy.leases > 0 || tenancy.last_use.is_some();
        (tenancy.thread, tenancy.leases) = (thread::id(), tenancy.leases + 1);
        drop(tenancy);
        Ok(Self { surface, handle, may_have_last_user })
    }

    #[inline]
    pub fn follow_last_user(&self, recorder: &mut Recorder) {
        if self.may_have_last_user {
            self.surface.follow_last_user(recorder);
        }
    }

    /// Call this after a flush.
    #[inline]
    pub fn record_last_user(&self, recorder: &mut Recorder) {
        let point = recorder.last_point();
        if is_pending(&point) {
            self.surface.tenancy.lock().last_use = Some(point);
        }
    }
}

impl Drop for Lease {
    #[inline]
    fn drop(&mut self) {
        self.surface.tenancy.lock().leases -= 1;
    }
}

/// As far as is known with no Vulkan call.
fn is_pending(point: &Point) -> bool {
    point.timeline.last_seen() < point.value
}

impl Surface {
    /// Makes later commands wait for those of the last context that had the surface, which may be held behind a sync.
    pub(super) fn follow_last_user(&self, recorder: &mut Recorder) {
        let mut tenancy = self.tenancy.lock();
        tenancy.last_use.take_if(|point| !is_pending(point));
        let point = tenancy.last_use.clone();
        drop(tenancy);
        if let Some(point) = point {
            recorder.wait(Wait::Point(point));
        }
    }
}
