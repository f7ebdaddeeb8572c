//! Framebuffer completeness (ES 3.0, section 4.4.4), and the images of a complete framebuffer.

use std::sync::Arc;

use super::{Attachment, DEPTH, Framebuffer, POINTS, STENCIL, Side};
use crate::gles::Context;
use crate::gles::enums::{FramebufferTarget, Status};
use crate::gles::error::{Result, ensure, error};
use crate::gles::extensions::Features;
use crate::gles::formats::InternalFormat;
use crate::gles::host::Buffers;
use crate::gles::share::{Key, Shared};
use crate::gles::token as gl;
use crate::gles::value::Value;
use crate::render::{Image, MAX_COLORS, Plane, Rect, Target, View};

/// One image of a complete framebuffer.
#[derive(Clone)]
pub struct Surface {
    pub plane: Plane,
    pub format: InternalFormat,
    pub size: [u32; 2],
}

impl PartialEq for Surface {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.plane.image, &other.plane.image)
            && (self.plane.level, self.plane.layer, self.size) == (other.plane.level, other.plane.layer, other.size)
            && self.format == other.format
    }
}

impl Surface {
    /// The part of a rectangle that is inside, if any is.
    pub fn clip(&self, rect: Rect) -> Option<Rect> {
        let clip = |start: i32, length: i32, side: u32| {
            let (start, end) = (start.max(0), start.saturating_add(length).min(side as i32));
            (start < end).then(|| (start, end - start))
        };
        let ((x, width), (y, height)) =
            (clip(rect.x, rect.width, self.size[0])?, clip(rect.y, rect.height, self.size[1])?);
        Some(Rect { x, y, width, height })
    }

    fn samples(&self) -> u32 {
        self.plane.image.info().samples
    }

    fn view(&self) -> Result<Arc<View>> {
        Ok(View::attachment(&self.plane.image, self.plane.level, self.plane.layer)?)
    }
}

/// What a complete framebuffer consists of.
#[derive(PartialEq)]
pub struct Images {
    /// By attachment point.
    pub surfaces: [Option<Surface>; POINTS],
    pub size: [u32; 2],
    pub samples: u32,
}

impl Images {
    fn of_drawable(Buffers { color, depth_stencil, size }: Buffers) -> Self {
        let surface = |image: Arc<Image>| {
            let format = InternalFormat::of(image.info().format)?;
            Some(Surface { plane: Plane { image, level: 0, layer: 0 }, format, size })
        };
        let samples = color.info().samples;
        let mut surfaces: [_; POINTS] = Default::default();
        surfaces[0] = surface(color);
        let depth_stencil = depth_stencil.and_then(surface);
        surfaces[DEPTH] = depth_stencil.clone().filter(|surface| surface.format.storage().has_depth());
        surfaces[STENCIL] = depth_stencil.filter(|surface| surface.format.storage().has_stencil());
        Self { surfaces, size, samples }
    }

    fn of_object(framebuffer: &Framebuffer, key: &Key, features: Features) -> Result<Self, Status> {
        let mut surfaces: [_; POINTS] = Default::default();
        for (point, attachment) in framebuffer.attachments.iter().enumerate() {
            if let Some(attachment) = attachment {
                surfaces[point] = Some(attachment.surface(key, point, features).ok_or(Status::IncompleteAttachment)?);
            }
        }
        let present = || surfaces.iter().flatten();
        let samples = present().next().ok_or(Status::MissingAttachment)?.samples();
        if present().any(|surface| surface.samples() != samples) {
            return Err(Status::MixedSamples);
        }
        if matches!(&surfaces[DEPTH..], [Some(depth), Some(stencil)] if depth != stencil) {
            return Err(Status::Unsupported);
        }
        let size = [0, 1].map(|axis| present().map(|surface| surface.size[axis]).min().unwrap_or(0));
        Ok(Self { surfaces, size, samples })
    }

    /// The colour images that these draw buffers select, with their indices.
    pub fn colors(&self, draw_buffers: u8) -> impl Iterator<Item = (usize, &Surface)> {
        let selected = (0..MAX_COLORS).filter(move |index| draw_buffers >> index & 1 != 0);
        selected.filter_map(|index| Some((index, self.surfaces[index].as_ref()?)))
    }

    fn target(&self, draw_buffers: u8) -> Result<Arc<Target>> {
        let mut colors: [_; MAX_COLORS] = Default::default();
        for (index, surface) in self.colors(draw_buffers) {
            colors[index] = Some(surface.view()?);
        }
        let view = self.surfaces[DEPTH..].iter().flatten().next().map(Surface::view).transpose()?;
        let [depth, stencil] = [DEPTH, STENCIL].map(|point| self.surfaces[point].as_ref().and(view.clone()));
        Ok(Target::new(colors, depth, stencil, self.size, self.samples))
    }
}

impl Attachment {
    /// The image, if it is complete at this point.
    fn surface(&self, key: &Key, point: usize, features: Features) -> Option<Surface> {
        let (level, layer) = match self {
            Self::Texture { texture, level, .. } if !texture.get(key).is_attachable(*level) => return None,
            Self::Texture { layer, .. } => (self.level(key)?, *layer),
            Self::Renderbuffer(_) => (self.level(key)?, 0),
        };
        let ([width, height, depth], format, plane) = (level.size, level.format, level.plane.clone()?);
        let suits = match point {
            DEPTH => format.storage().has_depth(),
            STENCIL => format.storage().has_stencil(),
            _ => format.storage().is_color(),
        };
        let surface = Surface { plane: Plane { layer: plane.layer + layer, ..plane }, format, size: [width, height] };
        (suits && format.is_renderable(features) && layer < depth).then_some(surface)
    }
}

type Completeness = Result<Arc<Images>, Status>;

/// What was last found of a framebuffer. It is kept past its expiry, because the same images should give the same
/// target, which lets a render pass go on.
pub struct Cache {
    /// The share group's image epoch when this was found.
    epoch: Option<u64>,
    images: Completeness,
    /// With the draw buffers that it was made for.
    target: Option<(u8, Arc<Target>)>,
}

impl Default for Cache {
    fn default() -> Self {
        Self { epoch: None, images: Err(Status::Undefined), target: None }
    }
}

impl Cache {
    pub fn expire(&mut self) {
        self.epoch = None;
    }

    fn update(&mut self, epoch: u64, images: Result<Images, Status>) {
        if self.images.as_deref().ok() != images.as_ref().ok() || images.is_err() {
            (self.images, self.target) = (images.map(Arc::new), None);
        }
        self.epoch = Some(epoch);
    }
}

impl Context {
    /// The cache of a bound framebuffer, brought up to date.
    fn cache(&mut self, shared: &Shared, side: Side) -> Result<&mut Cache> {
        let framebuffers = &mut self.framebuffers;
        let name = framebuffers.name(side);
        if name == 0 {
            let cache = &mut framebuffers.windows[side as usize];
            if cache.epoch.is_none() {
                let drawable = framebuffers.drawables[side as usize].as_ref();
                let buffers = drawable.map(|drawable| drawable.buffers(&mut self.recorder)).transpose()?;
                cache.update(0, buffers.map(Images::of_drawable).ok_or(Status::Undefined));
            }
            return Ok(cache);
        }
        let framebuffer = framebuffers.all.bound_mut(name);
        if framebuffer.cache.epoch != Some(shared.image_epoch) {
            let images = Images::of_object(framebuffer, &shared.key, self.capabilities.features);
            framebuffer.cache.update(shared.image_epoch, images);
        }
        Ok(&mut framebuffer.cache)
    }

    pub(super) fn images(&mut self, shared: &Shared, side: Side) -> Result<Completeness> {
        Ok(self.cache(shared, side)?.images.clone())
    }

    pub(super) fn complete_images(&mut self, shared: &Shared, side: Side) -> Result<Arc<Images>> {
        let images = self.images(shared, side)?;
        images.map_err(|status| error!(InvalidFramebufferOperation, "the framebuffer is incomplete: {status:?}"))
    }

    pub fn framebuffer_status(&mut self, shared: &Shared, target: FramebufferTarget) -> Result<Status> {
        Ok(self.images(shared, target.into())?.err().unwrap_or(Status::Complete))
    }

    /// Finds what draws and clears go to. A surface with no pixels leaves it unset.
    pub(in crate::gles) fn resolve_target(&mut self, shared: &Shared) -> Result {
        let images = self.complete_images(shared, Side::Draw)?;
        let draw_buffers = self.framebuffers.get(Side::Draw).draw_buffers;
        if !images.size.contains(&0) {
            let cache = self.cache(shared, Side::Draw)?;
            let target = match &cache.target {
                Some((buffers, target)) if *buffers == draw_buffers => target,
                _ => &cache.target.insert((draw_buffers, images.target(draw_buffers)?)).1,
            };
            self.framebuffers.target = Some(target.clone());
        }
        Ok(())
    }

    /// Whether draws go to an image of 32-bit floats.
    pub(in crate::gles) fn draws_float32(&mut self, shared: &Shared) -> Result<bool> {
        let images = self.complete_images(shared, Side::Draw)?;
        Ok(images.colors(self.framebuffers.get(Side::Draw).draw_buffers).any(|(_, it)| it.format.is_float32()))
    }

    pub(super) fn read_color(&self, images: &Images) -> Option<Surface> {
        let surface = images.surfaces[self.framebuffers.get(Side::Read).read_buffer?].clone()?;
        Some(Surface { size: images.size, ..surface })
    }

    /// The image that `glReadPixels` and `glCopyTex*` read.
    pub(in crate::gles) fn read_surface(&mut self, shared: &Shared) -> Result<Surface> {
        let images = self.complete_images(shared, Side::Read)?;
        let readable = images.samples == 1 || self.framebuffers.name(Side::Read) == 0;
        ensure!(readable, InvalidOperation, "the read framebuffer is multisampled");
        self.read_color(&images).ok_or_else(|| error!(InvalidOperation, "there is no read buffer"))
    }

    /// The state that depends on the bound framebuffers.
    pub(in crate::gles) fn get_framebuffer(&mut self, shared: &Shared, parameter: u32) -> Result<Value> {
        if let gl::IMPLEMENTATION_COLOR_READ_FORMAT | gl::IMPLEMENTATION_COLOR_READ_TYPE = parameter {
            let surface = self.images(shared, Side::Read)?.ok().and_then(|images| self.read_color(&images));
            let surface = surface.ok_or_else(|| error!(InvalidOperation, "there is no complete read buffer"))?;
            let (format, ty) = surface.format.natural_pixels();
            return Ok(if parameter == gl::IMPLEMENTATION_COLOR_READ_FORMAT { format.into() } else { ty.into() });
        }
        let Ok(images) = self.images(shared, Side::Draw)? else { return Ok(0.into()) };
        let channel = parameter.wrapping_sub(gl::RED_BITS) as usize;
        let surface = match parameter {
            gl::SAMPLE_BUFFERS => return Ok((images.samples > 1).into()),
            gl::SAMPLES => return Ok(if images.samples > 1 { images.samples } else { 0 }.into()),
            gl::DEPTH_BITS => images.surfaces[DEPTH].as_ref(),
            gl::STENCIL_BITS => images.surfaces[STENCIL].as_ref(),
            _ => images.colors(u8::MAX).next().map(|(_, surface)| surface),
        };
        Ok(surface.map_or(0, |surface| surface.format.bits()[channel]).into())
    }
}
