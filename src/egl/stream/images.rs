//! `EGL_NV_stream_consumer_eglimage`.

use std::time::Duration;

use super::Stream;
use crate::egl::handle::{Guard, Handle};
use crate::egl::sync::SyncRef;
use crate::egl::{Attributes, Code, Display, Result, current, token};
use crate::stream::{Consumer, Event};
use crate::sync::SyncObject;
use crate::vulkan::{CommandStream, Point, Wait};

/// For a release that names no fence: the end of the current context's commands, if there is such a context.
pub fn end_of_reads(display: &Display) -> Option<Point> {
    current::with_context(display, |context| context.recorder().after_commands())
}

impl Stream {
    /// `eglStreamImageConsumerConnectNV`.
    pub fn connect_images(&self, modifiers: &[u64], list: Attributes) -> Result<()> {
        list.expect_none()?;
        Ok(self.core.connect_images(modifiers)?)
    }

    /// `eglQueryStreamConsumerEventNV`: the event and the image that it is about, or `None` after the timeout.
    pub fn next_event(&self, timeout_ns: u64) -> Result<Option<(u32, Option<Handle>)>> {
        self.expect_images()?;
        let timeout = (timeout_ns != u64::MAX).then(|| Duration::from_nanos(timeout_ns));
        Ok(self.core.next_event(timeout)?.map(|event| match event {
            Event::Add => (token::STREAM_IMAGE_ADD_NV, None),
            Event::Remove(name) => (token::STREAM_IMAGE_REMOVE_NV, Some(Handle::from_name(name))),
            Event::Available => (token::STREAM_IMAGE_AVAILABLE_NV, None),
        }))
    }

    /// `eglStreamAcquireImageNV`. With no fence to tell of the frame's end, the current context waits for it.
    pub fn acquire_image(&self, fence: Handle) -> Result<Handle> {
        self.expect_images()?;
        let mut fence = self.fence(fence)?;
        let is_signaled = fence.as_mut().is_none_or(|fence| fence.is_signaled());
        Code::BadAccess.unless(is_signaled, "the fence is not signaled")?;
        let frame = self.core.acquire_image()?;
        match &mut fence {
            Some(fence) => {
                fence.set_mark(false);
                fence.follow(frame.done);
            }
            None => _ = current::with_context(self.display, |context| context.recorder().wait(Wait::Point(frame.done))),
        }
        Ok(Handle::from_name(frame.name))
    }

    /// `eglStreamReleaseImageNV`.
    pub fn release_image(&self, image: Handle, fence: Handle) -> Result<()> {
        let end = match self.fence(fence)? {
            Some(mut fence) => fence.point()?,
            None => end_of_reads(self.display),
        };
        Ok(self.core.release_image(image.name(), end)?)
    }

    fn fence(&self, handle: Handle) -> Result<Option<Guard<'static, SyncObject>>> {
        let sync = (!handle.raw().is_null()).then(|| SyncRef::new(self.display, handle).lock()).transpose()?;
        let is_fence = sync.as_ref().is_none_or(|sync| sync.kind().token == token::SYNC_FENCE);
        Code::BadAccess.unless(is_fence, "the sync is not a fence").map(|()| sync)
    }

    fn expect_images(&self) -> Result<()> {
        Code::BadAccess.unless(self.core.consumer() == Some(Consumer::Images), "the stream has no consumer of images")
    }
}
