//! EGLStreams: frames from one producer to one consumer. A frame is an image and a point, and is never copied.
//!
//! `machine` holds every rule, and knows nothing of threads, clocks, Vulkan, EGL or GL. [`Stream`] puts a lock around
//! it, and wakes whoever waits. docs/streams.md has the design.
//!
//! A share group, a surface or a sync object is locked before the stream. docs/reliability.md has the whole order.

mod machine;
mod new_frame;
mod pool;
mod shared;

pub use machine::{Consumer, Event, Mode, State};
pub use shared::{Attachment, Settings, Stream, now};

use crate::vulkan;

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Error {
    /// The stream is in no state for the operation.
    #[error("{0}")]
    State(&'static str),
    #[error("{0}")]
    Access(&'static str),
    #[error("the consumer does not hold this image")]
    NotHeld,
    #[error("the stream has been destroyed")]
    Destroyed,
    #[error(transparent)]
    Device(#[from] vulkan::Error),
}
