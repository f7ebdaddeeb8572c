//! `EGLDeviceEXT`: one for each Vulkan device that we can run on. Its handle is the address of its adapter.

use std::ffi::{CStr, c_void};
use std::os::unix::fs::MetadataExt;

use super::{Code, Error, Result, extensions, process, text, token};
use crate::vulkan::Adapter;

#[derive(Clone, Copy)]
pub struct Device(pub &'static Adapter);

impl Device {
    /// With no Vulkan driver there are none, which is no error: other vendors may have devices.
    pub fn all() -> impl Iterator<Item = Self> {
        let adapters = process::instance().map_or(&[][..], |instance| instance.adapters());
        adapters.iter().filter(|adapter| adapter.unusable.is_none()).map(Self)
    }

    pub fn get(handle: *mut c_void) -> Result<Self> {
        let device = Self::all().find(|device| device.handle() == handle);
        device.ok_or_else(|| Code::BadDevice.because("the handle names no device"))
    }

    pub fn handle(self) -> *mut c_void {
        std::ptr::from_ref(self.0).cast_mut().cast()
    }

    pub fn attribute(self, name: u32) -> Result<isize> {
        match name {
            token::CUDA_DEVICE_NV => match crate::sync::cuda_device(self.0) {
                Ok(ordinal) => Ok(ordinal as isize),
                Err(reason) => Err(Code::BadAttribute.because(reason)),
            },
            _ => super::vulkan::attribute(self.0, name),
        }
    }

    /// `None` is an answer too: that of a device with no render node.
    pub fn string(self, name: u32) -> Result<Option<&'static CStr>> {
        let string = match name {
            token::EXTENSIONS => Some(extensions::of_device(self)),
            token::VENDOR => Some("vkegl".into()),
            token::RENDERER_EXT => Some(format!("vkegl on {}", self.0.name)),
            token::DRIVER_NAME_EXT => Some("vkegl".into()),
            token::DRM_RENDER_NODE_FILE_EXT => self.render_node(),
            _ => return Err(Code::BadParameter.because(format!("a device has no string {name:#06x}"))),
        };
        Ok(string.as_deref().map(text::keep))
    }

    /// The UUIDs are Vulkan's, so that a program can match them with those of Vulkan and CUDA.
    pub fn binary(self, name: u32) -> Result<&'static [u8]> {
        match name {
            token::DEVICE_UUID_EXT => Ok(&self.0.uuid),
            token::DRIVER_UUID_EXT => Ok(&self.0.driver_uuid),
            _ => Err(Error::unknown_attribute(name)),
        }
    }

    fn render_node(self) -> Option<String> {
        let (major, minor) = self.0.drm_render_node?;
        let number = libc::makedev(major as _, minor as _);
        let mut nodes = std::fs::read_dir("/dev/dri").ok()?.flatten();
        let node = nodes.find(|node| node.metadata().is_ok_and(|file| file.rdev() as libc::dev_t == number))?;
        node.path().into_os_string().into_string().ok()
    }
}
