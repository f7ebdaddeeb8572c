//! Losing a device, and waiting for one to fall quiet.

use std::sync::atomic::Ordering;

use ash::prelude::VkResult;
use ash::vk;

use super::{Device, Error, Result};

impl Device {
    pub fn is_lost(&self) -> bool {
        self.lost.load(Ordering::SeqCst)
    }

    /// Converts the result of a Vulkan call, and notices a lost device.
    pub fn check<T>(&self, result: VkResult<T>) -> Result<T> {
        result.map_err(|code| {
            if code == vk::Result::ERROR_DEVICE_LOST {
                self.lose();
            }
            code.into()
        })
    }

    pub fn alive(&self) -> Result<()> {
        if self.is_lost() { Err(Error::DeviceLost) } else { Ok(()) }
    }

    pub(super) fn lose(&self) {
        if !self.is_lost() {
            log::error!("the Vulkan device {} was lost", self.adapter.name);
        }
        self.give_up();
    }

    /// Every waiter wakes, and held batches are dropped unrun.
    pub(super) fn give_up(&self) {
        if !self.lost.swap(true, Ordering::SeqCst) {
            self.sleepers.wake_all();
            self.scheduler.release();
        }
    }

    /// Blocks until every batch that is not held has reached its queue.
    pub fn drain(&self) {
        self.scheduler.drain();
    }

    /// Call this once foreign timelines are abandoned. Otherwise their watcher might be left to destroy the device,
    /// while the process exits.
    pub fn await_watcher(&self) {
        self.scheduler.await_watcher();
    }

    /// Blocks until the queues have finished all that was submitted, presents included.
    pub fn wait_idle(&self) {
        for queue in self.scheduler.queues() {
            // SAFETY: the queue is locked.
            let result = unsafe { self.raw.queue_wait_idle(*queue.raw.lock()) };
            let _ = self.check(result);
        }
    }
}
