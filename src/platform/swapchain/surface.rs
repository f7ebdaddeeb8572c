//! A Vulkan surface, and the choice among what it offers.

use std::sync::Arc;

use ash::vk::{self, CompositeAlphaFlagsKHR as Alpha, PresentModeKHR as Mode};

use crate::format::{Format, Kind};
use crate::platform::window::NativeWindow;
use crate::platform::{Error, Result};
use crate::render::{self, Gpu};
use crate::vulkan::Adapter;

/// What keeps a program from drawing frames faster than they are shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pacing {
    None,
    /// The swapchain, at the display's refresh rate.
    Refresh,
    /// The window system's own callbacks. Presenting must never wait for the compositor.
    External,
}

pub struct Surface {
    pub(super) gpu: Arc<Gpu>,
    pub(super) functions: ash::khr::swapchain::Device,
    pub(super) format: Format,
    queries: ash::khr::surface::Instance,
    raw: vk::SurfaceKHR,
    modes: Vec<Mode>,
    has_alpha: bool,
}

impl Surface {
    pub(in crate::platform) fn new(gpu: &Arc<Gpu>, native: &dyn NativeWindow, color: Format) -> Result<Self> {
        let device = gpu.device();
        let (instance, adapter) = (device.instance, device.adapter);
        let mut surface = Self {
            gpu: gpu.clone(),
            functions: ash::khr::swapchain::Device::new(&instance.raw, &device.raw),
            format: color,
            queries: ash::khr::surface::Instance::new(&instance.entry, &instance.raw),
            raw: device.check(native.create_surface(instance))?,
            modes: Vec::new(),
            has_alpha: color.has_alpha(),
        };
        let Self { queries, raw, .. } = &surface;
        // SAFETY: the surface and the adapter are of one instance, and support is checked before the other queries.
        let (formats, modes) = unsafe {
            if !device.check(queries.get_physical_device_surface_support(adapter.raw, adapter.queue_family, *raw))? {
                return Err(Error::Mismatch("the Vulkan device cannot present to this window"));
            }
            (
                device.check(queries.get_physical_device_surface_formats(adapter.raw, *raw))?,
                device.check(queries.get_physical_device_surface_present_modes(adapter.raw, *raw))?,
            )
        };
        surface.format = choose_format(color, &formats).ok_or(Error::Mismatch("the window has no usable format"))?;
        surface.modes = modes;
        Ok(surface)
    }

    pub fn adapter(&self) -> &Adapter {
        self.gpu.device().adapter
    }

    pub fn size(&self) -> Result<[u32; 2]> {
        let vk::Extent2D { width, height } = self.capabilities()?.current_extent;
        Ok([width, height])
    }

    fn capabilities(&self) -> Result<vk::SurfaceCapabilitiesKHR> {
        let device = self.gpu.device();
        // SAFETY: `new` saw that the adapter supports the surface.
        let result = unsafe { self.queries.get_physical_device_surface_capabilities(device.adapter.raw, self.raw) };
        Ok(device.check(result)?)
    }

    pub(super) fn mode(&self, pacing: Pacing) -> Mode {
        let wanted: &[Mode] = match pacing {
            Pacing::None => &[Mode::IMMEDIATE, Mode::MAILBOX],
            Pacing::Refresh => &[],
            Pacing::External => &[Mode::MAILBOX, Mode::IMMEDIATE],
        };
        wanted.iter().copied().find(|mode| self.modes.contains(mode)).unwrap_or(Mode::FIFO)
    }

    /// Describes a swapchain for frames of this size. Where the window dictates another size, that one wins.
    pub(super) fn describe(&self, size: [u32; 2], pacing: Pacing) -> Result<vk::SwapchainCreateInfoKHR<'static>> {
        let offered = self.capabilities()?;
        if !offered.supported_usage_flags.contains(vk::ImageUsageFlags::TRANSFER_DST) {
            return Err(Error::Mismatch("the Vulkan driver cannot copy to this window"));
        }
        let (least, most) = (offered.min_image_extent, offered.max_image_extent);
        let extent = match offered.current_extent {
            vk::Extent2D { width: u32::MAX, .. } => vk::Extent2D {
                width: size[0].max(least.width).min(most.width),
                height: size[1].max(least.height).min(most.height),
            },
            current => current,
        };
        let most_images = if offered.max_image_count == 0 { u32::MAX } else { offered.max_image_count };
        let alphas = match self.has_alpha {
            true => [Alpha::PRE_MULTIPLIED, Alpha::INHERIT, Alpha::POST_MULTIPLIED, Alpha::OPAQUE],
            false => [Alpha::OPAQUE, Alpha::INHERIT, Alpha::PRE_MULTIPLIED, Alpha::POST_MULTIPLIED],
        };
        let alpha = alphas.into_iter().find(|&alpha| offered.supported_composite_alpha.contains(alpha));
        let upright = vk::SurfaceTransformFlagsKHR::IDENTITY;
        let transform =
            if offered.supported_transforms.contains(upright) { upright } else { offered.current_transform };
        Ok(vk::SwapchainCreateInfoKHR::default()
            .surface(self.raw)
            .min_image_count(offered.min_image_count.max(3).min(most_images))
            .image_format(render::vk_format(self.format))
            .image_color_space(vk::ColorSpaceKHR::SRGB_NONLINEAR)
            .image_extent(extent)
            .image_array_layers(1)
            .image_usage(vk::ImageUsageFlags::TRANSFER_DST)
            .pre_transform(transform)
            .composite_alpha(alpha.unwrap_or(Alpha::OPAQUE))
            .present_mode(self.mode(pacing))
            .clipped(true))
    }
}

impl Drop for Surface {
    fn drop(&mut self) {
        // SAFETY: each swapchain holds a reference to its surface, so none is left.
        unsafe { self.queries.destroy_surface(self.raw, None) }
    }
}

/// A copy decodes and encodes sRGB, so the stored values survive only between formats that agree on it.
fn choose_format(color: Format, offered: &[vk::SurfaceFormatKHR]) -> Option<Format> {
    let wanted: &[Format] = match color.kind() {
        _ if color.is_srgb() => &[Format::Sbgr8Alpha8, Format::Srgb8Alpha8],
        Kind::Float => &[Format::Rgba16F, Format::Bgra8, Format::Rgba8],
        _ if color.bits().red > 8 => &[Format::Rgb10A2, Format::Bgra8, Format::Rgba8],
        _ => &[Format::Bgra8, Format::Rgba8, Format::Rgb10A2, Format::Rgb565],
    };
    wanted.iter().copied().find(|&format| {
        let (format, color_space) = (render::vk_format(format), vk::ColorSpaceKHR::SRGB_NONLINEAR);
        offered.contains(&vk::SurfaceFormatKHR { format, color_space })
    })
}
