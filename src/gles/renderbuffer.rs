//! Renderbuffer objects.

use super::Context;
use super::error::{Result, ensure, error, unknown_parameter};
use super::formats::InternalFormat;
use super::host::SharedImage;
use super::share::{Ref, Shared, unbind};
use super::texture::{ExportError, Level};
use super::token as gl;
use super::value::{Value, Values};
use crate::render::{Image, ImageInfo, Plane, Role, SAMPLES};

#[derive(Default)]
pub struct Renderbuffer {
    pub storage: Option<Level>,
    /// 0 if it is not multisampled.
    samples: u32,
}

impl Context {
    pub fn generate_renderbuffer(&mut self, shared: &mut Shared) -> u32 {
        shared.renderbuffers.generate()
    }

    pub fn is_renderbuffer(&self, shared: &Shared, name: u32) -> bool {
        shared.renderbuffers.contains(name)
    }

    pub fn delete_renderbuffer(&mut self, shared: &mut Shared, name: u32) {
        if let Some(renderbuffer) = shared.renderbuffers.remove(name) {
            unbind(&mut self.renderbuffer, &renderbuffer);
            self.framebuffers.detach(|attachment| attachment.is_renderbuffer(&renderbuffer));
        }
    }

    pub fn bind_renderbuffer(&mut self, shared: &mut Shared, name: u32) {
        self.renderbuffer =
            shared.renderbuffers.bind(name, || shared.key.create(name, Renderbuffer::default())).cloned();
    }

    fn bound_renderbuffer(&self) -> Result<Ref<Renderbuffer>> {
        self.renderbuffer.clone().ok_or_else(|| error!(InvalidOperation, "no renderbuffer is bound"))
    }

    fn renderable_format(&self, token: u32) -> Result<InternalFormat> {
        let features = self.capabilities.features;
        // GL_EXT_texture_format_BGRA8888 lets the unsized name stand for the sized one.
        let format = InternalFormat::sized(if token == gl::BGRA_EXT { gl::BGRA8_EXT } else { token }, features);
        let format = format.filter(|format| format.is_renderable(features));
        format.ok_or_else(|| error!(InvalidEnum, "{token:#06x} is not a renderable format"))
    }

    fn max_samples(&self, format: InternalFormat) -> u32 {
        let storage = format.storage();
        if !storage.is_integer() && self.gpu.support(storage).multisample { SAMPLES } else { 0 }
    }

    pub fn renderbuffer_storage(&mut self, shared: &mut Shared, samples: u32, format: u32, size: [u32; 2]) -> Result {
        let format = self.renderable_format(format)?;
        let limit = self.gpu.limits().target_size;
        ensure!(size[0] <= limit && size[1] <= limit, InvalidValue, "{size:?} exceeds the limit of {limit}");
        let max_samples = self.max_samples(format);
        ensure!(samples <= max_samples, InvalidOperation, "the format has at most {max_samples} samples");
        let renderbuffer = self.bound_renderbuffer()?;

        let samples = if samples == 0 { 0 } else { SAMPLES };
        // A colour renderbuffer may come to be sampled through an `EGLImage`.
        let role = if samples == 0 && format.storage().is_color() { Role::Texture } else { Role::Target };
        let flat = ImageInfo::flat(format.storage(), size, role);
        let info = ImageInfo { samples: samples.max(1), zeroed: self.options.robust_access, ..flat };
        let image = (!size.contains(&0)).then(|| Image::new(&self.gpu, &info)).transpose()?;
        let plane = image.map(|image| Plane { image, level: 0, layer: 0 });
        let storage = Some(Level { format, size: [size[0], size[1], 1], plane, siblings: None });
        *renderbuffer.get_mut(&mut shared.key) = Renderbuffer { storage, samples };
        self.images_changed(shared);
        Ok(())
    }

    /// `glEGLImageTargetRenderbufferStorageOES`.
    pub fn import_renderbuffer(&mut self, shared: &mut Shared, handle: usize) -> Result {
        let level = self.import(handle)?;
        let renderable = level.format.is_renderable(self.capabilities.features);
        ensure!(renderable, InvalidOperation, "{:?} is not renderable", level.format.storage());
        *self.bound_renderbuffer()?.get_mut(&mut shared.key) = Renderbuffer { storage: Some(level), samples: 0 };
        self.images_changed(shared);
        Ok(())
    }

    pub fn export_renderbuffer(&mut self, name: u32) -> Result<SharedImage, ExportError> {
        let group = self.share_group().clone();
        let shared = &mut *group.shared.lock();
        // The pixels may move.
        shared.epoch += 1;
        shared.image_epoch += 1;
        match shared.renderbuffers.get(name).map(|renderbuffer| renderbuffer.get_mut(&mut shared.key)) {
            Some(Renderbuffer { storage: Some(storage), samples: 0 }) => storage.export_whole(&mut self.allocator()),
            _ => Err(ExportError::BadParameter("the name is not of a renderbuffer with single-sampled storage")),
        }
    }

    pub fn get_renderbuffer(&self, shared: &Shared, parameter: u32) -> Result<Value> {
        let renderbuffer = self.renderbuffer.as_ref().map(|renderbuffer| renderbuffer.get(&shared.key));
        let storage = renderbuffer.and_then(|renderbuffer| renderbuffer.storage.as_ref());
        let value = match parameter {
            gl::RENDERBUFFER_WIDTH => storage.map_or(0, |it| it.size[0]),
            gl::RENDERBUFFER_HEIGHT => storage.map_or(0, |it| it.size[1]),
            gl::RENDERBUFFER_INTERNAL_FORMAT => storage.map_or(gl::RGBA4, |it| it.format.token()),
            gl::RENDERBUFFER_SAMPLES => renderbuffer.map_or(0, |it| it.samples),
            gl::RENDERBUFFER_RED_SIZE..=gl::RENDERBUFFER_STENCIL_SIZE => {
                storage.map_or(0, |it| it.format.bits()[(parameter - gl::RENDERBUFFER_RED_SIZE) as usize].into())
            }
            _ => return Err(unknown_parameter(parameter)),
        };
        self.bound_renderbuffer().map(|_| value.into())
    }

    pub fn get_internal_format(&self, format: u32, parameter: u32) -> Result<Values> {
        let unsized_color = matches!(format, gl::RGB | gl::RGBA);
        let samples = self.max_samples(self.renderable_format(if unsized_color { gl::RGBA8 } else { format })?);
        let counts = (samples != 0).then_some(samples);
        match parameter {
            gl::NUM_SAMPLE_COUNTS => Ok(counts.iter().len().into()),
            gl::SAMPLES => Ok(Values::from_iter(counts)),
            _ => Err(unknown_parameter(parameter)),
        }
    }
}
