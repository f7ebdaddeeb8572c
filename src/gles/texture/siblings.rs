//! Pixels that textures and renderbuffers share with `EGLImage`s and pbuffers.

use std::sync::{Arc, Weak};

use super::{Level, Texture};
use crate::gles::Context;
use crate::gles::enums::TextureKind;
use crate::gles::error::{Result, ensure, error};
use crate::gles::formats::InternalFormat;
use crate::gles::host::SharedImage;
use crate::gles::share::{Object, ShareGroup, Shared};
use crate::render::{Image, Plane};
use crate::vulkan::{CommandStream, Wait};

/// The part of a texture that an `EGLImage` is made from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ExportTarget {
    Flat,
    CubeFace(u32),
    Volume { z: u32 },
}

/// Why no `EGLImage` can be made, by the name of the EGL error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(clippy::enum_variant_names, reason = "these are the names of EGL's errors")]
pub enum ExportError {
    BadParameter(&'static str),
    BadMatch(&'static str),
    BadAccess(&'static str),
    BadAlloc,
}

impl Level {
    /// A sibling of `image`.
    pub(super) fn import(image: SharedImage) -> Option<Self> {
        let format = InternalFormat::of(image.plane.image.info().format)?;
        let [width, height, _] = image.plane.image.level_size(image.plane.level);
        Some(Self { format, size: [width, height, 1], plane: Some(image.plane), siblings: Some(image.siblings) })
    }

    /// Shares one slice. Each slice of a volume may be shared by itself.
    pub(in crate::gles) fn export(&mut self, z: u32) -> Result<SharedImage, ExportError> {
        let plane = self.plane.clone().ok_or(ExportError::BadParameter("the image is empty"))?;
        if z >= self.size[2] {
            return Err(ExportError::BadParameter("the texture has no such slice"));
        }
        let siblings = self.siblings.get_or_insert_default();
        if Arc::strong_count(siblings) > 1 && self.size[2] == 1 {
            return Err(ExportError::BadAccess("the pixels are already shared"));
        }
        Ok(SharedImage { plane: Plane { layer: plane.layer + z, ..plane }, siblings: siblings.clone(), moved: None })
    }
}

/// The texture that a pbuffer is bound to.
pub struct TexImageBinding {
    group: Weak<ShareGroup>,
    texture: Weak<Object<Texture>>,
    /// The texture's levels hold this for as long as they are the pbuffer's.
    siblings: Arc<()>,
}

impl TexImageBinding {
    /// Whether the texture has been neither respecified nor deleted.
    pub fn is_bound(&self) -> bool {
        Arc::strong_count(&self.siblings) > 1
    }

    /// Takes the pbuffer's levels out of the texture.
    pub fn release(&self) {
        let (Some(group), Some(texture)) = (self.group.upgrade(), self.texture.upgrade()) else { return };
        let mut shared = group.shared.lock();
        if self.is_bound() {
            texture.get_mut(&mut shared.key).levels_mut().adopt([]);
            shared.epoch += 1;
            shared.image_epoch += 1;
        }
    }
}

impl Context {
    pub(in crate::gles) fn import(&mut self, handle: usize) -> Result<Level> {
        let image = self.host.image(handle).ok_or_else(|| error!(InvalidValue, "{handle:#x} is not an EGLImage"))?;
        image.moved.iter().for_each(|moved| self.recorder.wait(Wait::Point(moved.clone())));
        Level::import(image).ok_or_else(|| error!(InvalidOperation, "GL has no format for the image"))
    }

    /// `glEGLImageTargetTexture2DOES`.
    pub fn import_texture(&mut self, shared: &mut Shared, kind: TextureKind, handle: usize) -> Result {
        ensure!(matches!(kind, TextureKind::Flat | TextureKind::External), InvalidEnum, "the target is not 2D");
        let level = self.import(handle)?;
        let storage = level.format.storage();
        let sampled = level.plane.as_ref().is_some_and(|plane| plane.image.info().samples == 1);
        ensure!(
            sampled && (storage.is_color() || storage.has_depth()),
            InvalidOperation,
            "the image cannot be sampled"
        );
        let texture = self.units.bound(kind).get_mut(&mut shared.key);
        ensure!(texture.immutable_levels.is_none(), InvalidOperation, "the texture is immutable");
        texture.levels_mut().adopt([level]);
        texture.stream = None;
        self.images_changed(shared);
        Ok(())
    }

    /// Makes the levels of `image` those of the bound 2D texture, unless that is immutable.
    pub fn bind_tex_image(&mut self, image: &Arc<Image>, alpha: bool) -> TexImageBinding {
        let (group, siblings) = (self.share_group().clone(), Arc::new(()));
        let object = self.units.bound(TextureKind::Flat).clone();
        let levels = (0..image.info().levels).filter_map(|level| {
            let plane = Plane { image: image.clone(), level, layer: 0 };
            let level = Level::import(SharedImage { plane, siblings: siblings.clone(), moved: None })?;
            Some(if alpha { level } else { Level { format: level.format.without_alpha(), ..level } })
        });
        let mut shared = group.shared.lock();
        let texture = object.get_mut(&mut shared.key);
        if texture.immutable_levels.is_none() {
            texture.levels_mut().adopt(levels);
            // This context catches up like any other.
            shared.epoch += 1;
            shared.image_epoch += 1;
        }
        TexImageBinding { group: Arc::downgrade(&group), texture: Arc::downgrade(&object), siblings }
    }

    /// The rules are those of `EGL_KHR_gl_image`.
    pub fn export_texture(&mut self, name: u32, target: ExportTarget, level: u32) -> Result<SharedImage, ExportError> {
        let (kind, face, z) = match target {
            ExportTarget::Flat => (TextureKind::Flat, 0, 0),
            ExportTarget::CubeFace(face) => (TextureKind::Cube, face, 0),
            ExportTarget::Volume { z } => (TextureKind::Volume, 0, z),
        };
        let group = self.share_group().clone();
        let shared = &mut *group.shared.lock();
        let object = shared.textures.get(name).filter(|texture| texture.get(&shared.key).kind == kind);
        let texture = object.ok_or(ExportError::BadParameter("the name is not of such a texture"))?;
        let texture = texture.get_mut(&mut shared.key);
        if texture.complete_range(texture.sampling.uses_mipmaps()).is_none() {
            let only_level_0 = texture.levels.defined().all(|(level, _)| level == 0)
                && texture.levels.each(0..1).all(|(face, level)| texture.levels.get(face, level).is_some());
            if level != 0 || !only_level_0 {
                return Err(ExportError::BadParameter("the texture is incomplete"));
            }
        }
        if texture.levels.get(face, level).is_none() {
            return Err(ExportError::BadMatch("the texture has no such level"));
        }
        // The level must not move later, when the texture is sampled.
        let range = texture.complete_range(true).or_else(|| texture.complete_range(false));
        if let Some(range) = range.filter(|range| !texture.levels.are_together(range.clone())) {
            shared.epoch += 1;
            shared.image_epoch += 1;
            texture.levels_mut().gather(&mut self.allocator(), range).map_err(|_| ExportError::BadAlloc)?;
        }
        let is_whole = kind == TextureKind::Flat && level == 0 && texture.levels.defined().count() == 1;
        let exported = texture.levels.slot(face, level).as_mut().ok_or(ExportError::BadAlloc)?;
        let image = if is_whole { exported.export_whole(&mut self.allocator()) } else { exported.export(z) }?;
        if image.moved.is_some() {
            let moved = exported.clone();
            texture.levels_mut().adopt([moved]);
            shared.epoch += 1;
            shared.image_epoch += 1;
        }
        Ok(image)
    }
}
