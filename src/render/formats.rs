//! Which Vulkan format holds each of ours, and what stands in where the device lacks it.

use ash::vk::{self, FormatFeatureFlags as Feature};

use super::{Channel, host_copy};
use crate::format::Format;
use crate::vulkan::Device;

macro_rules! formats {
    ($($format:ident: $vulkan:ident $(| $fallback:ident)*,)*) => {
        /// The Vulkan format with the same bytes, or `UNDEFINED` where we use none.
        pub fn vk_format(format: Format) -> vk::Format {
            match format {
                $(Format::$format => vk::Format::$vulkan,)*
            }
        }

        /// The formats that can hold `format` without loss, best first.
        fn candidates(format: Format) -> &'static [Format] {
            match format {
                $(Format::$format => &[Format::$format $(, Format::$fallback)*],)*
            }
        }
    };
}

// Hardly any GPU has three-channel formats, and those that do are slow at them, so they are always padded.
formats! {
    R8: R8_UNORM, Rg8: R8G8_UNORM, Rgb8: UNDEFINED | Rgba8, Rgba8: R8G8B8A8_UNORM,
    Bgra8: B8G8R8A8_UNORM, Bgrx8: B8G8R8A8_UNORM, Rgbx8: R8G8B8A8_UNORM,
    Srgb8: UNDEFINED | Srgb8Alpha8, Srgb8Alpha8: R8G8B8A8_SRGB, Sbgr8Alpha8: B8G8R8A8_SRGB,
    R8Snorm: R8_SNORM, Rg8Snorm: R8G8_SNORM, Rgb8Snorm: UNDEFINED | Rgba8Snorm, Rgba8Snorm: R8G8B8A8_SNORM,
    R16: R16_UNORM, Rg16: R16G16_UNORM, Rgba16: R16G16B16A16_UNORM, Rgb16: UNDEFINED | Rgba16,
    R16Snorm: R16_SNORM, Rg16Snorm: R16G16_SNORM, Rgb16Snorm: UNDEFINED | Rgba16Snorm, Rgba16Snorm: R16G16B16A16_SNORM,
    Rgb565: R5G6B5_UNORM_PACK16, Rgba4: R4G4B4A4_UNORM_PACK16 | Rgba8, Rgb5A1: R5G5B5A1_UNORM_PACK16 | Rgba8,
    Rgb10A2: A2B10G10R10_UNORM_PACK32, Rgb10A2Ui: A2B10G10R10_UINT_PACK32 | Rgba16Ui,
    Rg11B10F: B10G11R11_UFLOAT_PACK32 | Rgba16F, Rgb9E5: E5B9G9R9_UFLOAT_PACK32,
    R16F: R16_SFLOAT, Rg16F: R16G16_SFLOAT, Rgb16F: UNDEFINED | Rgba16F, Rgba16F: R16G16B16A16_SFLOAT,
    R32F: R32_SFLOAT, Rg32F: R32G32_SFLOAT, Rgb32F: UNDEFINED | Rgba32F, Rgba32F: R32G32B32A32_SFLOAT,
    R8I: R8_SINT, Rg8I: R8G8_SINT, Rgb8I: UNDEFINED | Rgba8I, Rgba8I: R8G8B8A8_SINT,
    R8Ui: R8_UINT, Rg8Ui: R8G8_UINT, Rgb8Ui: UNDEFINED | Rgba8Ui, Rgba8Ui: R8G8B8A8_UINT,
    R16I: R16_SINT, Rg16I: R16G16_SINT, Rgb16I: UNDEFINED | Rgba16I, Rgba16I: R16G16B16A16_SINT,
    R16Ui: R16_UINT, Rg16Ui: R16G16_UINT, Rgb16Ui: UNDEFINED | Rgba16Ui, Rgba16Ui: R16G16B16A16_UINT,
    R32I: R32_SINT, Rg32I: R32G32_SINT, Rgb32I: UNDEFINED | Rgba32I, Rgba32I: R32G32B32A32_SINT,
    R32Ui: R32_UINT, Rg32Ui: R32G32_UINT, Rgb32Ui: UNDEFINED | Rgba32Ui, Rgba32Ui: R32G32B32A32_UINT,
    Alpha8: R8_UNORM, Luminance8: R8_UNORM, LuminanceAlpha8: R8G8_UNORM,
    Alpha16F: R16_SFLOAT, Luminance16F: R16_SFLOAT, LuminanceAlpha16F: R16G16_SFLOAT,
    Alpha32F: R32_SFLOAT, Luminance32F: R32_SFLOAT, LuminanceAlpha32F: R32G32_SFLOAT,
    Depth16: D16_UNORM, Depth24: X8_D24_UNORM_PACK32 | Depth32F, Depth32: UNDEFINED | Depth32F, Depth32F: D32_SFLOAT,
    Stencil8: S8_UINT | Depth24Stencil8 | Depth32FStencil8,
    Depth24Stencil8: D24_UNORM_S8_UINT | Depth32FStencil8, Depth32FStencil8: D32_SFLOAT_S8_UINT,
    Etc2Rgb8: ETC2_R8G8B8_UNORM_BLOCK | Rgba8, Etc2Srgb8: ETC2_R8G8B8_SRGB_BLOCK | Srgb8Alpha8,
    Etc2Rgb8A1: ETC2_R8G8B8A1_UNORM_BLOCK | Rgba8, Etc2Srgb8A1: ETC2_R8G8B8A1_SRGB_BLOCK | Srgb8Alpha8,
    Etc2Rgba8: ETC2_R8G8B8A8_UNORM_BLOCK | Rgba8, Etc2Srgb8Alpha8: ETC2_R8G8B8A8_SRGB_BLOCK | Srgb8Alpha8,
    EacR11: EAC_R11_UNORM_BLOCK | R16 | R16F, EacR11Snorm: EAC_R11_SNORM_BLOCK | R16Snorm | R16F,
    EacRg11: EAC_R11G11_UNORM_BLOCK | Rg16 | Rg16F, EacRg11Snorm: EAC_R11G11_SNORM_BLOCK | Rg16Snorm | Rg16F,
    Dxt1Rgb: BC1_RGB_UNORM_BLOCK, Dxt1Rgba: BC1_RGBA_UNORM_BLOCK, Dxt3: BC2_UNORM_BLOCK, Dxt5: BC3_UNORM_BLOCK,
}

/// What images of a format can do, fallbacks included.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Support {
    pub sample: bool,
    pub render: bool,
    pub blend: bool,
    pub filter: bool,
    pub multisample: bool,
    /// Whether `vkCmdBlitImage` goes from and to it.
    pub(super) blit: bool,
}

/// How a format is kept on one device.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stored {
    /// The layout of the bytes that copies move.
    pub format: Format,
    pub raw: vk::Format,
    pub support: Support,
    /// The image has an alpha channel that the format lacks. It starts as 1, and nothing writes another value.
    pub pads_alpha: bool,
    /// Flat textures can be written by the host.
    pub host_copy: bool,
}

impl Stored {
    pub fn choose(device: &Device, format: Format) -> Self {
        let rank = |stored: &Self| match format.is_compressed() {
            true => Support { sample: stored.support.sample, filter: stored.support.filter, ..Support::default() },
            // A format is not worth trading for one that merely blits, nor a depth format for one that filters.
            false => Support { filter: stored.support.filter && format.is_color(), blit: false, ..stored.support },
        };
        let options = candidates(format).iter().map(|&stored| Self {
            format: stored,
            raw: vk_format(stored),
            support: support(device, stored),
            pads_alpha: !format.has_alpha() && (stored.has_alpha() || matches!(stored, Format::Bgrx8 | Format::Rgbx8)),
            host_copy: false,
        });
        let mut best = options.rev().max_by_key(rank).expect("every format is its own first candidate");
        best.support.render &= !format.is_compressed();
        Self { host_copy: host_copy::is_free_for(device, &best), ..best }
    }

    pub fn aspects(&self) -> vk::ImageAspectFlags {
        aspects(self.format)
    }
}

fn support(device: &Device, format: Format) -> Support {
    let (adapter, raw) = (device.adapter, vk_format(format));
    let is_bc = matches!(format, Format::Dxt1Rgb | Format::Dxt1Rgba | Format::Dxt3 | Format::Dxt5);
    let enabled = if is_bc { adapter.capabilities.bc } else { adapter.capabilities.etc2 };
    if raw == vk::Format::UNDEFINED || (format.is_compressed() && !enabled) {
        return Support::default();
    }
    // SAFETY: the format is one of Vulkan 1.0.
    let properties = unsafe { device.instance.raw.get_physical_device_format_properties(adapter.raw, raw) };
    let has = |features| {
        properties.optimal_tiling_features.contains(features | Feature::TRANSFER_SRC | Feature::TRANSFER_DST)
    };
    let render = has(Feature::COLOR_ATTACHMENT) || has(Feature::DEPTH_STENCIL_ATTACHMENT);
    Support {
        sample: has(Feature::SAMPLED_IMAGE),
        filter: has(Feature::SAMPLED_IMAGE_FILTER_LINEAR),
        render,
        blit: has(Feature::BLIT_SRC | Feature::BLIT_DST),
        blend: has(Feature::COLOR_ATTACHMENT_BLEND),
        // Vulkan promises four samples for every attachment format but the integer ones.
        multisample: render && !(format.is_color() && format.is_integer()),
    }
}

pub(super) fn aspects(format: Format) -> vk::ImageAspectFlags {
    match (format.has_depth(), format.has_stencil()) {
        (false, false) => vk::ImageAspectFlags::COLOR,
        (true, false) => vk::ImageAspectFlags::DEPTH,
        (false, true) => vk::ImageAspectFlags::STENCIL,
        (true, true) => vk::ImageAspectFlags::DEPTH | vk::ImageAspectFlags::STENCIL,
    }
}

/// Where a shader finds red, green, blue and alpha among the stored channels.
pub(super) fn read_swizzle(format: Format) -> [Channel; 4] {
    use Channel::{Alpha, Blue, Green, One, Red, Zero};
    let bits = format.bits();
    match (bits.red > 0, bits.luminance > 0, format.has_alpha()) {
        _ if !format.is_color() => [Red, Zero, Zero, One],
        (false, true, true) => [Red, Red, Red, Green],
        (false, true, false) => [Red, Red, Red, One],
        (false, false, true) if !format.is_compressed() => [Zero, Zero, Zero, Red],
        (_, _, true) => [Red, Green, Blue, Alpha],
        (_, _, false) => [Red, Green, Blue, One],
    }
}

/// Which part of a colour each stored channel takes: the inverse of [`read_swizzle`].
pub(super) fn write_swizzle(format: Format) -> [Channel; 4] {
    use Channel::{Alpha, Green, One, Red, Zero};
    match read_swizzle(format) {
        [.., Red] => [Alpha, Zero, Zero, One],
        [.., Green] => [Red, Alpha, Zero, One],
        _ => Channel::IDENTITY,
    }
}
