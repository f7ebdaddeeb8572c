//! `eglQuerySurface` and `eglSurfaceAttrib` (EGL 1.5, 3.5.6).

use super::options::{COLORSPACES, RENDER_BUFFERS, SWAP_BEHAVIORS, TEXTURE_FORMATS, TEXTURE_TARGETS};
use super::{Backing, Surface};
use crate::egl::{Attribute, Code, Error, Result, token};
use crate::gles;

fn token_of<T: PartialEq>(choices: &[(u32, T)], meaning: T) -> u32 {
    choices.iter().find(|choice| choice.1 == meaning).map_or(token::NONE, |choice| choice.0)
}

impl Surface {
    /// `None` for an attribute that only pbuffers have, which leaves the program's variable alone.
    pub fn attribute(&self, name: u32) -> Result<Option<i32>> {
        let (options, mut frame) = (&self.options, self.frame.lock());
        let of_pbuffer = |value: u32| Ok(matches!(self.backing, Backing::Pbuffer).then_some(value as i32));
        let value = match name {
            token::CONFIG_ID => self.config.id as u32,
            token::WIDTH => self.size_of(&frame)[0],
            token::HEIGHT => self.size_of(&frame)[1],
            token::GL_COLORSPACE => token_of(&COLORSPACES, options.srgb),
            token::VG_COLORSPACE => token::VG_COLORSPACE_SRGB,
            token::VG_ALPHA_FORMAT => token::VG_ALPHA_FORMAT_NONPRE,
            token::HORIZONTAL_RESOLUTION | token::VERTICAL_RESOLUTION | token::PIXEL_ASPECT_RATIO => {
                token::UNKNOWN as u32
            }
            token::MULTISAMPLE_RESOLVE => token::MULTISAMPLE_RESOLVE_DEFAULT,
            token::RENDER_BUFFER if self.is_window() => token_of(&RENDER_BUFFERS, options.single_buffered),
            token::RENDER_BUFFER => self.render_buffer(),
            token::SWAP_BEHAVIOR => token_of(&SWAP_BEHAVIORS, frame.preserves),
            token::BUFFER_AGE_KHR => {
                Code::BadSurface.unless(self.is_current_draw(), "only the thread's draw surface has an age")?;
                if self.is_window() {
                    self.open_frame(&mut frame);
                }
                frame.age_was_queried = true;
                frame.age as u32
            }
            token::LARGEST_PBUFFER => return of_pbuffer(options.largest.into()),
            token::MIPMAP_TEXTURE => return of_pbuffer(options.mipmapped.into()),
            token::MIPMAP_LEVEL => return of_pbuffer(frame.level as u32),
            token::TEXTURE_FORMAT => return of_pbuffer(token_of(&TEXTURE_FORMATS, options.texture)),
            token::TEXTURE_TARGET => return of_pbuffer(token_of(&TEXTURE_TARGETS, options.texture.is_some())),
            _ => return Err(Error::unknown_attribute(name)),
        };
        Ok(Some(value as i32))
    }

    pub fn set_attribute(&self, attribute: Attribute) -> Result<()> {
        let bad_value = || attribute.bad_value().recoded(Code::BadParameter);
        match (attribute.name, attribute.token()) {
            (token::MIPMAP_LEVEL, _) => {
                self.frame.lock().level = attribute.value as i32;
                gles::with_current(gles::Context::drawables_changed);
            }
            (token::SWAP_BEHAVIOR, _) => {
                self.frame.lock().preserves = attribute.one_of(&SWAP_BEHAVIORS).map_err(|_| bad_value())?;
            }
            (token::MULTISAMPLE_RESOLVE, token::MULTISAMPLE_RESOLVE_DEFAULT) => {}
            (token::MULTISAMPLE_RESOLVE, token::MULTISAMPLE_RESOLVE_BOX) => {
                return Err(Code::BadMatch.because("the config does not promise a box filter"));
            }
            (token::MULTISAMPLE_RESOLVE, _) => return Err(bad_value()),
            _ => return Err(attribute.unknown()),
        }
        Ok(())
    }
}
