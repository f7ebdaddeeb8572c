//! Sync objects: events from any source, as points on timelines.
//!
//! A [`SyncObject`] is signaled, or else waits for one [`Point`](crate::vulkan::Point). Its [`Source`] gives it a new
//! point each time it is unsignaled. `sources` has a module for each source, and a row for each in [`KINDS`]; the
//! other modules are what the sources share. docs/sync.md has the design.
//!
//! Locks are taken in this order: a sync object, its bridge, then the watcher, the pools and the scheduler.

mod bridge;
mod external;
mod hub;
mod object;
mod pool;
mod source;
mod sources;
mod ticket;
mod watcher;

pub use hub::Hub;
pub use object::SyncObject;
pub use source::{Error, Kind, Path, Request, Result, Route, SYNC_STATUS, Source};
pub use sources::cuda::cuda_device;
pub use sources::fence::fence_at;
pub use sources::metal::MetalEvent;
pub use sources::native::{Duplicate, NativeFence};
pub use sources::x11::{X11Fence, X11Server};
pub use sources::{KINDS, routes};
