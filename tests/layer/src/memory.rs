//! Device memory. A discrete GPU's types all live in one real type, and the layer supplies their differences.

use std::collections::HashMap;
use std::ffi::c_void;
use std::ops::Range;
use std::sync::Mutex;

use ash::prelude::VkResult;
use ash::vk::{self, AllocationCallbacks, MemoryPropertyFlags as Flags};

use crate::control::Pose;
use crate::dispatch::{DEVICES, INSTANCES, Instance};
use crate::objects::create;
use crate::{array, command, counts, faults, lock};

/// The posed alignment of buffer offsets, and the size of an atom of memory that is not coherent.
pub const ALIGNMENT: vk::DeviceSize = 256;

const COHERENT: Flags = Flags::from_raw(Flags::HOST_VISIBLE.as_raw() | Flags::HOST_COHERENT.as_raw());
const CACHED: Flags = Flags::from_raw(Flags::HOST_VISIBLE.as_raw() | Flags::HOST_CACHED.as_raw());

const POSED_TYPES: [vk::MemoryType; 2] = [
    vk::MemoryType { property_flags: Flags::DEVICE_LOCAL, heap_index: 0 },
    vk::MemoryType { property_flags: CACHED, heap_index: 1 },
];

pub struct PosedMemory {
    real_type: u32,
    /// Only those in host memory.
    allocations: Mutex<HashMap<vk::DeviceMemory, Allocation>>,
}

struct Allocation {
    size: usize,
    /// What the host sees, with room to align its start.
    shadow: Vec<u8>,
    /// The part that is mapped, and the address of that part in the real memory.
    mapping: Option<(Range<usize>, usize)>,
}

impl Allocation {
    unsafe fn shadow_at(&mut self, offset: usize) -> *mut u8 {
        let start = self.shadow.as_mut_ptr();
        start.add(start.align_offset(ALIGNMENT as usize) + offset)
    }
}

/// The bytes that an offset and a size name, where `VK_WHOLE_SIZE` reaches to `end`.
fn byte_range(offset: vk::DeviceSize, size: vk::DeviceSize, end: usize) -> Range<usize> {
    offset as usize..if size == vk::WHOLE_SIZE { end } else { offset.saturating_add(size) as usize }
}

impl PosedMemory {
    pub unsafe fn new(instance: &Instance, physical: vk::PhysicalDevice) -> Self {
        let real = instance.next.get_physical_device_memory_properties(physical);
        let real_type = real.memory_types_as_slice().iter().position(|real| real.property_flags.contains(COHERENT));
        let real_type = real_type.expect("Vulkan guarantees coherent memory") as u32;
        Self { real_type, allocations: Mutex::default() }
    }

    /// Calls `copy` with the shadow address, the real address and the length of each range.
    unsafe fn transfer(
        &self,
        ranges: &[vk::MappedMemoryRange],
        copy: impl Fn(*mut u8, *mut u8, usize),
    ) -> VkResult<()> {
        let mut allocations = lock(&self.allocations);
        for range in ranges {
            let allocation = allocations.get_mut(&range.memory).expect("only host memory is mapped");
            let (mapped, real) = allocation.mapping.clone().unwrap_or_default();
            let bytes = byte_range(range.offset, range.size, mapped.end);
            let is_edge = |offset: usize| offset.is_multiple_of(ALIGNMENT as usize) || offset == allocation.size;
            if !(mapped.contains(&bytes.start) && bytes.end <= mapped.end && is_edge(bytes.start) && is_edge(bytes.end))
            {
                eprintln!("vkegl test layer: {bytes:?} is not a run of whole atoms within the mapped bytes {mapped:?}");
                return Err(vk::Result::ERROR_VALIDATION_FAILED_EXT);
            }
            copy(allocation.shadow_at(bytes.start), (real + bytes.start - mapped.start) as *mut u8, bytes.len());
        }
        Ok(())
    }
}

/// The hook of a command that fills a `VkMemoryRequirements2`.
macro_rules! requirements2 {
    ($table:ident.$function:ident, $info:ident) => {{
        unsafe extern "system" fn hook(device: vk::Device, info: *const vk::$info, out: *mut vk::MemoryRequirements2) {
            (DEVICES.get(device).next.$table().$function)(device, info, out);
            pose_requirements(device, &mut (*out).memory_requirements);
        }
        hook
    }};
}

hooks! {
    PFN_vkGetPhysicalDeviceMemoryProperties => get_properties,
    PFN_vkGetPhysicalDeviceMemoryProperties2 => get_properties2,
    PFN_vkGetBufferMemoryRequirements => get_buffer_requirements,
    PFN_vkGetImageMemoryRequirements => get_image_requirements,
    PFN_vkGetBufferMemoryRequirements2 =>
        requirements2!(fp_v1_1.get_buffer_memory_requirements2, BufferMemoryRequirementsInfo2),
    PFN_vkGetImageMemoryRequirements2 =>
        requirements2!(fp_v1_1.get_image_memory_requirements2, ImageMemoryRequirementsInfo2),
    PFN_vkGetDeviceBufferMemoryRequirements =>
        requirements2!(fp_v1_3.get_device_buffer_memory_requirements, DeviceBufferMemoryRequirements),
    PFN_vkGetDeviceImageMemoryRequirements =>
        requirements2!(fp_v1_3.get_device_image_memory_requirements, DeviceImageMemoryRequirements),
    PFN_vkAllocateMemory => allocate,
    PFN_vkFreeMemory => free,
    PFN_vkMapMemory => map,
    PFN_vkUnmapMemory => unmap,
    PFN_vkFlushMappedMemoryRanges => flush,
    PFN_vkInvalidateMappedMemoryRanges => invalidate,
}

fn pose_properties(instance: &Instance, properties: &mut vk::PhysicalDeviceMemoryProperties) {
    if !instance.poses_as(Pose::Discrete) {
        return;
    }
    let size = properties.memory_heaps[0].size;
    properties.memory_heap_count = 2;
    properties.memory_heaps[0] = vk::MemoryHeap { size, flags: vk::MemoryHeapFlags::DEVICE_LOCAL };
    properties.memory_heaps[1] = vk::MemoryHeap { size, flags: vk::MemoryHeapFlags::empty() };
    properties.memory_type_count = POSED_TYPES.len() as u32;
    properties.memory_types[..POSED_TYPES.len()].copy_from_slice(&POSED_TYPES);
}

unsafe extern "system" fn get_properties(physical: vk::PhysicalDevice, out: *mut vk::PhysicalDeviceMemoryProperties) {
    let instance = INSTANCES.get(physical);
    *out = instance.next.get_physical_device_memory_properties(physical);
    pose_properties(&instance, &mut *out);
}

unsafe extern "system" fn get_properties2(physical: vk::PhysicalDevice, out: *mut vk::PhysicalDeviceMemoryProperties2) {
    let instance = INSTANCES.get(physical);
    instance.next.get_physical_device_memory_properties2(physical, &mut *out);
    pose_properties(&instance, &mut (*out).memory_properties);
}

unsafe fn pose_requirements(device: vk::Device, requirements: &mut vk::MemoryRequirements) {
    if let Some(posed) = &DEVICES.get(device).memory {
        assert!(requirements.memory_type_bits >> posed.real_type & 1 == 1, "the real driver must have unified memory");
        requirements.memory_type_bits = (1 << POSED_TYPES.len()) - 1;
        requirements.alignment = requirements.alignment.max(ALIGNMENT);
    }
}

unsafe extern "system" fn get_buffer_requirements(
    device: vk::Device,
    buffer: vk::Buffer,
    out: *mut vk::MemoryRequirements,
) {
    *out = DEVICES.get(device).next.get_buffer_memory_requirements(buffer);
    pose_requirements(device, &mut *out);
}

unsafe extern "system" fn get_image_requirements(
    device: vk::Device,
    image: vk::Image,
    out: *mut vk::MemoryRequirements,
) {
    *out = DEVICES.get(device).next.get_image_memory_requirements(image);
    pose_requirements(device, &mut *out);
}

unsafe extern "system" fn allocate(
    handle: vk::Device,
    info: *const vk::MemoryAllocateInfo,
    allocator: *const AllocationCallbacks,
    memory: *mut vk::DeviceMemory,
) -> vk::Result {
    command(|| {
        let (device, info) = (DEVICES.get(handle), *info);
        let real = device.memory.as_ref().map_or(info, |posed| info.memory_type_index(posed.real_type));
        let next = device.next.fp_v1_0().allocate_memory;
        create(c"vkAllocateMemory", memory, || next(handle, &real, allocator, memory))?;
        if let Some(posed) = &device.memory
            && POSED_TYPES[info.memory_type_index as usize].property_flags == CACHED
        {
            let size = info.allocation_size as usize;
            let shadow = vec![0; size + ALIGNMENT as usize];
            lock(&posed.allocations).insert(*memory, Allocation { size, shadow, mapping: None });
        }
        Ok(())
    })
}

unsafe extern "system" fn free(handle: vk::Device, memory: vk::DeviceMemory, allocator: *const AllocationCallbacks) {
    let device = DEVICES.get(handle);
    if let Some(posed) = &device.memory {
        lock(&posed.allocations).remove(&memory);
    }
    (device.next.fp_v1_0().free_memory)(handle, memory, allocator);
    counts::destroyed(&[memory]);
}

unsafe extern "system" fn map(
    handle: vk::Device,
    memory: vk::DeviceMemory,
    offset: vk::DeviceSize,
    size: vk::DeviceSize,
    flags: vk::MemoryMapFlags,
    address: *mut *mut c_void,
) -> vk::Result {
    command(|| {
        faults::allocate(c"vkMapMemory")?;
        let device = DEVICES.get(handle);
        let map_real = || device.next.map_memory(memory, offset, size, flags);
        *address = match &device.memory {
            Some(posed) => {
                let mut allocations = lock(&posed.allocations);
                let allocation = allocations.get_mut(&memory).ok_or(vk::Result::ERROR_MEMORY_MAP_FAILED)?;
                allocation.mapping = Some((byte_range(offset, size, allocation.size), map_real()? as usize));
                allocation.shadow_at(offset as usize).cast()
            }
            None => map_real()?,
        };
        Ok(())
    })
}

unsafe extern "system" fn unmap(handle: vk::Device, memory: vk::DeviceMemory) {
    let device = DEVICES.get(handle);
    if let Some(posed) = &device.memory {
        lock(&posed.allocations).entry(memory).and_modify(|allocation| allocation.mapping = None);
    }
    device.next.unmap_memory(memory);
}

unsafe extern "system" fn flush(handle: vk::Device, count: u32, ranges: *const vk::MappedMemoryRange) -> vk::Result {
    let (device, ranges) = (DEVICES.get(handle), array(ranges, count));
    command(|| match &device.memory {
        Some(posed) => posed.transfer(ranges, |shadow, real, length| shadow.copy_to_nonoverlapping(real, length)),
        None => device.next.flush_mapped_memory_ranges(ranges),
    })
}

unsafe extern "system" fn invalidate(
    handle: vk::Device,
    count: u32,
    ranges: *const vk::MappedMemoryRange,
) -> vk::Result {
    let (device, ranges) = (DEVICES.get(handle), array(ranges, count));
    command(|| match &device.memory {
        Some(posed) => posed.transfer(ranges, |shadow, real, length| real.copy_to_nonoverlapping(shadow, length)),
        None => device.next.invalidate_mapped_memory_ranges(ranges),
    })
}
