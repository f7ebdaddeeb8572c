//! Surfaces and swapchains, which a fault leaves lost or out of date until they are destroyed.

use std::collections::HashMap;
use std::ffi::CStr;
use std::sync::Mutex;

use ash::prelude::VkResult;
use ash::vk::{self, AllocationCallbacks};

use crate::control::Fault;
use crate::dispatch::{DEVICES, Device, INSTANCES, Instance};
use crate::objects::create;
use crate::{array, array_mut, command, counts, faults, lock};

#[derive(Default)]
pub struct Swapchains(Mutex<HashMap<vk::SwapchainKHR, Swapchain>>);

struct Swapchain {
    surface: vk::SurfaceKHR,
    out_of_date: bool,
}

macro_rules! creating_surface {
    ($name:literal, $table:ident.$function:ident, $info:ident) => {{
        unsafe extern "system" fn hook(
            instance: vk::Instance,
            info: *const vk::$info,
            allocator: *const AllocationCallbacks,
            surface: *mut vk::SurfaceKHR,
        ) -> vk::Result {
            let next = INSTANCES.get(instance).$table.$function;
            command(|| create($name, surface, || next(instance, info, allocator, surface)))
        }
        hook
    }};
}

hooks! {
    PFN_vkCreateXlibSurfaceKHR =>
        creating_surface!(c"vkCreateXlibSurfaceKHR", next_xlib.create_xlib_surface_khr, XlibSurfaceCreateInfoKHR),
    PFN_vkCreateXcbSurfaceKHR =>
        creating_surface!(c"vkCreateXcbSurfaceKHR", next_xcb.create_xcb_surface_khr, XcbSurfaceCreateInfoKHR),
    PFN_vkCreateWaylandSurfaceKHR => creating_surface!(
        c"vkCreateWaylandSurfaceKHR",
        next_wayland.create_wayland_surface_khr,
        WaylandSurfaceCreateInfoKHR
    ),
    PFN_vkCreateMetalSurfaceEXT =>
        creating_surface!(c"vkCreateMetalSurfaceEXT", next_metal.create_metal_surface_ext, MetalSurfaceCreateInfoEXT),
    PFN_vkCreateHeadlessSurfaceEXT => creating_surface!(
        c"vkCreateHeadlessSurfaceEXT",
        next_headless.create_headless_surface_ext,
        HeadlessSurfaceCreateInfoEXT
    ),
    PFN_vkDestroySurfaceKHR => destroy_surface,
    PFN_vkGetPhysicalDeviceSurfaceCapabilitiesKHR => get_surface_capabilities,
    PFN_vkCreateSwapchainKHR => create_swapchain,
    PFN_vkDestroySwapchainKHR => destroy_swapchain,
    PFN_vkAcquireNextImageKHR => acquire_next_image,
    PFN_vkAcquireNextImage2KHR => acquire_next_image2,
    PFN_vkQueuePresentKHR => queue_present,
}

fn check_surface(instance: &Instance, surface: vk::SurfaceKHR) -> VkResult<()> {
    if lock(&instance.lost_surfaces).contains(&surface) { Err(vk::Result::ERROR_SURFACE_LOST_KHR) } else { Ok(()) }
}

/// Counts a use of a swapchain at which either fault could strike, and fails if one ever has.
fn risk(device: &Device, handle: vk::SwapchainKHR, name: &'static CStr, [stale, lost]: [Fault; 2]) -> VkResult<()> {
    let mut swapchains = lock(&device.swapchains.0);
    let swapchain = swapchains.get_mut(&handle).expect("the swapchain is alive");
    swapchain.out_of_date |= faults::strikes(stale, name);
    if faults::strikes(lost, name) {
        lock(&device.instance.lost_surfaces).push(swapchain.surface);
    }
    check_surface(&device.instance, swapchain.surface)?;
    if swapchain.out_of_date { Err(vk::Result::ERROR_OUT_OF_DATE_KHR) } else { Ok(()) }
}

unsafe extern "system" fn destroy_surface(
    handle: vk::Instance,
    surface: vk::SurfaceKHR,
    allocator: *const AllocationCallbacks,
) {
    let instance = INSTANCES.get(handle);
    lock(&instance.lost_surfaces).retain(|&lost| lost != surface);
    (instance.next_surface.destroy_surface_khr)(handle, surface, allocator);
    counts::destroyed(&[surface]);
}

unsafe extern "system" fn get_surface_capabilities(
    physical: vk::PhysicalDevice,
    surface: vk::SurfaceKHR,
    capabilities: *mut vk::SurfaceCapabilitiesKHR,
) -> vk::Result {
    let instance = INSTANCES.get(physical);
    let next = instance.next_surface.get_physical_device_surface_capabilities_khr;
    check_surface(&instance, surface).err().unwrap_or_else(|| next(physical, surface, capabilities))
}

unsafe extern "system" fn create_swapchain(
    handle: vk::Device,
    info: *const vk::SwapchainCreateInfoKHR,
    allocator: *const AllocationCallbacks,
    swapchain: *mut vk::SwapchainKHR,
) -> vk::Result {
    command(|| {
        let (device, surface) = (DEVICES.get(handle), (*info).surface);
        device.check_not_lost()?;
        check_surface(&device.instance, surface)?;
        let next = device.next_swapchain.create_swapchain_khr;
        create(c"vkCreateSwapchainKHR", swapchain, || next(handle, info, allocator, swapchain))?;
        lock(&device.swapchains.0).insert(*swapchain, Swapchain { surface, out_of_date: false });
        Ok(())
    })
}

unsafe extern "system" fn destroy_swapchain(
    handle: vk::Device,
    swapchain: vk::SwapchainKHR,
    allocator: *const AllocationCallbacks,
) {
    let device = DEVICES.get(handle);
    lock(&device.swapchains.0).remove(&swapchain);
    (device.next_swapchain.destroy_swapchain_khr)(handle, swapchain, allocator);
    counts::destroyed(&[swapchain]);
}

unsafe fn acquire(
    handle: vk::Device,
    swapchain: vk::SwapchainKHR,
    next: impl FnOnce(&ash::khr::swapchain::DeviceFn) -> vk::Result,
) -> vk::Result {
    command(|| {
        let device = DEVICES.get(handle);
        device.check_not_lost()?;
        risk(&device, swapchain, c"vkAcquireNextImageKHR", [Fault::OutOfDateAtAcquire, Fault::SurfaceLostAtAcquire])?;
        next(&device.next_swapchain).result()
    })
}

unsafe extern "system" fn acquire_next_image(
    device: vk::Device,
    swapchain: vk::SwapchainKHR,
    timeout: u64,
    semaphore: vk::Semaphore,
    fence: vk::Fence,
    index: *mut u32,
) -> vk::Result {
    acquire(device, swapchain, |next| {
        (next.acquire_next_image_khr)(device, swapchain, timeout, semaphore, fence, index)
    })
}

unsafe extern "system" fn acquire_next_image2(
    device: vk::Device,
    info: *const vk::AcquireNextImageInfoKHR,
    index: *mut u32,
) -> vk::Result {
    acquire(device, (*info).swapchain, |next| (next.acquire_next_image2_khr)(device, info, index))
}

/// A rejected present still waits for its semaphores and gives its images back, so the real one runs in any case.
unsafe extern "system" fn queue_present(queue: vk::Queue, info: *const vk::PresentInfoKHR) -> vk::Result {
    let device = DEVICES.get(queue);
    let next = device.next_swapchain.queue_present_khr;
    let mut result = device.with_queue(queue, |real| device.check_not_lost().err().unwrap_or_else(|| next(real, info)));
    if result == vk::Result::ERROR_DEVICE_LOST {
        return result;
    }
    let faults = [Fault::OutOfDateAtPresent, Fault::SurfaceLostAtPresent];
    for (index, &swapchain) in array((*info).p_swapchains, (*info).swapchain_count).iter().enumerate() {
        if let Err(error) = risk(&device, swapchain, c"vkQueuePresentKHR", faults) {
            result = error;
            if let Some(own_result) = array_mut((*info).p_results, (*info).swapchain_count).get_mut(index) {
                *own_result = error;
            }
        }
    }
    result
}
