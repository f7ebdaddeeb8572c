//! src/sync, with the sources that need no other API.

#[path = "../../src/sync/sources/fence.rs"]
pub mod fence;
#[path = "../../src/sync/object.rs"]
mod object;
#[path = "../../src/sync/pool.rs"]
pub mod pool;
#[path = "../../src/sync/sources/reusable.rs"]
pub mod reusable;
#[path = "../../src/sync/source.rs"]
mod source;

use std::sync::Arc;

pub use object::SyncObject;
use pool::{Lease, Pool};
pub use source::{Error, Kind, Path, Request, Result, Route, SYNC_STATUS, Source};

use crate::vulkan::{Device, Signaller, Timeline};

pub struct Hub(Arc<Device>, Arc<Pool<Arc<Timeline>>>);

impl Hub {
    pub fn new(device: &Arc<Device>) -> Arc<Self> {
        Arc::new(Self(device.clone(), Arc::default()))
    }

    fn lease_timeline(&self) -> Result<Lease<Arc<Timeline>>> {
        Ok(self.1.lease(|_| true, || Timeline::new(&self.0, Signaller::Host))?)
    }
}
