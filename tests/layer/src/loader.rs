//! The interface to the Vulkan loader (`vk_layer.h`): negotiation, the chains of layers, and the lookup of commands.

use std::ffi::{CStr, c_char, c_void};

use ash::vk::{self, AllocationCallbacks, Handle};

use crate::control::Pose;
use crate::dispatch::{DEVICES, Device, INSTANCES, Instance, resolve};
use crate::{
    array, chain, command, counts, draws, external, faults, features, memory, objects, physical_device, queues,
    swapchain,
};

/// `VkNegotiateLayerInterface`.
#[repr(C)]
struct Negotiation {
    s_type: u32,
    p_next: *mut c_void,
    version: u32,
    get_instance_proc_addr: vk::PFN_vkGetInstanceProcAddr,
    get_device_proc_addr: vk::PFN_vkGetDeviceProcAddr,
    get_physical_device_proc_addr: vk::PFN_vkVoidFunction,
}

/// `VkLayerInstanceCreateInfo` and `VkLayerDeviceCreateInfo`, when `function` is [`LINK_INFO`].
#[repr(C)]
struct LoaderInfo {
    s_type: vk::StructureType,
    p_next: *const c_void,
    function: u32,
    link: *const Link,
}

const LINK_INFO: u32 = 0;

/// `VkLayerDeviceLink`. `VkLayerInstanceLink` differs only in the meaning of the last field.
#[repr(C)]
struct Link {
    next: *const Link,
    get_instance_proc_addr: vk::PFN_vkGetInstanceProcAddr,
    get_device_proc_addr: Option<vk::PFN_vkGetDeviceProcAddr>,
}

#[unsafe(export_name = "vkNegotiateLoaderLayerInterfaceVersion")]
unsafe extern "system" fn negotiate(negotiation: *mut Negotiation) -> vk::Result {
    if (*negotiation).version < 2 {
        return vk::Result::ERROR_INITIALIZATION_FAILED;
    }
    (*negotiation).version = 2;
    (&raw mut (*negotiation).get_instance_proc_addr).write(get_instance_proc_addr);
    (&raw mut (*negotiation).get_device_proc_addr).write(get_device_proc_addr);
    (*negotiation).get_physical_device_proc_addr = None;
    vk::Result::SUCCESS
}

hooks! {
    PFN_vkGetInstanceProcAddr => get_instance_proc_addr,
    PFN_vkGetDeviceProcAddr => get_device_proc_addr,
    PFN_vkCreateInstance => create_instance,
    PFN_vkDestroyInstance => destroy_instance,
    PFN_vkCreateDevice => create_device,
    PFN_vkDestroyDevice => destroy_device,
}

fn find_hook(name: &str) -> vk::PFN_vkVoidFunction {
    let modules = [
        hook,
        objects::hook,
        draws::hook,
        memory::hook,
        queues::hook,
        swapchain::hook,
        physical_device::hook,
        features::hook,
    ];
    modules.into_iter().find_map(|hook| hook(name))
}

unsafe extern "system" fn get_instance_proc_addr(handle: vk::Instance, name: *const c_char) -> vk::PFN_vkVoidFunction {
    let text = CStr::from_ptr(name).to_str().ok()?;
    if handle.is_null() || text == "vkCreateInstance" {
        return hook(text);
    }
    let instance = INSTANCES.get(handle);
    let next = (instance.next_proc_addr)(handle, name);
    external::added_hook(&instance, text).or_else(|| next.and(find_hook(text))).or(next)
}

unsafe extern "system" fn get_device_proc_addr(handle: vk::Device, name: *const c_char) -> vk::PFN_vkVoidFunction {
    let (device, text) = (DEVICES.get(handle), CStr::from_ptr(name));
    if device.instance.poses_as(Pose::Vulkan12) && is_new_in_vulkan_1_3(text) {
        return None;
    }
    let (next, text) = ((device.next_proc_addr)(handle, name), text.to_str().ok()?);
    external::added_hook(&device.instance, text).or_else(|| next.and(find_hook(text))).or(next)
}

/// Asks `ash`, which names each command of a version as it loads that version's table.
fn is_new_in_vulkan_1_3(name: &CStr) -> bool {
    let mut found = false;
    ash::DeviceFnV1_3::load(|command| {
        found |= command == name;
        std::ptr::null()
    });
    found
}

/// Takes this layer's link out of a create info, which leaves the next layer's at the front.
unsafe fn take_link<'a, T>(create_info: *const T, s_type: vk::StructureType) -> &'a Link {
    let mut infos = chain(create_info).filter(|&info| (*info).s_type == s_type).map(|info| info.cast::<LoaderInfo>());
    let info = infos.find(|&info| (*info).function == LINK_INFO).expect("the loader passes each layer a link");
    let link = &*(*info).link;
    (*info).link = link.next;
    link
}

unsafe extern "system" fn create_instance(
    info: *const vk::InstanceCreateInfo,
    allocator: *const AllocationCallbacks,
    handle: *mut vk::Instance,
) -> vk::Result {
    command(|| {
        faults::allocate(c"vkCreateInstance")?;
        let next_proc_addr = take_link(info, vk::StructureType::LOADER_INSTANCE_CREATE_INFO).get_instance_proc_addr;
        let create = next_proc_addr(vk::Instance::null(), c"vkCreateInstance".as_ptr());
        let create = std::mem::transmute::<vk::PFN_vkVoidFunction, Option<vk::PFN_vkCreateInstance>>(create);
        create.ok_or(vk::Result::ERROR_INITIALIZATION_FAILED)?(info, allocator, handle).result()?;
        INSTANCES.insert(*handle, Instance::new(*handle, next_proc_addr));
        counts::created(&[*handle]);
        Ok(())
    })
}

unsafe extern "system" fn destroy_instance(handle: vk::Instance, allocator: *const AllocationCallbacks) {
    if let Some(instance) = INSTANCES.remove(handle) {
        (instance.next.fp_v1_0().destroy_instance)(handle, allocator);
        counts::destroyed(&[handle]);
    }
}

unsafe extern "system" fn create_device(
    physical: vk::PhysicalDevice,
    info: *const vk::DeviceCreateInfo,
    allocator: *const AllocationCallbacks,
    handle: *mut vk::Device,
) -> vk::Result {
    command(|| {
        faults::allocate(c"vkCreateDevice")?;
        let instance = INSTANCES.get(physical);
        features::check_request(&instance, info)?;
        let link = take_link(info, vk::StructureType::LOADER_DEVICE_CREATE_INFO);
        let next_proc_addr = link.get_device_proc_addr.ok_or(vk::Result::ERROR_INITIALIZATION_FAILED)?;

        let discrete = instance.poses_as(Pose::Discrete);
        let mut queue_infos = array((*info).p_queue_create_infos, (*info).queue_create_info_count).to_vec();
        if discrete {
            queue_infos.iter_mut().for_each(|family| family.queue_count = 1);
        }
        let mut extensions = array((*info).pp_enabled_extension_names, (*info).enabled_extension_count).to_vec();
        extensions.retain(|&name| !external::extensions(&instance).contains(&CStr::from_ptr(name)));
        let info = (*info).queue_create_infos(&queue_infos).enabled_extension_names(&extensions);
        (instance.next.fp_v1_0().create_device)(physical, &info, allocator, handle).result()?;

        let handle = *handle;
        let load = |name: &CStr| resolve(name, |name| next_proc_addr(handle, name.as_ptr()));
        let device = Device {
            next: ash::Device::load_with(load, handle),
            next_swapchain: ash::khr::swapchain::DeviceFn::load(load),
            next_host_copy: ash::ext::host_image_copy::DeviceFn::load(load),
            next_proc_addr,
            memory: discrete.then(|| memory::PosedMemory::new(&instance, physical)),
            buffer_sizes: Default::default(),
            pools: Default::default(),
            queues: Default::default(),
            swapchains: Default::default(),
            instance,
        };
        DEVICES.insert(handle, device);
        counts::created(&[handle]);
        Ok(())
    })
}

unsafe extern "system" fn destroy_device(handle: vk::Device, allocator: *const AllocationCallbacks) {
    if let Some(device) = DEVICES.remove(handle) {
        (device.next.fp_v1_0().destroy_device)(handle, allocator);
        counts::destroyed(&[handle]);
    }
}
