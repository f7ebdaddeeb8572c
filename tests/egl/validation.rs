//! The suite's own safety net: a message from the validation layer must end the test. These use plain Vulkan.

use ash::vk;
use harness::child_output;

/// Runs `misuse` on a new device in a child, which must die of a message that contains `complaint`.
fn expect_fatal(complaint: &str, misuse: impl FnOnce(&ash::Device)) {
    let body = || unsafe {
        let entry = ash::Entry::load().unwrap();
        let instance = entry.create_instance(&vk::InstanceCreateInfo::default(), None).unwrap();
        let queues = [vk::DeviceQueueCreateInfo::default().queue_priorities(&[1.0])];
        let info = vk::DeviceCreateInfo::default().queue_create_infos(&queues);
        misuse(&instance.create_device(instance.enumerate_physical_devices().unwrap()[0], &info, None).unwrap());
    };
    let Some(output) = child_output(&[("RUST_BACKTRACE", "0")], body) else { return };
    let log = String::from_utf8_lossy(&output.stdout);
    assert!(log.contains(complaint), "the validation layer is not on, as `make test` has it:\n{log}");
    assert_eq!(output.status.code(), None, "the message did not end the process");
}

#[test]
fn an_object_leaked_at_device_destruction_is_fatal() {
    expect_fatal("VUID-vkDestroyDevice-device", |device| unsafe {
        device.create_fence(&vk::FenceCreateInfo::default(), None).unwrap();
        device.destroy_device(None);
    });
}

#[test]
fn a_hazard_between_submits_is_fatal() {
    expect_fatal("WRITE_AFTER_WRITE", |device| unsafe {
        let info = vk::BufferCreateInfo::default().size(64).usage(vk::BufferUsageFlags::TRANSFER_DST);
        let buffer = device.create_buffer(&info, None).unwrap();
        let info =
            vk::MemoryAllocateInfo::default().allocation_size(device.get_buffer_memory_requirements(buffer).size);
        device.bind_buffer_memory(buffer, device.allocate_memory(&info, None).unwrap(), 0).unwrap();

        let pool = device.create_command_pool(&vk::CommandPoolCreateInfo::default(), None).unwrap();
        let info = vk::CommandBufferAllocateInfo::default().command_pool(pool).command_buffer_count(2);
        for commands in device.allocate_command_buffers(&info).unwrap() {
            device.begin_command_buffer(commands, &vk::CommandBufferBeginInfo::default()).unwrap();
            device.cmd_fill_buffer(commands, buffer, 0, 64, 0);
            device.end_command_buffer(commands).unwrap();
            let list = [commands];
            let submit = vk::SubmitInfo::default().command_buffers(&list);
            device.queue_submit(device.get_device_queue(0, 0), &[submit], vk::Fence::null()).unwrap();
        }
    });
}
