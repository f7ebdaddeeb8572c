//! Images that other Vulkan code on our device makes, or is given.

use std::sync::Arc;

use ash::vk::{self, ImageUsageFlags as Usage};

use super::image::{Backing, describe};
use super::{Gpu, Image, ImageInfo, Role, host_copy, vk_format};
use crate::format::Format;

/// The parts of a `VkImageCreateInfo` that an [`ImageInfo`] does not imply, for an image that we did not describe.
#[derive(Clone, Copy)]
pub(super) struct Creation {
    flags: vk::ImageCreateFlags,
    tiling: vk::ImageTiling,
    usage: Usage,
}

impl Creation {
    pub fn of(create: &vk::ImageCreateInfo) -> Self {
        Self { flags: create.flags, tiling: create.tiling, usage: create.usage }
    }
}

/// The colour format with the bytes and the channels of `raw`. Without `alpha`, a fourth channel is padding.
pub fn format_of(raw: vk::Format, alpha: bool) -> Option<Format> {
    let is_plain = |format: &Format| format.is_color() && !format.is_compressed() && format.bits().red > 0;
    let mut formats = Format::ALL.into_iter().filter(is_plain).filter(|&format| vk_format(format) == raw);
    let with_alpha = formats.clone().find(|format| format.has_alpha() && alpha);
    with_alpha.or_else(|| formats.find(|format| !format.has_alpha())).filter(|_| raw != vk::Format::UNDEFINED)
}

impl Image {
    /// Uses a program's image, or says why that cannot be done. Its contents count as undefined until
    /// [`Recorder::take_over`](super::Recorder::take_over).
    ///
    /// # Safety
    /// `raw` was made from `create` on this device, has memory, and lives as long as batches that use it run.
    pub unsafe fn wrap(
        gpu: &Arc<Gpu>,
        raw: vk::Image,
        create: &vk::ImageCreateInfo,
        format: Format,
    ) -> Result<Arc<Self>, &'static str> {
        let (stored, vk::Extent3D { width, height, .. }) = (gpu.stored(format), create.extent);
        let info = ImageInfo { levels: create.mip_levels, ..ImageInfo::flat(format, [width, height], Role::Texture) };
        let (ours, rest) = describe(&info, &stored);
        if (create.image_type, create.array_layers, create.samples) != (ours.image_type, 1, ours.samples) {
            return Err("the image is not two-dimensional, with one layer and one sample");
        }
        if [width, height, info.levels].contains(&0) || width.max(height) > gpu.limits().texture_size {
            return Err("the image is empty, or larger than a texture can be");
        }
        if stored.raw != create.format || !stored.support.sample {
            return Err("the device cannot sample the image's format");
        }
        if !create.usage.contains(ours.usage) {
            return Err("the image's usage lacks sampling, a transfer direction or colour attachment");
        }
        Ok(Self::assemble(gpu, raw, &info, rest, true, Backing::Wrapped(Creation::of(create))))
    }

    pub fn is_wrapped(&self) -> bool {
        matches!(self.backing, Backing::Wrapped(_))
    }

    /// The Vulkan image, and what it was made from.
    pub fn to_vulkan(&self) -> (vk::Image, vk::ImageCreateInfo<'static>) {
        let (ours, _) = describe(self.info(), &self.stored);
        let Creation { flags, tiling, usage } = match &self.backing {
            Backing::Wrapped(creation) | Backing::DmaBuf(creation, _) => *creation,
            Backing::Owned { .. } => {
                Creation::of(&ours.usage(ours.usage | host_copy::usage(self.info(), &self.stored)))
            }
            Backing::Borrowed { .. } => Creation::of(&ours),
        };
        (self.raw, ours.flags(flags).tiling(tiling).usage(usage))
    }
}
