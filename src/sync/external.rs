//! Vulkan semaphores as file descriptors, which every import path but Metal's goes through.

use std::os::fd::{AsRawFd, FromRawFd, IntoRawFd, OwnedFd};

use ash::khr::external_semaphore_fd;
use ash::vk::{self, ExternalSemaphoreFeatureFlags as Features, ExternalSemaphoreHandleTypeFlags as Handle};

use super::Result;
use crate::vulkan::{Adapter, Device, Instance};

/// Fails if the user has asked for the host bridge.
pub fn check_import_allowed() -> Result<(), &'static str> {
    match std::env::var_os("VKEGL_IMPORT") {
        Some(setting) if setting == "off" => Err("VKEGL_IMPORT is off"),
        _ => Ok(()),
    }
}

/// One way to share a semaphore.
#[derive(Clone, Copy)]
pub struct Sharing {
    semaphore: vk::SemaphoreType,
    handle: Handle,
    features: Features,
    /// What to say of a device that lacks it.
    lack: &'static str,
}

impl Sharing {
    pub const SYNC_FILE: Self = Self {
        semaphore: vk::SemaphoreType::BINARY,
        handle: Handle::SYNC_FD,
        features: Features::from_raw(Features::EXPORTABLE.as_raw() | Features::IMPORTABLE.as_raw()),
        lack: "the Vulkan device has no sync fds",
    };
    pub const OPAQUE_BINARY: Self = Self {
        semaphore: vk::SemaphoreType::BINARY,
        handle: Handle::OPAQUE_FD,
        features: Features::EXPORTABLE,
        lack: "the Vulkan device cannot export a binary semaphore",
    };
    pub const OPAQUE_TIMELINE: Self = Self {
        semaphore: vk::SemaphoreType::TIMELINE,
        lack: "the Vulkan device cannot export a timeline semaphore",
        ..Self::OPAQUE_BINARY
    };

    pub fn check(self, adapter: &Adapter) -> Result<(), &'static str> {
        let (true, Ok(instance)) = (adapter.has_extension(external_semaphore_fd::NAME), Instance::get()) else {
            return Err(self.lack);
        };
        let mut semaphore = vk::SemaphoreTypeCreateInfo::default().semaphore_type(self.semaphore);
        let info =
            vk::PhysicalDeviceExternalSemaphoreInfo::default().handle_type(self.handle).push_next(&mut semaphore);
        let mut properties = vk::ExternalSemaphoreProperties::default();
        // SAFETY: the adapter is one of this instance's.
        unsafe { instance.raw.get_physical_device_external_semaphore_properties(adapter.raw, &info, &mut properties) };
        if properties.external_semaphore_features.contains(self.features) { Ok(()) } else { Err(self.lack) }
    }

    /// What a semaphore is created with, to be exported later.
    pub fn create_info(self) -> vk::ExportSemaphoreCreateInfo<'static> {
        vk::ExportSemaphoreCreateInfo::default().handle_types(self.handle)
    }

    /// Gives `None` for a sync file that the driver did not trouble to make, because it would be signaled.
    ///
    /// # Safety
    /// `semaphore` is of `device`, and was made with [`Self::create_info`]. For a sync file, its signal is submitted.
    pub unsafe fn export(self, device: &Device, semaphore: vk::Semaphore) -> Result<Option<OwnedFd>> {
        let info = vk::SemaphoreGetFdInfoKHR::default().semaphore(semaphore).handle_type(self.handle);
        // SAFETY: the caller's promise. The descriptor that comes back is ours.
        unsafe {
            let fd = device.check(functions(device).get_semaphore_fd(&info))?;
            Ok((fd >= 0).then(|| OwnedFd::from_raw_fd(fd)))
        }
    }
}

/// Makes the next wait for `semaphore` a wait for `file`.
///
/// # Safety
/// `semaphore` is a binary semaphore of `device` that no batch uses, and the device has [`Sharing::SYNC_FILE`].
pub unsafe fn import_sync_file(device: &Device, semaphore: vk::Semaphore, file: OwnedFd) -> Result<()> {
    let info = vk::ImportSemaphoreFdInfoKHR::default()
        .semaphore(semaphore)
        .flags(vk::SemaphoreImportFlags::TEMPORARY)
        .handle_type(Handle::SYNC_FD)
        .fd(file.as_raw_fd());
    // SAFETY: the caller's promise.
    device.check(unsafe { functions(device).import_semaphore_fd(&info) })?;
    // Only success takes the descriptor.
    let _ = file.into_raw_fd();
    Ok(())
}

fn functions(device: &Device) -> external_semaphore_fd::Device {
    external_semaphore_fd::Device::new(&device.instance.raw, &device.raw)
}
