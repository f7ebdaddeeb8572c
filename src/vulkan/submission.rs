//! What a batch waits for and what it signals.

use std::sync::Arc;

use ash::vk;

use super::{Device, Point, Result};

/// The commands of one context, as far as syncs and windows are concerned. None of these calls blocks.
pub trait CommandStream {
    /// Later commands wait. Earlier ones do not, and neither do other contexts.
    fn wait(&mut self, wait: Wait);

    /// Flushes, and returns the point at which all commands so far are complete. With no new work it submits nothing.
    fn fence(&mut self) -> Point;

    /// Like `fence`, but always submits.
    fn fence_with(&mut self, ending: Ending) -> Point;

    /// Whether all commands so far are known to be complete. It makes no Vulkan call.
    fn is_idle(&self) -> bool;

    /// Whether no other context uses this one's queue.
    fn owns_queue(&self) -> bool;
}

pub enum Wait {
    /// The scheduler holds the batch until the signal is submitted.
    Point(Point),
    /// A foreign point that is bound to be reached, which therefore goes straight to the queue.
    Certain(Point),
    /// Goes straight to the queue, so its signal must be on its way.
    Binary(Arc<BinarySemaphore>),
}

/// What happens at the end of a batch, besides its context's timeline advancing.
#[derive(Default)]
pub struct Ending {
    pub signal: Option<Point>,
    pub binary: Option<Arc<BinarySemaphore>>,
    /// Runs right after the submit, with the queue locked, on any thread: a present, or the export of a sync file.
    pub then: Option<Box<dyn FnOnce(Result<vk::Queue>) + Send>>,
}

/// Keeps the semaphores of a batch alive until it has finished.
#[derive(Default)]
pub struct Submission {
    pub waits: Vec<Wait>,
    pub ending: Ending,
    /// It was flushed only to keep the GPU fed, so its value may be reached as late as the next batch's.
    pub is_early: bool,
    /// The value that the batch signals on its lane's timeline.
    pub(super) value: u64,
}

impl Submission {
    pub fn value(&self) -> u64 {
        self.value
    }

    pub fn clear(&mut self) {
        self.waits.clear();
        (self.ending, self.is_early) = Default::default();
    }

    /// The points that the batch is held for.
    pub(super) fn points(&self) -> impl Iterator<Item = &Point> {
        self.waits.iter().filter_map(|wait| match wait {
            Wait::Point(point) => Some(point),
            Wait::Certain(_) | Wait::Binary(_) => None,
        })
    }
}

/// Swapchains and sync files work with no other kind.
pub struct BinarySemaphore {
    device: Arc<Device>,
    raw: vk::Semaphore,
}

impl BinarySemaphore {
    pub fn new(device: &Arc<Device>) -> Result<Arc<Self>> {
        Self::create(device, vk::SemaphoreCreateInfo::default())
    }

    /// One whose export `next` describes.
    pub fn extended(device: &Arc<Device>, next: &mut impl vk::ExtendsSemaphoreCreateInfo) -> Result<Arc<Self>> {
        Self::create(device, vk::SemaphoreCreateInfo::default().push_next(next))
    }

    fn create(device: &Arc<Device>, info: vk::SemaphoreCreateInfo) -> Result<Arc<Self>> {
        // SAFETY: the chain is well formed.
        let raw = device.check(unsafe { device.raw.create_semaphore(&info, None) })?;
        Ok(Arc::new(Self { device: device.clone(), raw }))
    }

    pub fn raw(&self) -> vk::Semaphore {
        self.raw
    }
}

impl Drop for BinarySemaphore {
    fn drop(&mut self) {
        // SAFETY: a batch holds every semaphore that it waits on or signals until it has finished.
        unsafe { self.device.raw.destroy_semaphore(self.raw, None) };
    }
}
