use std::collections::BTreeSet;

use ash::{ext, khr, vk};
use harness::layer::{Layer, Pose, Side};

use crate::gpu::create_device;
use crate::{Gpu, on_both_sides};

unsafe fn extensions(gpu: &Gpu) -> BTreeSet<String> {
    let offered = unsafe { gpu.instance.enumerate_device_extension_properties(gpu.physical) }.unwrap();
    let names = offered.iter().map(|extension| extension.extension_name_as_c_str().unwrap().to_str().unwrap());
    names.map(str::to_owned).collect()
}

#[test]
fn a_discrete_gpu_offers_only_the_baseline() {
    on_both_sides(&[Pose::Discrete], |_| unsafe {
        let gpu = Gpu::open();
        let (instance, physical) = (&gpu.instance, gpu.physical);
        let limits = instance.get_physical_device_properties(physical).limits;
        assert_eq!([limits.min_uniform_buffer_offset_alignment, limits.non_coherent_atom_size], [256; 2]);
        assert_eq!(limits.max_push_constants_size, 128);
        assert_eq!(Vec::from_iter(extensions(&gpu)), ["VK_KHR_swapchain"]);

        let mut newer = vk::PhysicalDeviceVulkan12Features::default();
        let mut lines = vk::PhysicalDeviceLineRasterizationFeaturesEXT::default();
        let mut all = vk::PhysicalDeviceFeatures2::default().push_next(&mut newer).push_next(&mut lines);
        instance.get_physical_device_features2(physical, &mut all);
        assert_eq!([all.features.independent_blend, all.features.large_points], [1, 0]);
        assert_eq!([newer.timeline_semaphore, newer.scalar_block_layout, lines.bresenham_lines], [1, 0, 0]);

        let has = |format| {
            let properties = instance.get_physical_device_format_properties(physical, format);
            !(properties.optimal_tiling_features | properties.buffer_features).is_empty()
        };
        use vk::Format as F;
        let missing = [F::D24_UNORM_S8_UINT, F::R16G16B16_SINT, F::R8G8_USCALED, F::ETC2_R8G8B8_UNORM_BLOCK];
        assert_eq!(missing.map(has), [false; 4]);
        assert_eq!([F::D32_SFLOAT_S8_UINT, F::R32G32B32_SFLOAT, F::R8G8B8A8_UNORM].map(has), [true; 3]);
    });
}

#[test]
fn what_a_discrete_gpu_lacks_is_refused() {
    Layer::run_with(Side::AboveValidation, &[Pose::Discrete], |_| unsafe {
        let gpu = Gpu::open();
        let refusal = |extensions, features| create_device(&gpu.instance, gpu.physical, extensions, &features).err();
        let features = vk::PhysicalDeviceFeatures::default();
        assert_eq!(refusal(&[], features.large_points(true)), Some(vk::Result::ERROR_FEATURE_NOT_PRESENT));
        assert_eq!(refusal(&[ext::provoking_vertex::NAME], features), Some(vk::Result::ERROR_EXTENSION_NOT_PRESENT));

        let memory = gpu.device.allocate_memory(&vk::MemoryAllocateInfo::default().allocation_size(256), None).unwrap();
        assert_eq!(gpu.device.map_memory(memory, 0, 256, Default::default()), Err(vk::Result::ERROR_MEMORY_MAP_FAILED));
        gpu.device.free_memory(memory, None);
    });
}

#[test]
fn only_a_flush_or_an_invalidation_moves_host_memory() {
    on_both_sides(&[Pose::Discrete], |_| unsafe {
        let gpu = Gpu::open();
        let device = &gpu.device;
        let usage = vk::BufferUsageFlags::TRANSFER_SRC | vk::BufferUsageFlags::TRANSFER_DST;
        let buffer = device.create_buffer(&vk::BufferCreateInfo::default().size(1024).usage(usage), None).unwrap();
        let size = device.get_buffer_memory_requirements(buffer).size;
        let info = vk::MemoryAllocateInfo::default().allocation_size(size).memory_type_index(1);
        let memory = device.allocate_memory(&info, None).unwrap();
        device.bind_buffer_memory(buffer, memory, 0).unwrap();
        let atoms = device.map_memory(memory, 0, vk::WHOLE_SIZE, Default::default()).unwrap().cast::<[[u8; 256]; 4]>();
        let range = |offset, size| [vk::MappedMemoryRange::default().memory(memory).offset(offset).size(size)];

        atoms.write([[1; 256]; 4]);
        device.flush_mapped_memory_ranges(&range(0, vk::WHOLE_SIZE)).unwrap();
        atoms.write([[2; 256], [3; 256], [4; 256], [5; 256]]);
        device.flush_mapped_memory_ranges(&range(256, 256)).unwrap();
        let copy = [vk::BufferCopy { src_offset: 0, dst_offset: 512, size: 512 }];
        gpu.run(3, |commands| device.cmd_copy_buffer(commands, buffer, buffer, &copy));
        assert_eq!(atoms.read().map(|atom| atom[255]), [2, 3, 4, 5]);
        device.invalidate_mapped_memory_ranges(&range(512, 512)).unwrap();
        assert_eq!(atoms.read().map(|atom| atom[255]), [2, 3, 1, 3]);

        device.destroy_buffer(buffer, None);
        device.free_memory(memory, None);
    });
}

#[test]
fn posed_queues_are_distinct_and_work_at_once() {
    on_both_sides(&[Pose::Discrete], |layer| unsafe {
        let gpu = &Gpu::open();
        assert_eq!(BTreeSet::from([3, 2, 1, 0, 3].map(|index| gpu.queue(index))).len(), 4);
        let debug = ext::debug_utils::Device::new(&gpu.instance, &gpu.device);
        let name = vk::DebugUtilsObjectNameInfoEXT::default().object_handle(gpu.queue(1)).object_name(c"second");
        debug.set_debug_utils_object_name(&name).unwrap();
        debug.queue_insert_debug_utils_label(gpu.queue(1), &vk::DebugUtilsLabelEXT::default().label_name(c"start"));
        std::thread::scope(|scope| {
            for queue in 0..4 {
                scope.spawn(move || (0..50).for_each(|_| gpu.submit(queue, Default::default()).unwrap()));
            }
        });
        gpu.device.device_wait_idle().unwrap();
        assert_eq!(layer.counts().submits, 200);
    });
}

#[test]
fn vulkan_1_2_has_only_the_suffixed_commands() {
    on_both_sides(&[Pose::Discrete, Pose::Vulkan12], |layer| unsafe {
        let gpu = Gpu::open();
        assert_eq!(gpu.instance.get_physical_device_properties(gpu.physical).api_version, vk::API_VERSION_1_2);
        let expected = [
            ext::extended_dynamic_state::NAME,
            khr::dynamic_rendering::NAME,
            khr::swapchain::NAME,
            khr::synchronization2::NAME,
        ];
        assert_eq!(Vec::from_iter(extensions(&gpu)), expected.map(|name| name.to_str().unwrap()));
        assert!(gpu.instance.get_device_proc_addr(gpu.device.handle(), c"vkQueueSubmit2".as_ptr()).is_none());
        gpu.run(1, |_| {});
        assert_eq!(layer.counts().submits, 1);
    });
}
