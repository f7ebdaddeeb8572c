//! Vulkan itself: devices, memory, timelines, and the scheduler that feeds the queues.

mod adapter;
mod capabilities;
mod device;
mod errand;
mod error;
mod exit;
mod health;
mod instance;
mod memory;
mod queue;
mod scheduler;
mod submission;
mod timeline;

pub use adapter::Adapter;
pub use capabilities::Capabilities;
pub use device::Device;
pub use errand::Errand;
pub use error::{Error, Result};
pub use exit::notice_thread;
pub use instance::Instance;
pub use memory::{Memory, Placement};
pub use scheduler::{Batch, Lane, QueueId};
pub use submission::{BinarySemaphore, CommandStream, Ending, Submission, Wait};
pub use timeline::{Point, Signaller, Timeline};
