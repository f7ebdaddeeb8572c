//! A pbuffer as a texture (EGL 1.5, 3.6).

use std::sync::Arc;

use super::frame::{Frame, whole};
use super::options::TextureFormat;
use super::{Backing, Surface};
use crate::egl::{Code, Display, Result, current, token};
use crate::gles::TexImageBinding;
use crate::render::{self, Image, ImageInfo, Reason, Recorder};

impl Surface {
    fn texture_format(&self, buffer: u32) -> Result<TextureFormat> {
        Code::BadSurface.unless(matches!(self.backing, Backing::Pbuffer), "the surface is not a pbuffer")?;
        Code::BadParameter.unless(buffer == token::BACK_BUFFER, "only EGL_BACK_BUFFER can be a texture")?;
        self.options.texture.ok_or_else(|| Code::BadMatch.because("the pbuffer has no texture format"))
    }

    /// `eglBindTexImage`, which does nothing without a current context.
    pub fn bind_to_texture(&self, display: &Display, buffer: u32) -> Result<()> {
        let format = self.texture_format(buffer)?;
        let frame = self.frame.lock();
        let is_bound = frame.texture.as_ref().is_some_and(TexImageBinding::is_bound);
        Code::BadAccess.unless(!is_bound, "the pbuffer is already bound to a texture")?;
        let bound = current::with_context(display, |context| {
            self.follow_last_user(context.recorder());
            let image = self.gather_levels(&frame, context.recorder())?;
            // The share group's lock comes before the surface's.
            drop(frame);
            let binding = context.bind_tex_image(&image, format == TextureFormat::Rgba);
            let rival = self.frame.lock().texture.replace(binding);
            rival.into_iter().for_each(|rival| rival.release());
            if self.is_current_draw() {
                context.recorder().flush(Reason::Flush);
            }
            Ok(())
        });
        bound.unwrap_or(Ok(()))
    }

    /// `eglReleaseTexImage`.
    pub fn release_from_texture(&self, buffer: u32) -> Result<()> {
        self.texture_format(buffer)?;
        let binding = self.frame.lock().texture.take();
        binding.into_iter().for_each(|binding| binding.release());
        Ok(())
    }

    /// The colour buffer itself, or a copy of all its levels if it has several.
    fn gather_levels(&self, frame: &Frame, recorder: &mut Recorder) -> render::Result<Arc<Image>> {
        let base = frame.colors[0].as_ref().expect("a pbuffer is allocated when it is made");
        if frame.colors.len() == 1 {
            return Ok(base.clone());
        }
        let chain = Image::new(&self.gpu, &ImageInfo { levels: frame.colors.len() as u32, ..*base.info() })?;
        for (level, image) in (0..).zip(&frame.colors).filter_map(|(level, image)| Some((level, image.as_ref()?))) {
            recorder.copy_image(image, whole(image), &chain, level, [0; 3])?;
        }
        Ok(chain)
    }
}
