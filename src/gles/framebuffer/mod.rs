//! Framebuffer objects and the default framebuffer: their bindings, attachments and queries.

mod blit;
mod clear;
mod images;
mod read;

use std::sync::Arc;

pub use images::Surface;

use self::images::Cache;
use super::Context;
use super::client::Input;
use super::enums::{BufferName, FramebufferTarget, ImageTarget, TextureKind, Token};
use super::error::{Result, ensure, error, unknown_parameter};
use super::host::Drawable;
use super::names::Containers;
use super::renderbuffer::Renderbuffer;
use super::share::{Key, Ref, Shared};
use super::texture::{Level, Texture};
use super::token as gl;
use super::value::Value;
use crate::render::{MAX_COLORS, Rect, Target};

/// The places of depth and stencil among the attachments, after the colours.
const DEPTH: usize = MAX_COLORS;
const STENCIL: usize = MAX_COLORS + 1;
const POINTS: usize = MAX_COLORS + 2;

/// One of the two framebuffer bindings.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Draw,
    Read,
}

impl From<FramebufferTarget> for Side {
    fn from(target: FramebufferTarget) -> Self {
        if target == FramebufferTarget::Read { Self::Read } else { Self::Draw }
    }
}

#[derive(Clone)]
pub enum Attachment {
    Renderbuffer(Ref<Renderbuffer>),
    Texture { texture: Ref<Texture>, face: u32, level: u32, layer: u32 },
}

impl Attachment {
    pub fn is_texture(&self, other: &Ref<Texture>) -> bool {
        matches!(self, Self::Texture { texture, .. } if Arc::ptr_eq(texture, other))
    }

    pub fn is_renderbuffer(&self, other: &Ref<Renderbuffer>) -> bool {
        matches!(self, Self::Renderbuffer(renderbuffer) if Arc::ptr_eq(renderbuffer, other))
    }

    fn level<'a>(&'a self, key: &'a Key) -> Option<&'a Level> {
        match self {
            Self::Renderbuffer(renderbuffer) => renderbuffer.get(key).storage.as_ref(),
            Self::Texture { texture, face, level, .. } => texture.get(key).levels.get(*face, *level),
        }
    }
}

impl PartialEq for Attachment {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Texture { texture, face, level, layer }, Self::Texture { face: f, level: l, layer: z, .. }) => {
                other.is_texture(texture) && (face, level, layer) == (f, l, z)
            }
            (Self::Renderbuffer(renderbuffer), _) => other.is_renderbuffer(renderbuffer),
            _ => false,
        }
    }
}

pub struct Framebuffer {
    attachments: [Option<Attachment>; POINTS],
    /// A bit for each draw buffer that is not `GL_NONE`. Draw buffer `i` can only be attachment `i`.
    draw_buffers: u8,
    read_buffer: Option<usize>,
    cache: Cache,
}

impl Default for Framebuffer {
    fn default() -> Self {
        Self { attachments: Default::default(), draw_buffers: 1, read_buffer: Some(0), cache: Cache::default() }
    }
}

/// The framebuffers of a context.
#[derive(Default)]
pub struct Framebuffers {
    pub all: Containers<Framebuffer>,
    /// The names that are bound, by [`Side`].
    pub bound: [u32; 2],
    /// What draws go to, once it is known.
    pub target: Option<Arc<Target>>,
    drawables: [Option<Arc<dyn Drawable>>; 2],
    /// The images of the drawables.
    windows: [Cache; 2],
    had_drawable: bool,
}

impl Framebuffers {
    fn name(&self, side: Side) -> u32 {
        self.bound[side as usize]
    }

    fn get(&self, side: Side) -> &Framebuffer {
        self.all.bound(self.name(side))
    }

    /// Takes a deleted object out of the bound framebuffers; the others keep it.
    pub fn detach(&mut self, deleted: impl Fn(&Attachment) -> bool) {
        for name in self.bound {
            let framebuffer = self.all.bound_mut(name);
            for attachment in &mut framebuffer.attachments {
                if attachment.take_if(|attachment| deleted(attachment)).is_some() {
                    framebuffer.cache = Cache::default();
                    self.target = None;
                }
            }
        }
    }

    /// What a bound framebuffer calls its colour buffer `index`.
    fn color_name(&self, side: Side, index: Option<usize>) -> BufferName {
        match index {
            Some(index) if self.name(side) != 0 => BufferName::ColorAttachment(index as u32),
            Some(_) if self.drawables[side as usize].is_some() => BufferName::Back,
            _ => BufferName::None,
        }
    }

    pub fn draw_buffer(&self, index: usize) -> BufferName {
        self.color_name(Side::Draw, (self.get(Side::Draw).draw_buffers >> index & 1 != 0).then_some(index))
    }

    pub fn read_buffer(&self) -> BufferName {
        self.color_name(Side::Read, self.get(Side::Read).read_buffer)
    }
}

impl Context {
    /// Sets the surfaces of the default framebuffer. Their images are asked for at its next use.
    pub fn bind_drawables(&mut self, draw: Option<Arc<dyn Drawable>>, read: Option<Arc<dyn Drawable>>) {
        if let Some(first) = draw.as_ref().filter(|_| !self.framebuffers.had_drawable) {
            let [width, height] = first.size().map(|side| side as i32);
            self.set_viewport(Rect { x: 0, y: 0, width, height });
            self.set_scissor(Rect { x: 0, y: 0, width, height });
            self.framebuffers.had_drawable = true;
        }
        self.framebuffers.drawables = [draw, read];
        self.drawables_changed();
    }

    /// Has the drawables asked for their images again, at the next use of the default framebuffer.
    pub fn drawables_changed(&mut self) {
        self.framebuffers.windows.iter_mut().for_each(Cache::expire);
        self.framebuffers.target = None;
    }

    pub(super) fn publish(&mut self) {
        let drawable = &self.framebuffers.drawables[Side::Draw as usize];
        if drawable.as_ref().is_some_and(|drawable| drawable.publish(&mut self.recorder)) {
            self.drawables_changed();
        }
    }

    pub fn generate_framebuffer(&mut self) -> u32 {
        self.framebuffers.all.names.generate()
    }

    pub fn is_framebuffer(&self, name: u32) -> bool {
        self.framebuffers.all.names.contains(name)
    }

    pub fn delete_framebuffer(&mut self, name: u32) {
        self.framebuffers.all.names.remove(name);
        self.framebuffers.bound = self.framebuffers.bound.map(|bound| if bound == name { 0 } else { bound });
        self.framebuffers.target = None;
    }

    pub fn bind_framebuffer(&mut self, target: FramebufferTarget, name: u32) {
        let framebuffers = &mut self.framebuffers;
        framebuffers.all.names.bind(name, Box::default);
        if target != FramebufferTarget::Draw {
            framebuffers.bound[Side::Read as usize] = name;
        }
        if target != FramebufferTarget::Read {
            framebuffers.bound[Side::Draw as usize] = name;
            framebuffers.target = None;
        }
    }

    /// The attachment points of a framebuffer object that a name covers.
    fn points(&self, name: BufferName) -> Result<std::ops::RangeInclusive<usize>> {
        Ok(match name {
            BufferName::ColorAttachment(index) => {
                ensure!(index < self.capabilities.colors(), InvalidOperation, "there is no colour attachment {index}");
                index as usize..=index as usize
            }
            BufferName::DepthAttachment => DEPTH..=DEPTH,
            BufferName::StencilAttachment => STENCIL..=STENCIL,
            BufferName::DepthStencilAttachment => DEPTH..=STENCIL,
            _ => return Err(error!(InvalidEnum, "{name:?} is not an attachment point")),
        })
    }

    fn attach(
        &mut self,
        target: FramebufferTarget,
        point: BufferName,
        attachment: Result<Option<Attachment>>,
    ) -> Result {
        let (points, attachment) = (self.points(point)?, attachment?);
        let name = self.framebuffers.name(target.into());
        ensure!(name != 0, InvalidOperation, "the default framebuffer has no attachments");
        let framebuffer = self.framebuffers.all.bound_mut(name);
        framebuffer.attachments[points].fill(attachment);
        framebuffer.cache.expire();
        self.framebuffers.target = None;
        Ok(())
    }

    pub fn attach_renderbuffer(
        &mut self,
        shared: &Shared,
        target: FramebufferTarget,
        point: BufferName,
        name: u32,
    ) -> Result {
        let find =
            || shared.renderbuffers.get(name).ok_or_else(|| error!(InvalidOperation, "{name} is no renderbuffer"));
        let attachment = (name != 0).then(|| find().cloned().map(Attachment::Renderbuffer));
        self.attach(target, point, attachment.transpose())
    }

    /// Attaches a level and layer. With no `image` target, the texture must be one that has layers.
    pub fn attach_texture(
        &mut self,
        shared: &Shared,
        (target, point): (FramebufferTarget, BufferName),
        name: u32,
        image: Result<Option<ImageTarget>>,
        (level, layer): (i32, i32),
    ) -> Result {
        let attachment = (name != 0).then(|| {
            let image = image?;
            let texture = shared.textures.get(name).ok_or_else(|| error!(InvalidOperation, "{name} is no texture"))?;
            let kind = texture.get(&shared.key).kind;
            let layered = matches!(kind, TextureKind::Volume | TextureKind::Array);
            ensure!(
                image.map_or(layered, |it| it.kind == kind),
                InvalidOperation,
                "the texture is of the kind {kind:?}"
            );
            let (face, level, layer) = (image.map_or(0, |image| image.face), level as u32, layer as u32);
            self.check_level(kind, level, layer)?;
            Ok(Attachment::Texture { texture: texture.clone(), face, level, layer })
        });
        self.attach(target, point, attachment.transpose())
    }

    /// The colour buffer of a bound framebuffer that `glDrawBuffers` or `glReadBuffer` names.
    fn color_index(&self, side: Side, name: BufferName) -> Result<Option<usize>> {
        match (name, self.framebuffers.name(side)) {
            (BufferName::None, _) => Ok(None),
            (BufferName::Back, 0) => Ok(Some(0)),
            (BufferName::ColorAttachment(_), 1..) => Ok(Some(*self.points(name)?.start())),
            (BufferName::Back | BufferName::ColorAttachment(_), _) => {
                Err(error!(InvalidOperation, "the bound framebuffer has no {name:?}"))
            }
            _ => Err(error!(InvalidEnum, "{name:?} is not a colour buffer")),
        }
    }

    pub fn set_draw_buffers(&mut self, count: u32, tokens: Input<u32>) -> Result {
        ensure!(count <= self.capabilities.colors(), InvalidValue, "there are too many draw buffers");
        let mut mask = 0;
        for (slot, &token) in tokens.slice(count as usize)?.iter().enumerate() {
            let name = BufferName::decode(token)?;
            if let Some(index) = self.color_index(Side::Draw, name)? {
                ensure!(index == slot, InvalidOperation, "draw buffer {slot} cannot be {name:?}");
                mask |= 1 << slot;
            }
        }
        let name = self.framebuffers.name(Side::Draw);
        ensure!(name != 0 || count == 1, InvalidOperation, "the default framebuffer has one draw buffer");
        self.framebuffers.all.bound_mut(name).draw_buffers = mask;
        self.framebuffers.target = None;
        Ok(())
    }

    pub fn set_read_buffer(&mut self, name: BufferName) -> Result {
        let index = self.color_index(Side::Read, name)?;
        self.framebuffers.all.bound_mut(self.framebuffers.name(Side::Read)).read_buffer = index;
        Ok(())
    }

    pub fn get_attachment(
        &mut self,
        shared: &Shared,
        target: FramebufferTarget,
        point: BufferName,
        parameter: u32,
    ) -> Result<Value> {
        let side = Side::from(target);
        let default = self.framebuffers.name(side) == 0;
        let of_default = matches!(point, BufferName::Back | BufferName::Depth | BufferName::Stencil);
        let of_object = !of_default && !matches!(point, BufferName::None | BufferName::Color);
        ensure!(of_default || of_object, InvalidEnum, "{point:?} is not an attachment point");
        ensure!(default == of_default, InvalidOperation, "the bound framebuffer has no {point:?}");

        let (object_type, attachment, format) = if default {
            let point = match point {
                BufferName::Depth => DEPTH,
                BufferName::Stencil => STENCIL,
                _ => 0,
            };
            let format =
                self.images(shared, side)?.ok().and_then(|images| Some(images.surfaces[point].as_ref()?.format));
            (if format.is_some() { gl::FRAMEBUFFER_DEFAULT } else { gl::NONE }, None, format)
        } else {
            let attachments = &self.framebuffers.get(side).attachments[self.points(point)?];
            ensure!(attachments.first() == attachments.last(), InvalidOperation, "depth and stencil differ");
            let attachment = attachments[0].as_ref();
            let object_type = attachment.map_or(gl::NONE, |attachment| match attachment {
                Attachment::Renderbuffer(_) => gl::RENDERBUFFER,
                Attachment::Texture { .. } => gl::TEXTURE,
            });
            (object_type, attachment, attachment.and_then(|it| it.level(&shared.key)).map(|level| level.format))
        };

        Ok(Value::from(match (parameter, attachment) {
            (gl::FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE, _) => object_type,
            (gl::FRAMEBUFFER_ATTACHMENT_OBJECT_NAME, Some(Attachment::Renderbuffer(object))) => object.name,
            (gl::FRAMEBUFFER_ATTACHMENT_OBJECT_NAME, Some(Attachment::Texture { texture, .. })) => texture.name,
            (gl::FRAMEBUFFER_ATTACHMENT_OBJECT_NAME, _) if object_type == gl::NONE => 0,
            (
                gl::FRAMEBUFFER_ATTACHMENT_TEXTURE_LEVEL..=gl::FRAMEBUFFER_ATTACHMENT_TEXTURE_LAYER
                | gl::FRAMEBUFFER_ATTACHMENT_COLOR_ENCODING..=gl::FRAMEBUFFER_ATTACHMENT_STENCIL_SIZE,
                _,
            ) if object_type == gl::NONE => return Err(error!(InvalidOperation, "nothing is attached")),
            (gl::FRAMEBUFFER_ATTACHMENT_TEXTURE_LEVEL, Some(Attachment::Texture { level, .. })) => *level,
            (gl::FRAMEBUFFER_ATTACHMENT_TEXTURE_LAYER, Some(Attachment::Texture { layer, .. })) => *layer,
            (gl::FRAMEBUFFER_ATTACHMENT_TEXTURE_CUBE_MAP_FACE, Some(Attachment::Texture { texture, face, .. })) => {
                let cube = texture.get(&shared.key).kind == TextureKind::Cube;
                if cube { gl::TEXTURE_CUBE_MAP_POSITIVE_X + face } else { gl::NONE }
            }
            (gl::FRAMEBUFFER_ATTACHMENT_RED_SIZE..=gl::FRAMEBUFFER_ATTACHMENT_STENCIL_SIZE, _) => {
                format.map_or(0, |it| it.bits()[(parameter - gl::FRAMEBUFFER_ATTACHMENT_RED_SIZE) as usize].into())
            }
            (gl::FRAMEBUFFER_ATTACHMENT_COLOR_ENCODING, _) => {
                if format.is_some_and(|format| format.storage().is_srgb()) { gl::SRGB } else { gl::LINEAR }
            }
            (gl::FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE, _) => match point {
                BufferName::DepthStencilAttachment => return Err(error!(InvalidOperation, "there are two types")),
                BufferName::Stencil | BufferName::StencilAttachment => gl::UNSIGNED_INT,
                _ => format.map_or(gl::NONE, |format| format.component_type()),
            },
            _ => return Err(unknown_parameter(parameter)),
        }))
    }
}
