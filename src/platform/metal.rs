//! A `CAMetalLayer`, shown through MoltenVK, which also reports the layer's size.

use std::ffi::c_void;

use ash::vk;

use super::window::{Claim, NativeWindow};
use super::{Error, Result, probe};
use crate::vulkan::Instance;

pub(super) struct Layer {
    address: usize,
    _claim: Claim,
}

impl Layer {
    /// # Safety
    ///
    /// If `address` can be read, it is a `CAMetalLayer`. The Vulkan surface retains it.
    pub(super) unsafe fn new(address: usize) -> Result<Self> {
        probe::read::<usize>(address as *const c_void).ok_or(Error::Window("the pointer is not a CAMetalLayer"))?;
        Ok(Self { address, _claim: Claim::new(0, address)? })
    }
}

impl NativeWindow for Layer {
    fn create_surface(&self, instance: &Instance) -> ash::prelude::VkResult<vk::SurfaceKHR> {
        let info = vk::MetalSurfaceCreateInfoEXT::default().layer(self.address as *const vk::CAMetalLayer);
        let functions = ash::ext::metal_surface::Instance::new(&instance.entry, &instance.raw);
        // SAFETY: the extension is enabled, and the caller of `new` vouched for the layer.
        unsafe { functions.create_metal_surface(&info, None) }
    }

    fn size(&self) -> Result<Option<[u32; 2]>> {
        Ok(None)
    }
}
