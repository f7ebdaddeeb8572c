//! What other Vulkan code needs of a display: `EGL_ANGLE_device_vulkan`, and syncs as timeline points.

use std::cell::{Cell, RefCell};
use std::ffi::CStr;
use std::sync::Arc;

use ash::vk::{self, Handle as _};
use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use super::handle::Handle;
use super::sync::{self, SyncRef};
use super::{Code, Display, Error, Result, current, token};
use crate::vulkan::{Adapter, Device, Point, QueueId, Signaller, Timeline};

thread_local! {
    /// The display that this thread last asked for its `EGLDeviceEXT`.
    static ASKED: Cell<Option<&'static Display>> = const { Cell::new(None) };
    /// The devices whose queue this thread has locked.
    static LOCKED: RefCell<Vec<(&'static Display, Arc<Device>)>> = const { RefCell::new(Vec::new()) };
}

/// Displays on one `EGLDeviceEXT` have a `VkDevice` each, so it matters which of them gave out the handle.
pub(super) fn note_asked(display: &'static Display) {
    ASKED.set(Some(display));
}

/// A Vulkan attribute of an `EGLDeviceEXT`.
pub(super) fn attribute(adapter: &'static Adapter, name: u32) -> Result<isize> {
    let displays = ASKED.get().into_iter().chain(current::display()).chain(Display::all());
    let mut devices = displays.filter_map(|display| Some(display.gpu().ok()?.device().clone()));
    let device = devices.find(|device| std::ptr::eq(device.adapter, adapter));
    let device = device.ok_or_else(|| Code::BadAttribute.because("no display is initialized on the device"))?;
    let value = match name {
        token::VULKAN_VERSION_ANGLE => adapter.properties.api_version.min(vk::API_VERSION_1_3) as usize,
        token::VULKAN_INSTANCE_ANGLE => device.instance.raw.handle().as_raw() as usize,
        token::VULKAN_PHYSICAL_DEVICE_ANGLE => adapter.raw.as_raw() as usize,
        token::VULKAN_DEVICE_ANGLE => device.raw.handle().as_raw() as usize,
        token::VULKAN_QUEUE_ANGLE => queue_of(&device).as_raw() as usize,
        token::VULKAN_QUEUE_FAMILIY_INDEX_ANGLE => adapter.queue_family as usize,
        token::VULKAN_GET_INSTANCE_PROC_ADDR => device.instance.entry.static_fn().get_instance_proc_addr as usize,
        token::VULKAN_INSTANCE_EXTENSIONS_ANGLE => kept(adapter, name, || c_array(device.instance.extensions())),
        token::VULKAN_DEVICE_EXTENSIONS_ANGLE => kept(adapter, name, || c_array(adapter.extensions())),
        token::VULKAN_FEATURES_ANGLE => {
            kept(adapter, name, || Box::into_raw(Box::new(device.leak_features())) as usize)
        }
        _ => return Err(Error::unknown_attribute(name)),
    };
    Ok(value as isize)
}

/// Asks Vulkan, as the calling thread may hold the queue's lock.
fn queue_of(device: &Device) -> vk::Queue {
    // SAFETY: the device was opened with at least one queue of this family.
    unsafe { device.raw.get_device_queue(device.adapter.queue_family, 0) }
}

/// The address of a static answer, which is made once.
fn kept(adapter: &'static Adapter, name: u32, leak: impl FnOnce() -> usize) -> usize {
    static ANSWERS: Mutex<Option<FxHashMap<(vk::PhysicalDevice, u32), usize>>> = Mutex::new(None);
    *ANSWERS.lock().get_or_insert_default().entry((adapter.raw, name)).or_insert_with(leak)
}

fn c_array(names: &[&'static CStr]) -> usize {
    names.iter().map(|name| name.as_ptr()).chain([std::ptr::null()]).collect::<Vec<_>>().leak().as_ptr() as usize
}

/// `eglLockVulkanQueueANGLE`. Flushed work reaches the queue first, so the program's comes after it.
pub fn lock_queue(display: &'static Display) -> Result<()> {
    let Ok(device) = display.gpu().map(|gpu| gpu.device().clone()) else { return Ok(()) };
    LOCKED.with_borrow_mut(|locked| {
        let is_free = !locked.iter().any(|(_, other)| Arc::ptr_eq(other, &device));
        Code::BadAccess.unless(is_free, "this thread has locked the queue already")?;
        device.drain();
        std::mem::forget(device.queue(QueueId::default()).lock());
        locked.push((display, device));
        Ok(())
    })
}

/// `eglUnlockVulkanQueueANGLE`.
pub fn unlock_queue(display: &'static Display) {
    LOCKED.with_borrow_mut(|locked| {
        if let Some(place) = locked.iter().rposition(|(other, _)| std::ptr::eq(*other, display)) {
            // SAFETY: this thread locked it, and forgot the guard.
            unsafe { locked.remove(place).1.queue(QueueId::default()).force_unlock() };
        }
    });
}

/// Keeps the semaphores that `eglExportSyncTimelineVKEGL` has given out alive for at least as long as their syncs.
#[derive(Default)]
pub struct Exports(Mutex<Kept>);

#[derive(Default)]
struct Kept {
    timelines: FxHashMap<(Handle, vk::Semaphore), Arc<Timeline>>,
    /// With this many timelines, those of destroyed syncs are let go.
    sweep_at: usize,
    /// Stands for every sync that is signaled, with the value 0.
    signaled: Option<Arc<Timeline>>,
}

impl Exports {
    /// The point that stands for a sync, given the one that it still waits for.
    fn keep(&self, display: &Display, device: &Arc<Device>, sync: Handle, pending: Option<Point>) -> Result<Point> {
        let kept = &mut *self.0.lock();
        let Some(point) = pending else {
            let timeline = kept.signaled.take().map_or_else(|| Timeline::new(device, Signaller::Host), Ok)?;
            return Ok(Point { timeline: kept.signaled.insert(timeline).clone(), value: 0 });
        };
        if kept.timelines.len() >= kept.sweep_at {
            kept.timelines.retain(|&(handle, _), _| sync::exists(display.id(), handle));
            kept.sweep_at = 2 * kept.timelines.len() + 1;
        }
        kept.timelines.insert((sync, point.timeline.raw()), point.timeline.clone());
        Ok(point)
    }
}

/// `eglExportSyncTimelineVKEGL`. Unless it is held, a fence's signal is on its queue when this returns.
pub fn export_sync(display: &'static Display, sync: Handle) -> Result<Point> {
    let session = display.session()?;
    let pending = SyncRef::new(display, sync).lock()?.point()?;
    let point = session.exports.keep(display, session.gpu.device(), sync, pending)?;
    drop(session);
    if !point.is_submitted() && LOCKED.with_borrow(Vec::is_empty) {
        point.timeline.device().drain();
    }
    Ok(point)
}
