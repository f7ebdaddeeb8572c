//! src/vulkan, on a device that has no memory.

#[path = "../../src/vulkan/errand.rs"]
mod errand;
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
use std::sync::atomic::Ordering::SeqCst;
use std::time::Instant;

use ash::vk::{self, Handle};
pub use error::{Error, Result};
pub use scheduler::{Batch, Lane, QueueId};
pub use submission::{BinarySemaphore, CommandStream, Ending, Submission, Wait};
pub use timeline::{Point, Signaller, Timeline};

use crate::driver::Driver;
use crate::threads::{AGES, AtomicBool};

pub struct Adapter {
    name: &'static str,
    driver_id: vk::DriverId,
    is_software: AtomicBool,
}

impl Adapter {
    fn is_software(&self) -> bool {
        self.is_software.load(SeqCst)
    }
}

pub struct Device {
    pub raw: Arc<Driver>,
    adapter: Adapter,
    scheduler: scheduler::Scheduler,
    sleepers: timeline::Sleepers,
    errands: errand::Errands,
    lost: AtomicBool,
}

impl Device {
    pub fn open(queues: u64) -> Arc<Self> {
        Arc::new(Self {
            raw: Driver::start(),
            adapter: Adapter { name: "model", driver_id: vk::DriverId::default(), is_software: AtomicBool::new(false) },
            scheduler: scheduler::Scheduler::new((0..queues).map(vk::Queue::from_raw)),
            sleepers: Default::default(),
            errands: Default::default(),
            lost: AtomicBool::new(false),
        })
    }

    /// What the exit handlers do.
    pub fn exit(&self, is_software: bool) {
        self.adapter.is_software.store(is_software, SeqCst);
        let deadline = Instant::now() + 2 * AGES;
        self.pause(deadline);
        self.retire(deadline);
    }
}

impl Drop for Device {
    fn drop(&mut self) {
        self.scheduler.stop();
        self.raw.close();
    }
}
