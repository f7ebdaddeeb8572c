//! Images: the memory of textures, renderbuffers and surfaces.

use std::any::Any;
use std::sync::Arc;

use ash::vk::{self, ImageUsageFlags as Usage};

use super::dma_buf::DmaBuf;
use super::encode::Access;
use super::external::Creation;
use super::formats::Stored;
use super::usage::{Freshness, LastUse};
use super::{Gpu, Result, Support, host_copy};
use crate::format::{Format, Layout};
use crate::vulkan::{self, Device, Memory};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    Flat,
    Cube,
    Array,
    Volume,
}

/// What an image is mostly used for, which decides the layout that it rests in. The other use costs more.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Sampled. Drawing to it takes two layout transitions.
    Texture,
    /// Drawn to. Sampling it takes a copy.
    Target,
    /// Likewise, with its first row at the top, as window systems want it.
    Window,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ImageInfo {
    pub format: Format,
    pub shape: Shape,
    /// The third is 1, the 6 faces, the layers or the depth. None is 0.
    pub size: [u32; 3],
    pub levels: u32,
    pub samples: u32,
    pub role: Role,
    /// Whether it starts as zeros, and not as whatever its memory held.
    pub zeroed: bool,
}

impl ImageInfo {
    pub fn flat(format: Format, [width, height]: [u32; 2], role: Role) -> Self {
        Self { format, shape: Shape::Flat, size: [width, height, 1], levels: 1, samples: 1, role, zeroed: false }
    }

    pub fn level_size(&self, level: u32) -> [u32; 3] {
        let [width, height, depth] = self.size.map(|length| length.checked_shr(level).unwrap_or(0).max(1));
        [width, height, if self.shape == Shape::Volume { depth } else { self.size[2] }]
    }

    /// The size of the first level, when kept in `stored`.
    fn bytes(&self, stored: Format) -> usize {
        Layout::tight(stored, self.size).span(self.size).saturating_mul(self.samples as usize)
    }

    pub(super) fn layers(&self) -> u32 {
        if self.shape == Shape::Volume { 1 } else { self.size[2] }
    }
}

/// A box in one level of an image. Its z counts faces, layers or slices.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Region {
    pub level: u32,
    pub offset: [u32; 3],
    pub size: [u32; 3],
}

/// One two-dimensional part of an image.
#[derive(Clone)]
pub struct Plane {
    pub image: Arc<Image>,
    pub level: u32,
    pub layer: u32,
}

impl Plane {
    pub fn size(&self) -> [u32; 2] {
        let [width, height, _] = self.image.level_size(self.level);
        [width, height]
    }
}

pub struct Image {
    info: ImageInfo,
    pub(super) raw: vk::Image,
    pub(super) stored: Stored,
    /// The state of every level between batches, and between the commands that need another.
    pub(super) rest: Access,
    /// The first batch to reach a queue gives it a layout.
    pub(super) fresh: Freshness,
    pub(super) last_use: LastUse,
    pub(super) device: Arc<Device>,
    pub(super) backing: Backing,
}

pub(super) enum Backing {
    Owned {
        _memory: Memory,
    },
    Borrowed {
        _owner: Arc<dyn Any + Send + Sync>,
    },
    /// A program's own.
    Wrapped(Creation),
    DmaBuf(Creation, Box<DmaBuf>),
}

impl Image {
    pub fn new(gpu: &Arc<Gpu>, info: &ImageInfo) -> Result<Arc<Self>> {
        let (device, stored) = (gpu.device(), gpu.stored(info.format));
        if info.bytes(stored.format) as u64 >= device.adapter.max_allocation {
            return Err(vulkan::Error::OutOfMemory.into());
        }
        let (mut create, rest) = describe(info, &stored);
        create.usage |= host_copy::usage(info, &stored);
        // SAFETY: the format supports this usage. The image is new, and is destroyed again if it gets no memory.
        let (raw, memory) = unsafe {
            let raw = device.check(device.raw.create_image(&create, None))?;
            (raw, Memory::for_image(device, raw).inspect_err(|_| device.raw.destroy_image(raw, None))?)
        };
        Ok(Self::assemble(gpu, raw, info, rest, true, Backing::Owned { _memory: memory }))
    }

    /// An image of a swapchain, as the destination of [`Recorder::present`](super::Recorder::present).
    ///
    /// # Safety
    /// `raw` has this format and size, is a transfer destination, and lives as long as batches that use it run.
    pub unsafe fn swapchain(
        gpu: &Arc<Gpu>,
        raw: vk::Image,
        format: Format,
        size: [u32; 2],
        owner: Arc<dyn Any + Send + Sync>,
    ) -> Arc<Self> {
        let info = ImageInfo::flat(format, size, Role::Window);
        Self::assemble(gpu, raw, &info, Access::PRESENT, false, Backing::Borrowed { _owner: owner })
    }

    pub(super) fn assemble(
        gpu: &Gpu,
        raw: vk::Image,
        info: &ImageInfo,
        rest: Access,
        fresh: bool,
        backing: Backing,
    ) -> Arc<Self> {
        Arc::new(Self {
            info: *info,
            raw,
            stored: gpu.stored(info.format),
            rest,
            fresh: Freshness::new(fresh),
            last_use: LastUse::default(),
            device: gpu.device().clone(),
            backing,
        })
    }

    pub fn info(&self) -> &ImageInfo {
        &self.info
    }

    pub fn level_size(&self, level: u32) -> [u32; 3] {
        self.info.level_size(level)
    }

    pub(super) fn whole(&self, level: u32) -> Region {
        Region { level, offset: [0; 3], size: self.level_size(level) }
    }

    pub fn is_top_down(&self) -> bool {
        self.info.role == Role::Window
    }

    /// Where the image keeps a region whose y counts from the bottom, as GL's does. Its rows may be in reverse.
    pub fn orient(&self, mut region: Region) -> Region {
        if self.is_top_down() {
            region.offset[1] = self.info.size[1] - region.offset[1] - region.size[1];
        }
        region
    }

    pub(super) fn bytes(&self) -> usize {
        self.info.bytes(self.stored.format)
    }

    pub(super) fn support(&self) -> Support {
        self.stored.support
    }

    /// Whether shaders can read it where it rests.
    pub(super) fn rests_sampled(&self) -> bool {
        self.rest.access.contains(vk::AccessFlags2::SHADER_SAMPLED_READ)
    }

    /// A region's layers and its first texel, as Vulkan splits them.
    pub(super) fn locate(
        &self,
        region: &Region,
        aspects: vk::ImageAspectFlags,
    ) -> (vk::ImageSubresourceLayers, vk::Offset3D) {
        let [x, y, z] = region.offset;
        let (z, layer, layers) = if self.info.shape == Shape::Volume { (z, 0, 1) } else { (0, z, region.size[2]) };
        let layers = vk::ImageSubresourceLayers {
            aspect_mask: aspects,
            mip_level: region.level,
            base_array_layer: layer,
            layer_count: layers,
        };
        (layers, vk::Offset3D { x: x as i32, y: y as i32, z: z as i32 })
    }

    /// A region's size in texels, in which layers do not count.
    pub(super) fn extent(&self, [width, height, depth]: [u32; 3]) -> vk::Extent3D {
        vk::Extent3D { width, height, depth: if self.info.shape == Shape::Volume { depth } else { 1 } }
    }

    pub(super) fn levels(&self, levels: std::ops::Range<u32>) -> vk::ImageSubresourceRange {
        vk::ImageSubresourceRange {
            aspect_mask: self.stored.aspects(),
            base_mip_level: levels.start,
            level_count: levels.end - levels.start,
            base_array_layer: 0,
            layer_count: vk::REMAINING_ARRAY_LAYERS,
        }
    }
}

impl Drop for Image {
    fn drop(&mut self) {
        if let Backing::Owned { .. } = self.backing {
            // SAFETY: no view or batch holds it any more.
            unsafe { self.device.raw.destroy_image(self.raw, None) };
        }
    }
}

/// The Vulkan image for `info`, and the state that it rests in.
pub(super) fn describe(info: &ImageInfo, stored: &Stored) -> (vk::ImageCreateInfo<'static>, Access) {
    let is_color = stored.format.is_color();
    let sampled = info.role == Role::Texture && info.samples == 1 && stored.support.sample;
    let mut usage = Usage::TRANSFER_SRC | Usage::TRANSFER_DST;
    let mut flags = vk::ImageCreateFlags::empty();
    if sampled {
        usage |= Usage::SAMPLED;
    }
    if stored.support.render {
        usage |= if is_color { Usage::COLOR_ATTACHMENT } else { Usage::DEPTH_STENCIL_ATTACHMENT };
    }
    match info.shape {
        Shape::Cube => flags |= vk::ImageCreateFlags::CUBE_COMPATIBLE,
        Shape::Volume if stored.support.render => flags |= vk::ImageCreateFlags::TYPE_2D_ARRAY_COMPATIBLE,
        _ => {}
    }
    let [width, height, depth] = info.size;
    let create = vk::ImageCreateInfo::default()
        .flags(flags)
        .image_type(if info.shape == Shape::Volume { vk::ImageType::TYPE_3D } else { vk::ImageType::TYPE_2D })
        .format(stored.raw)
        .extent(vk::Extent3D { width, height, depth: depth / info.layers() })
        .mip_levels(info.levels)
        .array_layers(info.layers())
        .samples(vk::SampleCountFlags::from_raw(info.samples))
        .usage(usage);
    (create, if sampled { Access::SAMPLED } else { Access::attachment(is_color) })
}
