//! Uploads that the host writes straight to an idle image, with no staging buffer and no GPU command.

use ash::vk;

use super::formats::Stored;
use super::image::{Backing, describe};
use super::{Gpu, Image, ImageInfo, Region, Result, Role, Shape};
use crate::format::{Format, Layout};
use crate::vulkan::Device;

/// Whether flat textures that are kept in this way can be written by the host at no cost to the GPU.
pub(super) fn is_free_for(device: &Device, stored: &Stored) -> bool {
    let is_plain = stored.format.is_color() && stored.support.sample && !stored.pads_alpha;
    if !(device.adapter.capabilities.host_image_copy && is_plain) {
        return false;
    }
    let (create, _) = describe(&ImageInfo::flat(stored.format, [1, 1], Role::Texture), stored);
    let question = vk::PhysicalDeviceImageFormatInfo2::default()
        .format(create.format)
        .ty(create.image_type)
        .usage(create.usage | vk::ImageUsageFlags::HOST_TRANSFER_EXT);
    let mut cost = vk::HostImageCopyDevicePerformanceQueryEXT::default();
    let mut answer = vk::ImageFormatProperties2::default().push_next(&mut cost);
    // SAFETY: the device has the extension that the usage and the chain belong to.
    let asked = unsafe {
        device.instance.raw.get_physical_device_image_format_properties2(device.adapter.raw, &question, &mut answer)
    };
    let largest = answer.image_format_properties.max_extent;
    asked.is_ok()
        && largest.width.min(largest.height) >= device.adapter.properties.limits.max_image_dimension2_d
        && cost.optimal_device_access == vk::TRUE
}

/// The usage that an image of our own needs beyond what `describe` gives it.
pub(super) fn usage(info: &ImageInfo, stored: &Stored) -> vk::ImageUsageFlags {
    // The GPU clears a zeroed image when it first uses it, which would be after the host's write.
    let suits = (info.shape, info.role, info.samples, info.zeroed) == (Shape::Flat, Role::Texture, 1, false);
    if suits && stored.host_copy { vk::ImageUsageFlags::HOST_TRANSFER_EXT } else { vk::ImageUsageFlags::empty() }
}

/// The row length that Vulkan is told, in texels, if it can read the data as it is.
fn row_length(stored: Format, size: [u32; 3], layout: Layout) -> Option<u32> {
    let texel = stored.row_bytes(1);
    match layout.row_pitch {
        _ if layout.format != stored => None,
        pitch if pitch == stored.row_bytes(size[0]) => Some(0),
        pitch if !stored.is_compressed() && pitch % texel == 0 && pitch > stored.row_bytes(size[0]) => {
            i32::try_from(pitch).ok().map(|_| (pitch / texel) as u32)
        }
        _ => None,
    }
}

impl Image {
    pub(super) fn is_host_writable(&self) -> bool {
        matches!(self.backing, Backing::Owned { .. }) && !usage(self.info(), &self.stored).is_empty()
    }

    /// Writes the data if it needs no conversion and the image allows it, and says whether it did.
    ///
    /// # Safety
    /// No batch that uses the image is open or unfinished.
    pub(super) unsafe fn write_on_host(&self, gpu: &Gpu, region: Region, data: &[u8], layout: Layout) -> Result<bool> {
        let row_length = row_length(self.stored.format, region.size, layout).filter(|_| self.is_host_writable());
        let Some(row_length) = row_length else { return Ok(false) };
        if self.fresh.claim() {
            let transition = vk::HostImageLayoutTransitionInfoEXT::default()
                .image(self.raw)
                .new_layout(self.rest.layout)
                .subresource_range(self.levels(0..self.info().levels));
            // SAFETY: the image is idle and has no layout yet, and the device lists the new one for host copies.
            let moved = self.device.check(unsafe { gpu.host_copy.transition_image_layout(&[transition]) });
            self.fresh.conclude(moved.is_ok());
            moved?;
        }
        let (layers, start) = self.locate(&region, vk::ImageAspectFlags::COLOR);
        let regions = [vk::MemoryToImageCopyEXT::default()
            .host_pointer(data[..layout.span(region.size)].as_ptr().cast())
            .memory_row_length(row_length)
            .image_subresource(layers)
            .image_offset(start)
            .image_extent(self.extent(region.size))];
        let copy = vk::CopyMemoryToImageInfoEXT::default()
            .dst_image(self.raw)
            .dst_image_layout(self.rest.layout)
            .regions(&regions);
        // SAFETY: the image is idle and at rest, and the data covers the region.
        self.device.check(unsafe { gpu.host_copy.copy_memory_to_image(&copy) })?;
        Ok(true)
    }
}
