//! Fence syncs (EGL 1.5 section 3.8.1.1): a point on the timeline of the context that is current when they are armed.

use std::sync::Arc;

use crate::sync::{Hub, Kind, Path, Request, Result, SYNC_STATUS, Source, SyncObject};
use crate::vulkan::Point;

pub const PRIOR_COMMANDS_COMPLETE: u32 = 0x30F0;

pub static KIND: Kind = Kind {
    name: "fence",
    token: 0x30F9,
    extensions: &["EGL_KHR_fence_sync", "EGL_KHR_wait_sync", "EGL_EXT_sync_reuse"],
    create_attributes: &[SYNC_STATUS],
    unsignal_attributes: &[],
    manual: false,
    probe: |_| Ok(()),
    route: |_| Path::Native.because("the GPU signals the context's timeline semaphore"),
    create,
};

fn create(_: &Arc<Hub>, request: &mut Request) -> Result<SyncObject> {
    let pending = if request.starts_signaled()? { None } else { Fence.arm(request)? };
    Ok(fence_at(pending))
}

/// A fence sync that waits for `pending`, if anything. It needs nothing of its display.
#[inline]
pub fn fence_at(pending: Option<Point>) -> SyncObject {
    SyncObject::new(&KIND, Some(PRIOR_COMMANDS_COMPLETE), Fence).waiting_for(pending)
}

struct Fence;

impl Source for Fence {
    fn arm(&mut self, request: &mut Request) -> Result<Option<Point>> {
        let stream = request.stream()?;
        Ok((!stream.is_idle()).then(|| stream.fence()))
    }
}
