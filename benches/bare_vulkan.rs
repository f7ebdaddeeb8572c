//! The Vulkan calls beneath the sync operations, on a device of their own. They are the floor for ours.

use std::cell::Cell;

use ash::vk;

pub struct Timeline {
    device: ash::Device,
    queue: vk::Queue,
    semaphore: vk::Semaphore,
    value: Cell<u64>,
}

impl Timeline {
    /// On the first device, for the rest of the process.
    pub fn new() -> Self {
        let application = vk::ApplicationInfo::default().api_version(vk::API_VERSION_1_2);
        let queues = [vk::DeviceQueueCreateInfo::default().queue_priorities(&[0.5])];
        let mut feature = vk::PhysicalDeviceTimelineSemaphoreFeatures::default().timeline_semaphore(true);
        let mut kind = vk::SemaphoreTypeCreateInfo::default().semaphore_type(vk::SemaphoreType::TIMELINE);
        unsafe {
            let entry = Box::leak(Box::new(ash::Entry::load().unwrap()));
            let instance =
                entry.create_instance(&vk::InstanceCreateInfo::default().application_info(&application), None).unwrap();
            let info = vk::DeviceCreateInfo::default().queue_create_infos(&queues).push_next(&mut feature);
            let device =
                instance.create_device(instance.enumerate_physical_devices().unwrap()[0], &info, None).unwrap();
            let semaphore =
                device.create_semaphore(&vk::SemaphoreCreateInfo::default().push_next(&mut kind), None).unwrap();
            Self { queue: device.get_device_queue(0, 0), device, semaphore, value: Cell::new(0) }
        }
    }

    fn next(&self) -> u64 {
        self.value.update(|value| value + 1);
        self.value.get()
    }

    pub fn read(&self) -> u64 {
        unsafe { self.device.get_semaphore_counter_value(self.semaphore) }.unwrap()
    }

    pub fn signal(&self) {
        let info = vk::SemaphoreSignalInfo::default().semaphore(self.semaphore).value(self.next());
        unsafe { self.device.signal_semaphore(&info) }.unwrap();
    }

    /// An empty submit, and a wait for it.
    pub fn round_trip(&self) {
        let (semaphores, values) = ([self.semaphore], [self.next()]);
        let mut timeline = vk::TimelineSemaphoreSubmitInfo::default().signal_semaphore_values(&values);
        let submit = vk::SubmitInfo::default().signal_semaphores(&semaphores).push_next(&mut timeline);
        let wait = vk::SemaphoreWaitInfo::default().semaphores(&semaphores).values(&values);
        unsafe {
            self.device.queue_submit(self.queue, &[submit], vk::Fence::null()).unwrap();
            self.device.wait_semaphores(&wait, u64::MAX).unwrap();
        }
    }
}
