//! Images in Linux dma-bufs, through `VK_EXT_image_drm_format_modifier`.

use std::fs::File;
use std::io::{Seek, SeekFrom};
use std::os::fd::{AsRawFd, FromRawFd, IntoRawFd, OwnedFd};
use std::sync::Arc;

use ash::vk::{self, ExternalMemoryFeatureFlags as Direction, FormatFeatureFlags as Feature};
use ash::{ext, khr};

use super::encode::Access;
use super::external::Creation;
use super::image::{Backing, describe};
use super::{Gpu, Image, ImageInfo, Role};
use crate::format::Format;
use crate::vulkan::{self, Device};

const HANDLE: vk::ExternalMemoryHandleTypeFlags = vk::ExternalMemoryHandleTypeFlags::DMA_BUF_EXT;

/// `DRM_FORMAT_MOD_LINEAR`.
pub const LINEAR: u64 = 0;

/// The codes of `drm_fourcc.h`. An import takes the first row with its code.
const FOURCCS: &[(&[u8; 4], Format)] = &[
    (b"AR24", Format::Bgra8),
    (b"XR24", Format::Bgrx8),
    (b"AB24", Format::Rgba8),
    (b"XB24", Format::Rgbx8),
    (b"RG16", Format::Rgb565),
    (b"AB30", Format::Rgb10A2),
    (b"AB48", Format::Rgba16),
    (b"AB4H", Format::Rgba16F),
    (b"R8  ", Format::R8),
    (b"GR88", Format::Rg8),
    (b"R16 ", Format::R16),
    (b"GR32", Format::Rg16),
    (b"XB24", Format::Rgb8),
];

/// Where the pixels are in a dma-buf.
#[derive(Clone, Debug)]
pub struct DmaBufLayout {
    pub fourcc: u32,
    pub modifier: u64,
    /// An RGB format has one, and its modifier may add more.
    pub planes: Vec<DmaBufPlane>,
}

#[derive(Clone, Copy, Debug)]
pub struct DmaBufPlane {
    pub offset: u64,
    pub pitch: u64,
}

#[derive(Debug, thiserror::Error)]
pub enum DmaBufError {
    #[error("the device does not take this format, modifier and size")]
    Unsupported,
    #[error("the modifier has {0} plane(s)")]
    Planes(usize),
    #[error("the offsets and pitches suit neither the buffer nor the device")]
    Layout,
    #[error("the file is not a dma-buf that the device can use")]
    File,
    #[error(transparent)]
    Device(#[from] vulkan::Error),
}

impl Gpu {
    pub fn has_dma_bufs(&self) -> bool {
        let needed = [
            khr::external_memory_fd::NAME,
            ext::external_memory_dma_buf::NAME,
            ext::image_drm_format_modifier::NAME,
            ext::queue_family_foreign::NAME,
        ];
        needed.iter().all(|name| self.device().adapter.has_extension(name))
    }

    /// The codes of the formats that can be imported.
    pub fn dma_buf_formats(&self) -> Vec<u32> {
        let rows = FOURCCS.iter().map(|&(code, format)| (u32::from_le_bytes(*code), format));
        let is_offered = |&(code, format): &(u32, Format)| {
            format_of_fourcc(code) == Some(format) && !self.dma_buf_modifiers(code).is_empty()
        };
        rows.filter(is_offered).map(|(code, _)| code).collect()
    }

    /// The modifiers that a format can be imported with.
    pub fn dma_buf_modifiers(&self, fourcc: u32) -> Vec<u64> {
        let tilings = format_of_fourcc(fourcc).map(|format| tilings(self, format, [1, 1], Direction::IMPORTABLE));
        tilings.into_iter().flatten().map(|tiling| tiling.modifier).collect()
    }
}

fn format_of_fourcc(fourcc: u32) -> Option<Format> {
    FOURCCS.iter().find(|(code, _)| u32::from_le_bytes(**code) == fourcc).map(|&(_, format)| format)
}

struct Tiling {
    modifier: u64,
    planes: usize,
}

/// The modifiers with which an image can do all that any other of its format can.
fn tilings(gpu: &Gpu, format: Format, size: [u32; 2], direction: Direction) -> Vec<Tiling> {
    let (device, stored) = (gpu.device(), gpu.stored(format));
    if !gpu.has_dma_bufs() || !stored.support.sample {
        return Vec::new();
    }
    let (instance, adapter) = (&device.instance.raw, device.adapter.raw);
    let query = |room: &mut [vk::DrmFormatModifierPropertiesEXT]| {
        let mut list = vk::DrmFormatModifierPropertiesListEXT::default();
        if !room.is_empty() {
            list = list.drm_format_modifier_properties(room);
        }
        let mut properties = vk::FormatProperties2::default().push_next(&mut list);
        // SAFETY: the device has the extension, and the list's count is that of its room.
        unsafe { instance.get_physical_device_format_properties2(adapter, stored.raw, &mut properties) };
        (properties.format_properties.optimal_tiling_features, list.drm_format_modifier_count as usize)
    };
    let (usual, count) = query(&mut []);
    let mut offered = vec![Default::default(); count];
    query(&mut offered);

    let sampling = Feature::SAMPLED_IMAGE | Feature::SAMPLED_IMAGE_FILTER_LINEAR;
    let drawing = Feature::COLOR_ATTACHMENT | Feature::COLOR_ATTACHMENT_BLEND;
    let needed = usual & (sampling | drawing | Feature::TRANSFER_SRC | Feature::TRANSFER_DST | Feature::BLIT_SRC);
    let (create, _) = describe(&ImageInfo::flat(format, size, Role::Texture), &stored);
    let is_usable = |modifier: u64| {
        let mut handle = vk::PhysicalDeviceExternalImageFormatInfo::default().handle_type(HANDLE);
        let mut tiling = vk::PhysicalDeviceImageDrmFormatModifierInfoEXT::default().drm_format_modifier(modifier);
        let question = vk::PhysicalDeviceImageFormatInfo2::default().format(create.format).ty(create.image_type);
        let question = question.tiling(vk::ImageTiling::DRM_FORMAT_MODIFIER_EXT).usage(create.usage);
        let question = question.push_next(&mut handle).push_next(&mut tiling);
        let mut external = vk::ExternalImageFormatProperties::default();
        let mut answer = vk::ImageFormatProperties2::default().push_next(&mut external);
        // SAFETY: the device has the extensions of both chains.
        let result = unsafe { instance.get_physical_device_image_format_properties2(adapter, &question, &mut answer) };
        let largest = answer.image_format_properties.max_extent;
        result.is_ok()
            && (size[0] <= largest.width && size[1] <= largest.height)
            && external.external_memory_properties.external_memory_features.contains(direction)
    };
    (offered.iter())
        .filter(|it| it.drm_format_modifier_tiling_features.contains(needed) && is_usable(it.drm_format_modifier))
        .map(|it| Tiling { modifier: it.drm_format_modifier, planes: it.drm_format_modifier_plane_count as usize })
        .collect()
}

/// A Vulkan image with memory of its own, both destroyed with this.
pub(super) struct DmaBuf {
    device: Arc<Device>,
    image: vk::Image,
    memory: vk::DeviceMemory,
    layout: DmaBufLayout,
    /// The program's file, for an image that was imported.
    imported: Option<OwnedFd>,
}

impl DmaBuf {
    /// An image with no memory yet. `tiling` names its modifiers.
    fn new(
        gpu: &Gpu,
        info: &ImageInfo,
        layout: DmaBufLayout,
        tiling: &mut impl vk::ExtendsImageCreateInfo,
    ) -> vulkan::Result<(Self, Creation)> {
        let (device, (create, _)) = (gpu.device().clone(), describe(info, &gpu.stored(info.format)));
        let mut handle = vk::ExternalMemoryImageCreateInfo::default().handle_types(HANDLE);
        let create = create.tiling(vk::ImageTiling::DRM_FORMAT_MODIFIER_EXT).push_next(&mut handle).push_next(tiling);
        // SAFETY: `tilings` has offered each modifier for this format, size and usage.
        let image = device.check(unsafe { device.raw.create_image(&create, None) })?;
        Ok((Self { device, image, memory: vk::DeviceMemory::null(), layout, imported: None }, Creation::of(&create)))
    }

    fn needs(&self) -> vk::MemoryRequirements {
        // SAFETY: the image is alive.
        unsafe { self.device.raw.get_image_memory_requirements(self.image) }
    }

    /// Allocates memory of one of `types`, which `handle` imports or makes exportable.
    fn allocate(&mut self, types: u32, handle: &mut impl vk::ExtendsMemoryAllocateInfo) -> vulkan::Result<()> {
        let needs = self.needs();
        let all = (0..).zip(self.device.adapter.memory.memory_types_as_slice());
        let allowed = all.filter(|(index, _)| (types & needs.memory_type_bits) >> index & 1 == 1);
        let best = allowed.min_by_key(|(_, kind)| !kind.property_flags.contains(vk::MemoryPropertyFlags::DEVICE_LOCAL));
        let (index, _) = best.ok_or(vulkan::Error::Call(vk::Result::ERROR_INVALID_EXTERNAL_HANDLE))?;
        let mut dedicated = vk::MemoryDedicatedAllocateInfo::default().image(self.image);
        let info = vk::MemoryAllocateInfo::default().allocation_size(needs.size).memory_type_index(index);
        let info = info.push_next(&mut dedicated).push_next(handle);
        // SAFETY: the size and the type are those that the image asks for.
        self.memory = self.device.check(unsafe { self.device.raw.allocate_memory(&info, None) })?;
        Ok(())
    }

    /// Where the driver has put the first `count` planes.
    fn planes(&self, count: usize) -> Vec<DmaBufPlane> {
        let plane = |index| {
            let aspect = vk::ImageAspectFlags::from_raw(vk::ImageAspectFlags::MEMORY_PLANE_0_EXT.as_raw() << index);
            let part = vk::ImageSubresource::default().aspect_mask(aspect);
            // SAFETY: the image's modifier has this plane.
            let layout = unsafe { self.device.raw.get_image_subresource_layout(self.image, part) };
            DmaBufPlane { offset: layout.offset, pitch: layout.row_pitch }
        };
        (0..count).map(plane).collect()
    }

    fn files(&self) -> khr::external_memory_fd::Device {
        khr::external_memory_fd::Device::new(&self.device.instance.raw, &self.device.raw)
    }

    fn into_image(self, gpu: &Gpu, info: &ImageInfo, creation: Creation) -> vulkan::Result<Arc<Image>> {
        // SAFETY: the memory was allocated for this image alone.
        self.device.check(unsafe { self.device.raw.bind_image_memory(self.image, self.memory, 0) })?;
        let (raw, fresh) = (self.image, self.imported.is_none());
        Ok(Image::assemble(gpu, raw, info, Access::SHARED, fresh, Backing::DmaBuf(creation, Box::new(self))))
    }
}

impl Drop for DmaBuf {
    fn drop(&mut self) {
        // SAFETY: no view or batch holds the image any more, and null memory is ignored.
        unsafe {
            self.device.raw.destroy_image(self.image, None);
            self.device.raw.free_memory(self.memory, None);
        }
    }
}

impl Image {
    /// Uses the pixels in `file`.
    pub fn import_dma_buf(
        gpu: &Arc<Gpu>,
        file: OwnedFd,
        size: [u32; 2],
        layout: DmaBufLayout,
    ) -> Result<Arc<Self>, DmaBufError> {
        let format = format_of_fourcc(layout.fourcc).ok_or(DmaBufError::Unsupported)?;
        let tilings = tilings(gpu, format, size, Direction::IMPORTABLE);
        let tiling = tilings.iter().find(|it| it.modifier == layout.modifier).ok_or(DmaBufError::Unsupported)?;
        if tiling.planes != layout.planes.len() {
            return Err(DmaBufError::Planes(tiling.planes));
        }
        // A dma-buf tells its size by a seek to its end.
        let mut file = File::from(file);
        let length = file.seek(SeekFrom::End(0)).map_err(|_| DmaBufError::File)?;
        let row = format.row_bytes(size[0]) as u64;
        let fits = |&DmaBufPlane { offset, pitch }: &DmaBufPlane| match layout.modifier {
            LINEAR => pitch >= row && offset + pitch * u64::from(size[1] - 1) + row <= length,
            _ => offset < length,
        };
        if !layout.planes.iter().all(fits) {
            return Err(DmaBufError::Layout);
        }

        let place = |plane: &DmaBufPlane| vk::SubresourceLayout::default().offset(plane.offset).row_pitch(plane.pitch);
        let places: Vec<_> = layout.planes.iter().map(place).collect();
        let explicit = vk::ImageDrmFormatModifierExplicitCreateInfoEXT::default().plane_layouts(&places);
        let mut explicit = explicit.drm_format_modifier(layout.modifier);
        let info = ImageInfo::flat(format, size, Role::Texture);
        let (mut buffer, creation) = DmaBuf::new(gpu, &info, layout, &mut explicit).map_err(|error| match error {
            vulkan::Error::Call(_) => DmaBufError::Layout,
            error => error.into(),
        })?;
        if buffer.needs().size > length {
            return Err(DmaBufError::Layout);
        }

        let mut properties = vk::MemoryFdPropertiesKHR::default();
        // SAFETY: the file is open.
        let known = unsafe { buffer.files().get_memory_fd_properties(HANDLE, file.as_raw_fd(), &mut properties) };
        known.map_err(|_| DmaBufError::File)?;
        let copy = file.try_clone().map_err(|_| vulkan::Error::OutOfMemory)?;
        let mut import = vk::ImportMemoryFdInfoKHR::default().handle_type(HANDLE).fd(copy.as_raw_fd());
        buffer.allocate(properties.memory_type_bits, &mut import).map_err(|error| match error {
            vulkan::Error::Call(_) => DmaBufError::File,
            error => error.into(),
        })?;
        // A successful import takes the file.
        let _ = copy.into_raw_fd();
        buffer.imported = Some(file.into());
        Ok(buffer.into_image(gpu, &info, creation)?)
    }

    /// A flat image that can be exported with one of the `wanted` modifiers, or with any if none is named. There is
    /// none where the device cannot make one.
    pub fn exportable(gpu: &Arc<Gpu>, info: &ImageInfo, wanted: &[u64]) -> vulkan::Result<Option<Arc<Self>>> {
        let Some((code, _)) = FOURCCS.iter().find(|(_, format)| *format == info.format) else { return Ok(None) };
        let mut tilings = tilings(gpu, info.format, [info.size[0], info.size[1]], Direction::EXPORTABLE);
        tilings.retain(|tiling| wanted.is_empty() || wanted.contains(&tiling.modifier));
        let modifiers: Vec<_> = tilings.iter().map(|tiling| tiling.modifier).collect();
        if modifiers.is_empty() {
            return Ok(None);
        }
        let mut list = vk::ImageDrmFormatModifierListCreateInfoEXT::default().drm_format_modifiers(&modifiers);
        let layout = DmaBufLayout { fourcc: u32::from_le_bytes(**code), modifier: LINEAR, planes: Vec::new() };
        let (mut buffer, creation) = DmaBuf::new(gpu, info, layout, &mut list)?;

        let (device, mut chosen) = (gpu.device(), vk::ImageDrmFormatModifierPropertiesEXT::default());
        let functions = ext::image_drm_format_modifier::Device::new(&device.instance.raw, &device.raw);
        // SAFETY: the image has a modifier.
        device.check(unsafe { functions.get_image_drm_format_modifier_properties(buffer.image, &mut chosen) })?;
        let Some(tiling) = tilings.iter().find(|it| it.modifier == chosen.drm_format_modifier) else { return Ok(None) };
        (buffer.layout.modifier, buffer.layout.planes) = (tiling.modifier, buffer.planes(tiling.planes));
        buffer.allocate(u32::MAX, &mut vk::ExportMemoryAllocateInfo::default().handle_types(HANDLE))?;
        buffer.into_image(gpu, info, creation).map(Some)
    }

    pub(super) fn dma_buf(&self) -> Option<&DmaBuf> {
        if let Backing::DmaBuf(_, buffer) = &self.backing { Some(buffer) } else { None }
    }

    /// `None` unless the image is in a dma-buf.
    pub fn dma_buf_layout(&self) -> Option<&DmaBufLayout> {
        self.dma_buf().map(|buffer| &buffer.layout)
    }

    /// A new file for the image's dma-buf.
    pub fn export_dma_buf(&self) -> Result<OwnedFd, DmaBufError> {
        let buffer = self.dma_buf().ok_or(DmaBufError::Unsupported)?;
        if let Some(file) = &buffer.imported {
            return Ok(file.try_clone().map_err(|_| vulkan::Error::OutOfMemory)?);
        }
        let info = vk::MemoryGetFdInfoKHR::default().memory(buffer.memory).handle_type(HANDLE);
        // SAFETY: the memory was allocated for export, and the file is the caller's to close.
        Ok(unsafe { OwnedFd::from_raw_fd(self.device.check(buffer.files().get_memory_fd(&info))?) })
    }
}
