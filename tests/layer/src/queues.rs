//! Submits and waits: the loss of a device, and posed queues that share a real one.
//!
//! Posed queues run in the order of submission, so a batch that waits for a later one on another queue never ends.
//! A loss lets submitted work finish, so that work must not be waiting for the host.

use std::collections::HashMap;
use std::ffi::{CStr, c_void};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use ash::prelude::VkResult;
use ash::vk::{self, Handle};

use crate::control::{Fault, Pose};
use crate::dispatch::{DEVICES, Device, key};
use crate::{array, command, counts, external, faults, lock, seal};

/// How long a blocked wait may take to see that another thread has lost the device.
const LOSS_POLL: Duration = Duration::from_millis(50);
/// See [`Fault::LateWait`].
const LATENESS: Duration = Duration::from_millis(100);

#[derive(Default)]
pub struct Queues {
    /// Held around each use of a real queue.
    turn: Mutex<()>,
    /// The posed queues beyond the first of each family, by family and index.
    aliases: Mutex<HashMap<(u32, u32), Alias>>,
    lost: AtomicBool,
}

struct Alias {
    /// The dispatchable object, to which the loader writes its table pointer.
    object: Box<AtomicUsize>,
    real: vk::Queue,
}

impl Alias {
    fn handle(&self) -> vk::Queue {
        vk::Queue::from_raw(self.object.as_ptr() as u64)
    }
}

impl Device {
    pub fn check_not_lost(&self) -> VkResult<()> {
        if self.queues.lost.load(Ordering::Acquire) { Err(vk::Result::ERROR_DEVICE_LOST) } else { Ok(()) }
    }

    /// Runs `body` with the real queue behind a handle, while no other thread uses a queue or loses the device.
    pub fn with_queue<T>(&self, queue: vk::Queue, body: impl FnOnce(vk::Queue) -> T) -> T {
        let alias = lock(&self.queues.aliases).values().find(|alias| alias.handle() == queue).map(|alias| alias.real);
        let _turn = lock(&self.queues.turn);
        body(alias.unwrap_or(queue))
    }

    /// Counts a call at which the device could be lost, and fails if it now is.
    unsafe fn risk_loss(&self, fault: Fault, name: &'static CStr) -> VkResult<()> {
        self.check_not_lost()?;
        if faults::strikes(fault, name) {
            let _turn = lock(&self.queues.turn);
            // Whoever hears of the loss may destroy anything at once, so the real device must be idle by then.
            self.next.device_wait_idle()?;
            self.queues.lost.store(true, Ordering::Release);
        }
        self.check_not_lost()
    }
}

hooks! {
    PFN_vkGetDeviceQueue => get_device_queue,
    PFN_vkGetDeviceQueue2 => get_device_queue2,
    PFN_vkQueueSubmit => queue_submit,
    PFN_vkQueueSubmit2 => queue_submit2,
    PFN_vkQueueWaitIdle => queue_wait_idle,
    PFN_vkDeviceWaitIdle => device_wait_idle,
    PFN_vkWaitSemaphores => wait_semaphores,
    PFN_vkWaitForFences => wait_for_fences,
    PFN_vkGetSemaphoreCounterValue => get_semaphore_counter_value,
    PFN_vkSignalSemaphore => signal_semaphore,
    PFN_vkGetFenceStatus => get_fence_status,
    PFN_vkGetQueryPoolResults => get_query_pool_results,
    PFN_vkSetDebugUtilsObjectNameEXT => set_object_name,
    PFN_vkQueueBeginDebugUtilsLabelEXT => begin_label,
    PFN_vkQueueInsertDebugUtilsLabelEXT => insert_label,
    PFN_vkQueueEndDebugUtilsLabelEXT => end_label,
}

/// `next` gets the real queue of a given index.
unsafe fn get_queue(device: &Device, family: u32, index: u32, next: impl FnOnce(u32) -> vk::Queue) -> vk::Queue {
    if index == 0 || !device.instance.poses_as(Pose::Discrete) {
        return next(index);
    }
    let mut aliases = lock(&device.queues.aliases);
    let alias = aliases.entry((family, index)).or_insert_with(|| {
        // The loader never sees this real queue, but the layers below look it up by the table pointer.
        let (real, table) = (next(0), key(device.next.handle()));
        AtomicUsize::from_ptr(real.as_raw() as *mut usize).store(table, Ordering::Relaxed);
        Alias { object: Box::new(AtomicUsize::new(table)), real }
    });
    alias.handle()
}

unsafe extern "system" fn get_device_queue(handle: vk::Device, family: u32, index: u32, queue: *mut vk::Queue) {
    let device = DEVICES.get(handle);
    *queue = get_queue(&device, family, index, |index| device.next.get_device_queue(family, index));
}

unsafe extern "system" fn get_device_queue2(
    handle: vk::Device,
    info: *const vk::DeviceQueueInfo2,
    queue: *mut vk::Queue,
) {
    let (device, info) = (DEVICES.get(handle), *info);
    let next = |index| device.next.get_device_queue2(&info.queue_index(index));
    *queue = get_queue(&device, info.queue_family_index, info.queue_index, next);
}

unsafe fn submit(
    name: &'static CStr,
    queue: vk::Queue,
    next: impl FnOnce(&ash::Device, vk::Queue) -> vk::Result,
) -> vk::Result {
    command(|| {
        let device = DEVICES.get(queue);
        device.risk_loss(Fault::DeviceLostAtSubmit, name)?;
        faults::allocate(name)?;
        device.with_queue(queue, |real| {
            device.check_not_lost()?;
            next(&device.next, real).result().inspect(|()| counts::submitted())
        })
    })
}

unsafe extern "system" fn queue_submit(
    queue: vk::Queue,
    count: u32,
    batches: *const vk::SubmitInfo,
    fence: vk::Fence,
) -> vk::Result {
    submit(c"vkQueueSubmit", queue, |next, real| (next.fp_v1_0().queue_submit)(real, count, batches, fence))
}

unsafe extern "system" fn queue_submit2(
    queue: vk::Queue,
    count: u32,
    batches: *const vk::SubmitInfo2,
    fence: vk::Fence,
) -> vk::Result {
    submit(c"vkQueueSubmit2", queue, |next, real| {
        external::submit(array(batches, count), |batches| {
            (next.fp_v1_3().queue_submit2)(real, count, batches.as_ptr(), fence)
        })
    })
}

unsafe extern "system" fn queue_wait_idle(queue: vk::Queue) -> vk::Result {
    command(|| {
        let device = DEVICES.get(queue);
        device.risk_loss(Fault::DeviceLostAtWait, c"vkQueueWaitIdle")?;
        device.with_queue(queue, |real| device.next.queue_wait_idle(real))
    })
}

unsafe extern "system" fn device_wait_idle(handle: vk::Device) -> vk::Result {
    command(|| {
        let device = DEVICES.get(handle);
        device.risk_loss(Fault::DeviceLostAtWait, c"vkDeviceWaitIdle")?;
        let _turn = lock(&device.queues.turn);
        device.next.device_wait_idle()
    })
}

/// Waits in slices, because every wait on a lost device must end. `next` takes a timeout in nanoseconds.
unsafe fn wait(
    name: &'static CStr,
    handle: vk::Device,
    timeout: u64,
    next: impl Fn(&ash::Device, u64) -> vk::Result,
) -> vk::Result {
    command(|| {
        let device = DEVICES.get(handle);
        device.risk_loss(Fault::DeviceLostAtWait, name)?;
        if faults::strikes(Fault::LateWait, name) {
            std::thread::sleep(LATENESS);
            seal::check();
        }
        let start = Instant::now();
        loop {
            let left = Duration::from_nanos(timeout).saturating_sub(start.elapsed());
            match next(&device.next, left.min(LOSS_POLL).as_nanos() as u64) {
                vk::Result::TIMEOUT if left > LOSS_POLL => device.check_not_lost()?,
                result => return result.result(),
            }
        }
    })
}

unsafe extern "system" fn wait_semaphores(
    device: vk::Device,
    info: *const vk::SemaphoreWaitInfo,
    timeout: u64,
) -> vk::Result {
    wait(c"vkWaitSemaphores", device, timeout, |next, slice| (next.fp_v1_2().wait_semaphores)(device, info, slice))
}

unsafe extern "system" fn wait_for_fences(
    device: vk::Device,
    count: u32,
    fences: *const vk::Fence,
    all: vk::Bool32,
    timeout: u64,
) -> vk::Result {
    wait(c"vkWaitForFences", device, timeout, |next, slice| {
        (next.fp_v1_0().wait_for_fences)(device, count, fences, all, slice)
    })
}

/// Runs a command that reports a loss but does not cause one.
unsafe fn query(handle: vk::Device, next: impl FnOnce(&ash::Device) -> vk::Result) -> vk::Result {
    let device = DEVICES.get(handle);
    device.check_not_lost().err().unwrap_or_else(|| next(&device.next))
}

unsafe extern "system" fn signal_semaphore(device: vk::Device, info: *const vk::SemaphoreSignalInfo) -> vk::Result {
    (DEVICES.get(device).next.fp_v1_2().signal_semaphore)(device, info)
}

unsafe extern "system" fn get_semaphore_counter_value(
    device: vk::Device,
    semaphore: vk::Semaphore,
    value: *mut u64,
) -> vk::Result {
    query(device, |next| (next.fp_v1_2().get_semaphore_counter_value)(device, semaphore, value))
}

unsafe extern "system" fn get_fence_status(device: vk::Device, fence: vk::Fence) -> vk::Result {
    query(device, |next| (next.fp_v1_0().get_fence_status)(device, fence))
}

unsafe extern "system" fn get_query_pool_results(
    device: vk::Device,
    pool: vk::QueryPool,
    first: u32,
    count: u32,
    size: usize,
    data: *mut c_void,
    stride: vk::DeviceSize,
    flags: vk::QueryResultFlags,
) -> vk::Result {
    query(device, |next| (next.fp_v1_0().get_query_pool_results)(device, pool, first, count, size, data, stride, flags))
}

// The driver would take a posed queue for an object of its own, so these commands too must swap the handle.

unsafe extern "system" fn set_object_name(
    handle: vk::Device,
    info: *const vk::DebugUtilsObjectNameInfoEXT,
) -> vk::Result {
    let (device, info) = (DEVICES.get(handle), *info);
    let next = device.instance.next_debug.set_debug_utils_object_name_ext;
    if info.object_type == vk::ObjectType::QUEUE {
        device.with_queue(vk::Queue::from_raw(info.object_handle), |real| next(handle, &info.object_handle(real)))
    } else {
        next(handle, &info)
    }
}

unsafe fn label(queue: vk::Queue, call: impl FnOnce(&ash::ext::debug_utils::DeviceFn, vk::Queue)) {
    let device = DEVICES.get(queue);
    device.with_queue(queue, |real| call(&device.instance.next_debug, real));
}

unsafe extern "system" fn begin_label(queue: vk::Queue, text: *const vk::DebugUtilsLabelEXT) {
    label(queue, |next, real| (next.queue_begin_debug_utils_label_ext)(real, text));
}

unsafe extern "system" fn insert_label(queue: vk::Queue, text: *const vk::DebugUtilsLabelEXT) {
    label(queue, |next, real| (next.queue_insert_debug_utils_label_ext)(real, text));
}

unsafe extern "system" fn end_label(queue: vk::Queue) {
    label(queue, |next, real| (next.queue_end_debug_utils_label_ext)(real));
}
