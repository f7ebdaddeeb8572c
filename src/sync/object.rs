//! The sync object, and the rules that hold for every type.

use std::any::Any;

use super::{Error, Kind, Request, Result, Source};
use crate::vulkan::{CommandStream, Point};

pub struct SyncObject {
    kind: &'static Kind,
    /// The value of `EGL_SYNC_CONDITION`, for a type that has one. It never changes.
    condition: Option<u32>,
    /// `None` once the sync is known to be signaled. It is dropped before `source`, so that a source that is being
    /// dropped finds its timeline held by waiters alone.
    pending: Option<Point>,
    source: Box<dyn Source>,
}

impl SyncObject {
    /// A signaled sync. A source with no fields takes no allocation.
    #[inline]
    pub fn new(kind: &'static Kind, condition: Option<u32>, source: impl Source) -> Self {
        Self { kind, condition, pending: None, source: Box::new(source) }
    }

    /// Gives a new sync the point that its source would have armed it with.
    #[inline]
    pub fn waiting_for(self, pending: Option<Point>) -> Self {
        Self { pending, ..self }
    }

    /// Links a new sync to its first event, unless it is to start `signaled`.
    #[inline]
    pub fn armed_unless(mut self, signaled: bool, request: &mut Request) -> Result<Self> {
        let pending = if signaled { None } else { self.source.arm(request)? };
        Ok(self.waiting_for(pending))
    }

    pub fn kind(&self) -> &'static Kind {
        self.kind
    }

    pub fn condition(&self) -> Option<u32> {
        self.condition
    }

    /// The source, for the calls that apply to one type only.
    pub fn source<S: Source>(&mut self) -> Option<&mut S> {
        (&mut *self.source as &mut dyn Any).downcast_mut()
    }

    /// Once true, this stays true until the sync is unsignaled.
    #[inline]
    pub fn is_signaled(&mut self) -> bool {
        self.pending.take_if(|point| self.source.has_happened(point));
        self.pending.is_none()
    }

    /// The point for a client to wait for, or `None` if the sync is signaled. The waiter has its own copy, so nothing
    /// that happens to the sync later can make it miss this signal.
    pub fn point(&mut self) -> Result<Option<Point>> {
        if !self.is_signaled() {
            self.source.expect_waiter()?;
        }
        Ok(self.pending.clone())
    }

    /// Makes the later commands of `stream` wait until the sync is signaled.
    pub fn gate(&mut self, stream: &mut dyn CommandStream) -> Result<()> {
        if let (false, Some(point)) = (self.is_signaled(), &self.pending) {
            let wait = self.source.gate(point, stream)?;
            stream.wait(wait);
        }
        Ok(())
    }

    /// `eglUnsignalSyncEXT`.
    pub fn unsignal(&mut self, request: &mut Request) -> Result<()> {
        if !self.is_signaled() {
            return Err(Error::BadAccess("the sync is already unsignaled"));
        }
        self.pending = self.source.arm(request)?;
        Ok(())
    }

    /// Unsignals a fence, and links it to a point of somebody else's commands.
    pub fn follow(&mut self, point: Point) {
        self.pending = Some(point);
    }

    /// Signals a sync of a [`manual`](Kind::manual) type, unless it is signaled.
    #[inline]
    pub fn signal(&mut self) {
        if let Some(point) = self.pending.take() {
            self.source.signal(&point);
        }
    }

    /// Unsignals a sync of a [`manual`](Kind::manual) type, unless it is unsignaled.
    #[inline]
    pub fn reset(&mut self) -> Result<()> {
        if self.is_signaled() {
            self.pending = self.source.arm(&mut Request::empty())?;
        }
        Ok(())
    }
}
