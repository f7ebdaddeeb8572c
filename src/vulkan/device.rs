//! An opened Vulkan device.

use std::ffi::{CStr, CString, c_void};
use std::mem::ManuallyDrop;
use std::sync::Arc;

use ash::vk;

use super::capabilities::Features;
use super::errand::Errands;
use super::memory::Allocator;
use super::scheduler::Scheduler;
use super::timeline::Sleepers;
use super::{Adapter, Instance, QueueId, Result, exit};
use crate::threads::AtomicBool;

/// More queues than this gain nothing: the hardware runs only a few at once.
const MAX_QUEUES: u32 = 8;

/// Everything made from a device holds an `Arc` of it, so the device is destroyed last.
pub struct Device {
    pub raw: ash::Device,
    pub instance: &'static Instance,
    pub adapter: &'static Adapter,
    pub(super) allocator: ManuallyDrop<Allocator>,
    pub(super) scheduler: Scheduler,
    pub(super) sleepers: Sleepers,
    pub(super) errands: Errands,
    pub(super) lost: AtomicBool,
}

impl Device {
    pub fn open(adapter: &'static Adapter) -> Result<Arc<Self>> {
        let instance = Instance::get()?;
        let queue_count = adapter.usable()?.queue_properties.queue_count.min(MAX_QUEUES);
        let priorities = vec![0.5; queue_count as usize];
        let queues = [vk::DeviceQueueCreateInfo::default()
            .queue_family_index(adapter.queue_family)
            .queue_priorities(&priorities)];
        let extensions: Vec<_> = adapter.extensions().iter().map(|name| name.as_ptr()).collect();
        let mut features = Features::query(&instance.raw, adapter);
        let mut chain = features.chain(adapter);
        let mut info = vk::DeviceCreateInfo::default().queue_create_infos(&queues).enabled_extension_names(&extensions);
        info.p_next = (&raw mut chain).cast();

        let mut handle = vk::Device::null();
        // SAFETY: `info` asks only for what the adapter offers, and the functions are loaded from the new device.
        let raw = unsafe {
            (instance.raw.fp_v1_0().create_device)(adapter.raw, &info, std::ptr::null(), &mut handle).result()?;
            ash::Device::load_with(|name| function(instance, adapter, handle, name), handle)
        };
        // SAFETY: the device was created with this many queues.
        let queues = (0..queue_count).map(|index| unsafe { raw.get_device_queue(adapter.queue_family, index) });
        let scheduler = Scheduler::new(queues);
        // SAFETY: nothing else was made from the device.
        let allocator = Allocator::new(instance, adapter, &raw).inspect_err(|_| unsafe { raw.destroy_device(None) })?;

        log::info!("opened {} ({}) with {queue_count} queue(s)", adapter.name, adapter.driver);
        let device = Arc::new(Self {
            raw,
            instance,
            adapter,
            allocator: ManuallyDrop::new(allocator),
            scheduler,
            sleepers: Sleepers::default(),
            errands: Errands::default(),
            lost: AtomicBool::new(false),
        });
        exit::retire_at_exit(&device);
        Ok(device)
    }

    /// The features that the device was opened with. The chain is never freed.
    pub fn leak_features(&self) -> vk::PhysicalDeviceFeatures2<'static> {
        Box::leak(Box::new(Features::query(&self.instance.raw, self.adapter))).chain(self.adapter)
    }

    /// Runs `work` with exclusive use of a queue, as Vulkan demands for any call on it.
    pub fn with_queue<R>(&self, queue: QueueId, work: impl FnOnce(vk::Queue) -> R) -> R {
        work(*self.queue(queue).lock())
    }

    /// The lock that guards a queue, for code that must hold it between calls.
    pub fn queue(&self, queue: QueueId) -> &parking_lot::Mutex<vk::Queue> {
        &self.scheduler.queue(queue).raw
    }
}

impl Drop for Device {
    fn drop(&mut self) {
        self.scheduler.stop();
        // SAFETY: every object made from the device held an `Arc` of it, so only the allocator's blocks are left.
        unsafe {
            let _ = self.raw.device_wait_idle();
            ManuallyDrop::drop(&mut self.allocator);
            self.raw.destroy_device(None);
        }
    }
}

/// Finds a function by its Vulkan 1.3 name. On Vulkan 1.2 some exist only under their extension's suffix.
fn function(instance: &Instance, adapter: &Adapter, device: vk::Device, name: &CStr) -> *const c_void {
    // SAFETY: the device is alive and the name is a C string.
    let find = |name: &CStr| unsafe { instance.raw.get_device_proc_addr(device, name.as_ptr()) };
    let suffixed = |suffix: &str| find(&CString::new([name.to_bytes(), suffix.as_bytes()].concat()).ok()?);
    let promoted = if adapter.is_vulkan_1_3() { None } else { suffixed("KHR").or_else(|| suffixed("EXT")) };
    promoted.or_else(|| find(name)).map_or(std::ptr::null(), |function| function as *const c_void)
}
