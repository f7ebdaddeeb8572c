//! The CUDA streams of one sync. Streams that several shared would make each wait for the events of the others.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;

use super::driver::{self, Context, Relay, cuda_device};
use crate::sync::external::{Sharing, check_import_allowed};
use crate::sync::pool::{Lease, Pool};
use crate::sync::{Error, Result};
use crate::vulkan::{Adapter, Device, Timeline};

/// Relays that were dropped with a signal outstanding, before which CUDA forbids destroying their semaphore. They
/// may outlive their display, and each later drop clears out those that are done.
static STRAGGLERS: Mutex<Vec<Relay>> = Mutex::new(Vec::new());

pub fn check_import(adapter: &Adapter) -> Result<(), &'static str> {
    check_import_allowed().and_then(|()| Sharing::OPAQUE_TIMELINE.check(adapter))
}

pub struct Lane {
    /// `None` only while the lane is dropped.
    relay: Option<Relay>,
    /// On the import path, the timeline that the relay signals.
    pub timeline: Option<Arc<Timeline>>,
}

impl Lane {
    pub fn relay(&self) -> &Relay {
        self.relay.as_ref().expect("a lane has its relay until it is dropped")
    }
}

impl Drop for Lane {
    fn drop(&mut self) {
        let mut stragglers = STRAGGLERS.lock();
        stragglers.extend(self.relay.take_if(|_| self.timeline.is_some()));
        stragglers.retain(|relay| !relay.settle());
    }
}

/// What the CUDA syncs of a display share.
#[derive(Default)]
pub struct Shared {
    context: Mutex<Option<Arc<Context>>>,
    lanes: Arc<Pool<Lane>>,
    can_import: OnceLock<bool>,
    import_has_failed: AtomicBool,
}

impl Shared {
    pub fn context(&self, adapter: &Adapter) -> Result<Arc<Context>> {
        match &mut *self.context.lock() {
            Some(context) => Ok(context.clone()),
            none => {
                let device = cuda_device(adapter).map_err(Error::BadAlloc)?;
                Ok(none.insert(Arc::new(Context::retain(device)?)).clone())
            }
        }
    }

    /// An idle lane, on the import path if that works.
    pub fn lease(&self, device: &Arc<Device>) -> Result<Lease<Lane>> {
        let import = *self.can_import.get_or_init(|| check_import(device.adapter).is_ok())
            && !self.import_has_failed.load(Ordering::Relaxed);
        let is_ready = |lane: &Lane| lane.timeline.is_some() == import && lane.relay().is_idle() == Ok(true);
        self.lanes.lease(is_ready, || {
            let mut relay = Relay::new(&self.context(device.adapter)?)?;
            let timeline =
                import.then(|| share_timeline(device, &mut relay).map_err(|error| self.stop_importing(error)));
            Ok(Lane { relay: Some(relay), timeline: timeline.and_then(Result::ok) })
        })
    }

    pub fn stop_importing(&self, error: Error) {
        log::warn!("CUDA cannot signal a Vulkan semaphore, so its events are bridged: {error}");
        self.import_has_failed.store(true, Ordering::Relaxed);
    }

    /// Lets go of CUDA now, though a context that is still current may keep the display's state for longer.
    pub fn shut_down(&self) {
        while self.lanes.take(|_| true).is_some() {}
        self.context.lock().take();
    }
}

fn share_timeline(device: &Arc<Device>, relay: &mut Relay) -> Result<Arc<Timeline>> {
    let timeline = Timeline::extended(device, &mut Sharing::OPAQUE_TIMELINE.create_info())?;
    // SAFETY: the semaphore was just made for this.
    let file = unsafe { Sharing::OPAQUE_TIMELINE.export(device, timeline.raw()) }?;
    relay.import(file.ok_or_else(|| Error::BadAlloc("Vulkan gave no fd".into()))?)?;
    Ok(timeline)
}

impl From<driver::Error> for Error {
    fn from(error: driver::Error) -> Self {
        Self::BadAlloc(error.to_string())
    }
}
