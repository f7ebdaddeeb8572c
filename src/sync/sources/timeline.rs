//! `EGL_VKEGL_timeline_sync`: a reusable sync on a program's own timeline semaphore.

use std::sync::Arc;

use ash::vk::{self, Handle};

use crate::sync::{Error, Hub, Kind, Path, Request, Result, Source, SyncObject};
use crate::vulkan::{CommandStream, Point, Timeline, Wait};

// These tokens are not registered.
const SEMAPHORE: u32 = 0x7E01;
const VALUE_LO: u32 = 0x7E02;
const VALUE_HI: u32 = 0x7E03;
const SUBMITTED: u32 = 0x7E04;

pub static KIND: Kind = Kind {
    name: "Vulkan timeline",
    token: 0x7E00,
    extensions: &["EGL_VKEGL_timeline_sync"],
    create_attributes: &[SEMAPHORE, VALUE_LO, VALUE_HI, SUBMITTED],
    unsignal_attributes: &[VALUE_LO, VALUE_HI, SUBMITTED],
    manual: true,
    probe: |_| Ok(()),
    route: |_| Path::Native.because("the program's timeline semaphore is on our device"),
    create,
};

fn create(hub: &Arc<Hub>, request: &mut Request) -> Result<SyncObject> {
    let place = request.pointer(SEMAPHORE)?.filter(|place| !place.is_null());
    // SAFETY: the attribute's value points to a `VkSemaphore`.
    let raw = place.map(|place| unsafe { place.cast::<vk::Semaphore>().read_unaligned() }).filter(|raw| !raw.is_null());
    let raw = raw.ok_or(Error::BadAttribute("EGL_SYNC_VULKAN_SEMAPHORE_VKEGL names no semaphore"))?;
    // SAFETY: the specification has the program pass a timeline semaphore of this device, and keep it alive.
    let timeline = unsafe { Timeline::borrowed(&hub.device, raw) };
    hub.abandon_at_shut_down(&timeline);
    SyncObject::new(&KIND, None, Borrowed { timeline, is_submitted: false }).armed_unless(false, request)
}

struct Borrowed {
    timeline: Arc<Timeline>,
    /// Whether the program has promised that the signal is on a queue, so that a wait for it cannot block one.
    is_submitted: bool,
}

impl Source for Borrowed {
    fn arm(&mut self, request: &mut Request) -> Result<Option<Point>> {
        self.is_submitted = match request.get(SUBMITTED) {
            None | Some(0) => false,
            Some(1) => true,
            Some(_) => return Err(Error::BadAttribute("EGL_SYNC_VULKAN_SUBMITTED_VKEGL is not a boolean")),
        };
        let current = self.timeline.value();
        let value = request.halves(VALUE_LO, VALUE_HI).unwrap_or(current.saturating_add(1));
        Ok((value > current).then(|| Point { timeline: self.timeline.clone(), value }))
    }

    fn gate(&mut self, point: &Point, _: &dyn CommandStream) -> Result<Wait> {
        Ok(if self.is_submitted { Wait::Certain(point.clone()) } else { Wait::Point(point.clone()) })
    }
}
