//! src/vulkan, on a device that has no memory.

#[path = "../../src/vulkan/error.rs"]
mod error;
#[path = "../../src/vulkan/health.rs"]
mod health;
#[path = "../../src/vulkan/queue.rs"]
mod queue;
#[path = "../../src/vulkan/scheduler.rs"]
mod scheduler;
#[path = "../../src/vulkan/submission.rs"]
mod submission;
#[path = "../../src/vulkan/timeline.rs"]
mod timeline;

use std::sync::Arc;
use std::time::Instant;

use ash::vk::{self, Handle};
pub use error::{Error, Result};
pub use scheduler::{Batch, Lane, QueueId};
pub use submission::{BinarySemaphore, CommandStream, Ending, Submission, Wait};
pub use timeline::{Point, Signaller, Timeline};

use crate::driver::Driver;
use crate::threads::AtomicBool;

pub struct Adapter {
    name: &'static str,
    driver_id: vk::DriverId,
}

pub struct Device {
    pub raw: Arc<Driver>,
    adapter: Adapter,
    scheduler: scheduler::Scheduler,
    sleepers: timeline::Sleepers,
    lost: AtomicBool,
}

impl Device {
    pub fn open(queues: u64) -> Arc<Self> {
        Arc::new(Self {
            raw: Driver::start(),
            adapter: Adapter { name: "model", driver_id: vk::DriverId::default() },
            scheduler: scheduler::Scheduler::new((0..queues).map(vk::Queue::from_raw)),
            sleepers: Default::default(),
            lost: AtomicBool::new(false),
        })
    }

    /// What the exit handler does on a software device.
    pub fn exit(&self) {
        self.scheduler.settle(Instant::now());
        self.give_up();
    }
}

impl Drop for Device {
    fn drop(&mut self) {
        self.scheduler.stop();
        self.raw.close();
    }
}
