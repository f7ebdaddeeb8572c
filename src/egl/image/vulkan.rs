//! `EGL_ANGLE_vulkan_image`.

use std::sync::Arc;

use ash::vk::{self, Handle as _};

use crate::egl::handle::Handle;
use crate::egl::{Attributes, Code, Display, Result, token};
use crate::format::Format;
use crate::gles::token as gl;
use crate::render::{self, Gpu, Image, Shape};

/// # Safety
/// `image` is null or points to an image of the display's device, and the attributes point to what it was made from.
pub(super) unsafe fn import(gpu: &Arc<Gpu>, image: *const vk::Image, list: Attributes) -> Result<Arc<Image>> {
    let half = |name| list.get(name).map(|attribute| u64::from(attribute.value as u32));
    let halves = half(token::VULKAN_IMAGE_CREATE_INFO_HI_ANGLE).zip(half(token::VULKAN_IMAGE_CREATE_INFO_LO_ANGLE));
    let address = halves.map_or(0, |(high, low)| high << 32 | low) as usize;
    // SAFETY: the caller's promise.
    let (raw, create) = unsafe { (image.as_ref(), (address as *const vk::ImageCreateInfo).as_ref()) };
    let raw =
        raw.filter(|raw| !raw.is_null()).ok_or_else(|| Code::BadParameter.because("the buffer names no image"))?;
    let create = create.filter(|create| create.s_type == vk::StructureType::IMAGE_CREATE_INFO);
    let create = create.ok_or_else(|| Code::BadParameter.because("the attributes name no VkImageCreateInfo"))?;

    let wanted = list.get(token::TEXTURE_INTERNAL_FORMAT_ANGLE).map_or(gl::NONE, |attribute| attribute.token());
    let format = render::format_of(create.format, wanted != gl::RGB).filter(|&format| can_be_read_as(format, wanted));
    let format = format.ok_or_else(|| Code::BadParameter.because("GL has no such format for the image"))?;
    // SAFETY: the caller's promise. The specification has the program keep the image alive.
    unsafe { Image::wrap(gpu, *raw, create, format) }.map_err(|reason| Code::BadParameter.because(reason))
}

fn can_be_read_as(format: Format, internal_format: u32) -> bool {
    match internal_format {
        gl::NONE => true,
        gl::RGBA => format.has_alpha(),
        gl::RGB => format.bits().blue > 0,
        gl::BGRA_EXT => matches!(format, Format::Bgra8 | Format::Sbgr8Alpha8),
        gl::RGB10_A2 => format == Format::Rgb10A2,
        gl::RED => matches!(format, Format::R8 | Format::R16),
        gl::RG => matches!(format, Format::Rg8 | Format::Rg16),
        gl::R16_EXT => format == Format::R16,
        gl::RG16_EXT => format == Format::Rg16,
        _ => false,
    }
}

/// `eglExportVkImageANGLE`. The call has no way to name a level or a layer, so the image must start at the first.
pub fn export(display: &Display, image: Handle) -> Result<(vk::Image, vk::ImageCreateInfo<'static>)> {
    let plane = super::get(display.id(), image)?.plane;
    let is_whole = plane.level == 0 && plane.image.info().shape == Shape::Flat;
    Code::BadAccess.unless(is_whole, "the image is only a part of its VkImage")?;
    Ok(plane.image.to_vulkan())
}
