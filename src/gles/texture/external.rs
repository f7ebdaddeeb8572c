//! Textures whose pixels others produce or use: streams, dma-bufs and other Vulkan code.

use std::sync::{Arc, Weak};

use ash::vk::ImageLayout;

use super::{Allocator, ExportError, Level, Texture};
use crate::gles::enums::TextureKind;
use crate::gles::error::{Result, error};
use crate::gles::host::SharedImage;
use crate::gles::share::{Object, ShareGroup, Shared};
use crate::gles::{Context, token as gl};
use crate::render::{Image, ImageInfo, Plane, Region, Role};
use crate::stream::{self, Stream};
use crate::vulkan::CommandStream;

/// Table 4.4 of `GL_EXT_semaphore`.
const LAYOUTS: [(u32, ImageLayout); 10] = [
    (gl::NONE, ImageLayout::UNDEFINED),
    (0x958D, ImageLayout::GENERAL),
    (0x958E, ImageLayout::COLOR_ATTACHMENT_OPTIMAL),
    (0x958F, ImageLayout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL),
    (0x9590, ImageLayout::DEPTH_STENCIL_READ_ONLY_OPTIMAL),
    (0x9591, ImageLayout::SHADER_READ_ONLY_OPTIMAL),
    (0x9592, ImageLayout::TRANSFER_SRC_OPTIMAL),
    (0x9593, ImageLayout::TRANSFER_DST_OPTIMAL),
    (0x9530, ImageLayout::DEPTH_READ_ONLY_STENCIL_ATTACHMENT_OPTIMAL),
    (0x9531, ImageLayout::DEPTH_ATTACHMENT_STENCIL_READ_ONLY_OPTIMAL),
];

/// The texture that is the consumer of a stream.
pub struct StreamTexture {
    group: Weak<ShareGroup>,
    texture: Weak<Object<Texture>>,
}

impl StreamTexture {
    pub fn belongs_to(&self, context: &Context) -> bool {
        std::ptr::eq(self.group.as_ptr(), Arc::as_ptr(context.share_group()))
    }

    /// Makes the texture show a frame, or be incomplete, unless it has left `stream`.
    pub fn latch(&self, stream: &Arc<Stream>, frame: Option<Arc<Image>>) {
        let (Some(group), Some(texture)) = (self.group.upgrade(), self.texture.upgrade()) else { return };
        let shared = &mut *group.shared.lock();
        let texture = texture.get_mut(&mut shared.key);
        if !texture.stream.as_ref().is_some_and(|attachment| attachment.is_to(stream)) {
            return;
        }
        let frame = frame.filter(|_| !stream.is_destroyed());
        let shown = texture.levels.get(0, 0).and_then(|level| Some(Arc::as_ptr(&level.plane.as_ref()?.image)));
        if shown != frame.as_ref().map(Arc::as_ptr) {
            texture.levels_mut().adopt(frame.and_then(|image| Level::import(SharedImage::whole(image))));
            shared.epoch += 1;
        }
    }

    pub fn is_latched(&self) -> bool {
        let (Some(group), Some(texture)) = (self.group.upgrade(), self.texture.upgrade()) else { return false };
        texture.get(&group.shared.lock().key).levels.get(0, 0).is_some()
    }
}

impl Level {
    /// Shares a flat level. Where the device can, its pixels first move to a dma-buf: siblings could not follow them
    /// there later, when the `EGLImage` is exported.
    pub(in crate::gles) fn export_whole(&mut self, allocator: &mut Allocator) -> Result<SharedImage, ExportError> {
        let shared = self.export(0)?;
        let from = &shared.plane;
        let info = ImageInfo::flat(from.image.info().format, from.size(), Role::Texture);
        let stays = from.image.dma_buf_layout().is_some() || from.image.is_wrapped();
        let Some(Ok(Some(image))) = (!stays).then(|| Image::exportable(allocator.gpu, &info, &[])) else {
            return Ok(shared);
        };
        let region = Region { level: from.level, offset: [0, 0, from.layer], size: self.size };
        allocator.recorder.copy_image(&from.image, region, &image, 0, [0; 3]).map_err(|_| ExportError::BadAlloc)?;
        let plane = self.plane.insert(Plane { image, level: 0, layer: 0 }).clone();
        Ok(SharedImage { plane, moved: Some(allocator.recorder.fence()), ..shared })
    }
}

impl Context {
    /// Makes the bound external texture the consumer of `stream`.
    pub fn connect_stream(&mut self, stream: &Arc<Stream>) -> stream::Result<StreamTexture> {
        let object = self.units.bound(TextureKind::External);
        if object.name == 0 {
            return Err(stream::Error::Access("no texture is bound to GL_TEXTURE_EXTERNAL_OES"));
        }
        let shared = &mut *self.share_group().shared.lock();
        let texture = object.get_mut(&mut shared.key);
        texture.stream = Some(stream.connect_texture()?);
        texture.levels_mut().adopt([]);
        shared.epoch += 1;
        Ok(StreamTexture { group: Arc::downgrade(self.share_group()), texture: Arc::downgrade(object) })
    }

    /// `glAcquireTexturesANGLE`.
    pub fn acquire_textures(&mut self, shared: &Shared, names: &[u32], layouts: &[u32]) -> Result {
        let decode = |&token: &u32| match LAYOUTS.iter().find(|row| row.0 == token) {
            Some(&(_, layout)) => Ok(layout),
            None => Err(error!(InvalidEnum, "{token:#06x} is not an image layout")),
        };
        let layouts = layouts.iter().map(decode).collect::<Result<Vec<_>>>()?;
        Ok(self.recorder.take_over(images_of(shared, names)?.iter().zip(layouts))?)
    }

    /// `glReleaseTexturesANGLE`. When it returns, the commands are on the queue, unless they wait for a sync.
    pub fn release_textures(&mut self, names: &[u32]) -> Result<Vec<u32>> {
        let (layouts, last) = self.locked(|gl, shared| Ok(gl.recorder.hand_over(&images_of(shared, names)?)?))?;
        last.map_or(Ok(()), |last| last.wait_submitted())?;
        let encode = |layout| LAYOUTS.iter().find(|row| row.1 == layout).map_or(gl::NONE, |row| row.0);
        Ok(layouts.into_iter().map(encode).collect())
    }
}

/// The image that holds the first level of each texture.
fn images_of(shared: &Shared, names: &[u32]) -> Result<Vec<Arc<Image>>> {
    let image = |&name: &u32| {
        let texture = shared.textures.get(name).map(|texture| texture.get(&shared.key));
        let plane = texture.and_then(|texture| texture.levels.defined().find_map(|(_, level)| level.plane.as_ref()));
        plane
            .map(|plane| plane.image.clone())
            .ok_or_else(|| error!(InvalidOperation, "{name} is no texture with pixels"))
    };
    names.iter().map(image).collect()
}
