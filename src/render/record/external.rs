//! Hands images to and from other Vulkan code, which works on the device's first queue.

use std::sync::Arc;

use ash::vk;

use super::{Reason, Recorder};
use crate::render::command::Command;
use crate::render::{Image, Result};
use crate::vulkan::{CommandStream, Ending, Point, QueueId, Wait};

impl Recorder {
    /// The point at which all commands so far are complete. Unlike a fence, it does not come after a mere wait.
    pub fn after_commands(&mut self) -> Point {
        if self.has_commands() { self.fence() } else { self.last_point() }
    }

    /// Later commands use images that the other code has left in these layouts, and follow what it has submitted.
    pub fn take_over<'a>(&mut self, images: impl Iterator<Item = (&'a Arc<Image>, vk::ImageLayout)>) -> Result<()> {
        if let Some(relay) = self.relay()? {
            let submitted = relay.fence_with(Ending::default());
            self.wait(Wait::Point(submitted));
        }
        for (image, layout) in images {
            let fresh = self.batch.list.fresh.len();
            self.transfer([image], Command::TakeOver { image: image.clone(), layout });
            // It has a layout already, and contents to keep.
            self.batch.list.fresh.truncate(fresh);
        }
        Ok(())
    }

    /// Flushes, and gives the layouts that the images are left in. What the other code submits once the returned point
    /// is on its queue follows all commands so far. There is no such point yet for commands that are held.
    pub fn hand_over(&mut self, images: &[Arc<Image>]) -> Result<(Vec<vk::ImageLayout>, Option<Point>)> {
        for image in images {
            self.transfer([image], Command::HandOver { image: image.clone() });
        }
        self.flush(Reason::Release);
        let (mut last, is_held) = (self.last_point(), self.home.lane.is_held());
        if let Some(relay) = self.relay()? {
            relay.wait(Wait::Point(last));
            last = relay.fence();
        }
        Ok((images.iter().map(|image| image.rest.layout).collect(), (!is_held).then_some(last)))
    }

    /// A way to the first queue, unless that is our own.
    fn relay(&mut self) -> Result<Option<&mut Self>> {
        if self.relay.is_none() && self.queue() != QueueId::default() {
            self.relay = Some(Box::new(Self::new(self.gpu(), Some(QueueId::default()))?));
        }
        Ok(self.relay.as_deref_mut())
    }
}
