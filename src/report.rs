//! What this machine's Vulkan devices offer, as `vkegl info` prints it.

use ash::vk;

use crate::egl::process;
use crate::sync;
use crate::vulkan::Adapter;

/// One Vulkan device. Its index in [`devices`] is the one that `VKEGL_DEVICE` takes.
pub struct Device {
    pub name: String,
    pub driver: String,
    /// Major and minor.
    pub vulkan_version: [u32; 2],
    /// Whether displays use it, unless the program names another.
    pub is_default: bool,
    /// How each type of sync works here, or what the device lacks to run vkegl at all.
    pub syncs: Result<Vec<SyncRoute>, String>,
}

pub struct SyncRoute {
    pub name: &'static str,
    /// `native`, `imported`, `bridged` or `off`.
    pub path: String,
    pub reason: String,
}

/// Every device. This starts Vulkan, and CUDA and OpenCL where they are installed.
pub fn devices() -> Vec<Device> {
    let Ok(instance) = process::instance() else { return Vec::new() };
    let default = instance.default_adapter().ok();
    let describe = |adapter: &'static Adapter| Device {
        name: adapter.name.clone(),
        driver: adapter.driver.clone(),
        vulkan_version: [vk::api_version_major, vk::api_version_minor].map(|part| part(adapter.properties.api_version)),
        is_default: default.is_some_and(|default| std::ptr::eq(default, adapter)),
        syncs: adapter.unusable.clone().map_or_else(|| Ok(routes(adapter)), Err),
    };
    instance.adapters().iter().map(describe).collect()
}

/// Why `eglInitialize` would fail, if it would.
pub fn obstacle() -> Option<String> {
    process::instance().and_then(|instance| instance.default_adapter()).err().map(|error| error.to_string())
}

fn routes(adapter: &'static Adapter) -> Vec<SyncRoute> {
    let routes = sync::routes(adapter).into_iter();
    routes.map(|(name, route)| SyncRoute { name, path: route.path.to_string(), reason: route.reason }).collect()
}
