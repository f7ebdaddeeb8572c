//! A Vulkan device with just enough around it to run commands.

use std::ffi::CStr;

use ash::prelude::VkResult;
use ash::{ext, khr, vk};

pub struct Gpu {
    pub entry: ash::Entry,
    pub instance: ash::Instance,
    pub physical: vk::PhysicalDevice,
    pub device: ash::Device,
    pub timeline: vk::Semaphore,
    pool: vk::CommandPool,
    queue_submit2: vk::PFN_vkQueueSubmit2,
}

impl Gpu {
    /// Opens the first device, with all the queues of its first family.
    pub unsafe fn open() -> Self {
        unsafe {
            let entry = ash::Entry::load().unwrap();
            let application = vk::ApplicationInfo::default().api_version(vk::API_VERSION_1_3);
            let names = [khr::surface::NAME, khr::xcb_surface::NAME, ext::debug_utils::NAME].map(CStr::as_ptr);
            let info = vk::InstanceCreateInfo::default().application_info(&application).enabled_extension_names(&names);
            let instance = entry.create_instance(&info, None).unwrap();
            let physical = instance.enumerate_physical_devices().unwrap()[0];

            let (extensions, submit) = match instance.get_physical_device_properties(physical).api_version {
                vk::API_VERSION_1_3.. => (vec![khr::swapchain::NAME], c"vkQueueSubmit2"),
                _ => (vec![khr::swapchain::NAME, khr::synchronization2::NAME], c"vkQueueSubmit2KHR"),
            };
            let device = create_device(&instance, physical, &extensions, &Default::default()).unwrap();
            let submit = instance.get_device_proc_addr(device.handle(), submit.as_ptr()).unwrap();
            let queue_submit2 = std::mem::transmute::<unsafe extern "system" fn(), vk::PFN_vkQueueSubmit2>(submit);
            let mut kind = vk::SemaphoreTypeCreateInfo::default().semaphore_type(vk::SemaphoreType::TIMELINE);
            let timeline = device.create_semaphore(&vk::SemaphoreCreateInfo::default().push_next(&mut kind), None);
            let pool = device.create_command_pool(&Default::default(), None).unwrap();
            Self { entry, instance, physical, device, timeline: timeline.unwrap(), pool, queue_submit2 }
        }
    }

    pub unsafe fn queue(&self, index: u32) -> vk::Queue {
        unsafe { self.device.get_device_queue(0, index) }
    }

    pub unsafe fn submit(&self, queue: u32, batch: vk::SubmitInfo2) -> VkResult<()> {
        unsafe { (self.queue_submit2)(self.queue(queue), 1, &batch, vk::Fence::null()) }.result()
    }

    /// Waits for [`Gpu::timeline`] to reach 1, which it never does.
    pub unsafe fn wait_in_vain(&self, nanoseconds: u64) -> VkResult<()> {
        let semaphores = [self.timeline];
        let info = vk::SemaphoreWaitInfo::default().semaphores(&semaphores).values(&[1]);
        unsafe { self.device.wait_semaphores(&info, nanoseconds) }
    }

    /// Records commands, runs them on a queue, and waits.
    pub unsafe fn run(&self, queue: u32, record: impl FnOnce(vk::CommandBuffer)) {
        unsafe {
            let info = vk::CommandBufferAllocateInfo::default().command_pool(self.pool).command_buffer_count(1);
            let commands = self.device.allocate_command_buffers(&info).unwrap()[0];
            self.device.begin_command_buffer(commands, &Default::default()).unwrap();
            record(commands);
            self.device.end_command_buffer(commands).unwrap();
            let commands = [vk::CommandBufferSubmitInfo::default().command_buffer(commands)];
            self.submit(queue, vk::SubmitInfo2::default().command_buffer_infos(&commands)).unwrap();
            self.device.queue_wait_idle(self.queue(queue)).unwrap();
        }
    }
}

pub unsafe fn create_device(
    instance: &ash::Instance,
    physical: vk::PhysicalDevice,
    extensions: &[&CStr],
    features: &vk::PhysicalDeviceFeatures,
) -> VkResult<ash::Device> {
    let family = unsafe { instance.get_physical_device_queue_family_properties(physical) }[0];
    let priorities = vec![1.0; family.queue_count as usize];
    let queues = [vk::DeviceQueueCreateInfo::default().queue_priorities(&priorities)];
    let extensions: Vec<_> = extensions.iter().map(|name| name.as_ptr()).collect();
    let mut timelines = vk::PhysicalDeviceTimelineSemaphoreFeatures::default().timeline_semaphore(true);
    let mut synchronization2 = vk::PhysicalDeviceSynchronization2Features::default().synchronization2(true);
    let info = vk::DeviceCreateInfo::default().queue_create_infos(&queues).enabled_extension_names(&extensions);
    let info = info.enabled_features(features).push_next(&mut timelines).push_next(&mut synchronization2);
    unsafe { instance.create_device(physical, &info, None) }
}

impl Drop for Gpu {
    fn drop(&mut self) {
        unsafe {
            self.device.destroy_semaphore(self.timeline, None);
            self.device.destroy_command_pool(self.pool, None);
            self.device.destroy_device(None);
            self.instance.destroy_instance(None);
        }
    }
}
