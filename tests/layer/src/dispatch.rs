//! The layer's state for each instance and device, found from any dispatchable handle.

use std::collections::BTreeMap;
use std::ffi::{CStr, CString, c_void};
use std::sync::{Arc, Mutex};

use ash::vk::{self, Handle};
use ash::{ext, khr};

use crate::control::Pose;
use crate::{lock, memory, objects, queues, seal, swapchain};

pub static INSTANCES: Registry<Instance> = Registry(Mutex::new(BTreeMap::new()));
pub static DEVICES: Registry<Device> = Registry(Mutex::new(BTreeMap::new()));

pub struct Instance {
    pub next: ash::Instance,
    pub next_surface: khr::surface::InstanceFn,
    pub next_xlib: khr::xlib_surface::InstanceFn,
    pub next_xcb: khr::xcb_surface::InstanceFn,
    pub next_wayland: khr::wayland_surface::InstanceFn,
    pub next_metal: ext::metal_surface::InstanceFn,
    pub next_headless: ext::headless_surface::InstanceFn,
    pub next_debug: ext::debug_utils::DeviceFn,
    pub next_proc_addr: vk::PFN_vkGetInstanceProcAddr,
    pub poses: Vec<Pose>,
    pub lost_surfaces: Mutex<Vec<vk::SurfaceKHR>>,
}

impl Instance {
    /// Looks every command up at once: after `vkCreateInstance`, the loader answers with the top of the chain.
    pub unsafe fn new(handle: vk::Instance, next_proc_addr: vk::PFN_vkGetInstanceProcAddr) -> Self {
        let load = |name: &CStr| resolve(name, |name| next_proc_addr(handle, name.as_ptr()));
        Self {
            next: ash::Instance::load_with(load, handle),
            next_surface: khr::surface::InstanceFn::load(load),
            next_xlib: khr::xlib_surface::InstanceFn::load(load),
            next_xcb: khr::xcb_surface::InstanceFn::load(load),
            next_wayland: khr::wayland_surface::InstanceFn::load(load),
            next_metal: ext::metal_surface::InstanceFn::load(load),
            next_headless: ext::headless_surface::InstanceFn::load(load),
            next_debug: ext::debug_utils::DeviceFn::load(load),
            next_proc_addr,
            poses: Pose::from_environment(),
            lost_surfaces: Mutex::default(),
        }
    }

    pub fn poses_as(&self, pose: Pose) -> bool {
        self.poses.contains(&pose)
    }
}

pub struct Device {
    pub instance: Arc<Instance>,
    pub next: ash::Device,
    pub next_swapchain: khr::swapchain::DeviceFn,
    pub next_host_copy: ext::host_image_copy::DeviceFn,
    pub next_proc_addr: vk::PFN_vkGetDeviceProcAddr,
    /// Present when posing as a discrete GPU.
    pub memory: Option<memory::PosedMemory>,
    pub buffer_sizes: Mutex<BTreeMap<vk::Buffer, u64>>,
    pub pools: objects::Pools,
    pub queues: queues::Queues,
    pub swapchains: swapchain::Swapchains,
}

/// Looks a command up by its core name, and then as the extension that it was promoted from.
pub fn resolve(name: &CStr, lookup: impl Fn(&CStr) -> vk::PFN_vkVoidFunction) -> *const c_void {
    let alias = || CString::new([name.to_bytes(), b"KHR"].concat()).ok();
    lookup(name).or_else(|| lookup(&alias()?)).map_or(std::ptr::null(), |function| function as *const c_void)
}

/// The loader's table pointer, which starts every dispatchable object. An instance shares it with its physical
/// devices, and a device with its queues and command buffers.
pub unsafe fn key(handle: impl Handle) -> usize {
    *(handle.as_raw() as *const usize)
}

pub struct Registry<T>(Mutex<BTreeMap<usize, Arc<T>>>);

impl<T> Registry<T> {
    pub unsafe fn insert(&self, handle: impl Handle, state: T) {
        lock(&self.0).insert(key(handle), Arc::new(state));
    }

    pub unsafe fn get(&self, handle: impl Handle) -> Arc<T> {
        seal::check();
        lock(&self.0)[&key(handle)].clone()
    }

    /// Gives nothing for a null handle, which every destroying command accepts.
    pub unsafe fn remove(&self, handle: impl Handle + Copy) -> Option<Arc<T>> {
        if handle.is_null() { None } else { lock(&self.0).remove(&key(handle)) }
    }
}
