//! `EGLImage`s (EGL 1.5, 3.9). One is a plane of a [`render::Image`](crate::render::Image), as each of its siblings is.

pub mod dma_buf;
pub mod vulkan;

use std::ffi::c_void;
use std::sync::Arc;

use super::handle::{Handle, Kind, Owner, Table};
use super::{Attributes, Code, Context, Display, Error, Result, stream, token};
use crate::gles::{ExportError, ExportTarget, SharedImage};
use crate::render::Reason;
use crate::stream::Stream;

static IMAGES: Table<Image> = Table::new(Kind::Image);

struct Image {
    pixels: SharedImage,
    /// The stream whose buffer this is.
    stream: Option<Arc<Stream>>,
}

fn bad_image() -> Error {
    Code::BadParameter.because("the handle names no image of this display")
}

/// `eglCreateImage`.
///
/// # Safety
/// `buffer` and the attributes are what the specification of `target` asks for.
pub unsafe fn create(
    display: &'static Display,
    context: Handle,
    target: u32,
    buffer: *mut c_void,
    list: Attributes,
) -> Result<Handle> {
    let session = display.session()?;
    let context = (!context.raw().is_null()).then(|| Context::get(display, context)).transpose()?;
    let without_context = || Code::BadParameter.unless(context.is_none(), "this target takes no context");
    let insert = |pixels, stream| IMAGES.insert(display.id(), Image { pixels, stream });
    let image = match target {
        token::LINUX_DMA_BUF_EXT if session.gpu.has_dma_bufs() => {
            without_context()?;
            Code::BadParameter.unless(buffer.is_null(), "a dma-buf is named by attributes, not by the buffer")?;
            dma_buf::import(&session.gpu, list)?
        }
        token::VULKAN_IMAGE_ANGLE => {
            without_context()?;
            // SAFETY: the caller's promise.
            unsafe { vulkan::import(&session.gpu, buffer.cast(), list) }?
        }
        token::STREAM_CONSUMER_IMAGE_NV => {
            without_context()?;
            let stream = stream::get(display, Handle::from_raw(buffer))?.core;
            Selection::parse(list, &[])?;
            let name =
                stream.name_image(|image| insert(SharedImage::whole(image.clone()), Some(stream.clone())).name());
            return Ok(Handle::from_name(name?));
        }
        _ => return Ok(insert(from_gl(context.as_deref(), target, buffer, list)?, None)),
    };
    Ok(insert(SharedImage::whole(image), None))
}

/// The part of a texture that the attributes choose.
#[derive(Default)]
struct Selection {
    level: u32,
    z: u32,
}

impl Selection {
    /// Pixels are always preserved, so `EGL_IMAGE_PRESERVED` changes nothing.
    fn parse(list: Attributes, allowed: &[u32]) -> Result<Self> {
        let mut selection = Self::default();
        for attribute in list {
            // Programs pass a level of 0 whatever the target.
            let applies = allowed.contains(&attribute.name) || attribute.value == 0;
            match attribute.name {
                token::IMAGE_PRESERVED => _ = attribute.boolean().map_err(|error| error.recoded(Code::BadParameter))?,
                token::GL_TEXTURE_LEVEL if applies => selection.level = attribute.token(),
                token::GL_TEXTURE_ZOFFSET if applies => selection.z = attribute.token(),
                token::GL_TEXTURE_LEVEL | token::GL_TEXTURE_ZOFFSET => {
                    return Err(attribute.unknown().recoded(Code::BadMatch));
                }
                _ => return Err(attribute.unknown().recoded(Code::BadParameter)),
            }
        }
        Ok(selection)
    }
}

/// The targets of `EGL_KHR_gl_image`.
fn from_gl(context: Option<&Context>, target: u32, buffer: *mut c_void, list: Attributes) -> Result<SharedImage> {
    const FIRST_FACE: u32 = token::GL_TEXTURE_CUBE_MAP_POSITIVE_X;
    let allowed: &[u32] = match target {
        token::GL_RENDERBUFFER => &[],
        token::GL_TEXTURE_2D | FIRST_FACE..=token::GL_TEXTURE_CUBE_MAP_NEGATIVE_Z => &[token::GL_TEXTURE_LEVEL],
        token::GL_TEXTURE_3D => &[token::GL_TEXTURE_LEVEL, token::GL_TEXTURE_ZOFFSET],
        _ => return Err(Code::BadParameter.because(format!("no image can be made from target {target:#06x}"))),
    };
    let context = context.ok_or_else(|| Code::BadContext.because("this target needs a context"))?;
    let Selection { level, z } = Selection::parse(list, allowed)?;
    let name = u32::try_from(buffer.addr()).unwrap_or(0);
    let exported = context.with_share_group(|gl| {
        let exported = match target {
            token::GL_RENDERBUFFER => gl.export_renderbuffer(name),
            token::GL_TEXTURE_2D => gl.export_texture(name, ExportTarget::Flat, level),
            token::GL_TEXTURE_3D => gl.export_texture(name, ExportTarget::Volume { z }, level),
            face => gl.export_texture(name, ExportTarget::CubeFace(face - FIRST_FACE), level),
        };
        // Programs use the image in another context at once.
        gl.recorder().flush(Reason::Flush);
        exported
    });
    exported?.map_err(|error| match error {
        ExportError::BadParameter(reason) => Code::BadParameter.because(reason),
        ExportError::BadMatch(reason) => Code::BadMatch.because(reason),
        ExportError::BadAccess(reason) => Code::BadAccess.because(reason),
        ExportError::BadAlloc => Code::BadAlloc.because("there is no memory for the image"),
    })
}

pub fn get(owner: Owner, handle: Handle) -> Result<SharedImage> {
    IMAGES.with(owner, handle, |image| image.pixels.clone()).ok_or_else(bad_image)
}

/// The siblings keep the pixels. A frame that the consumer of a stream holds goes back to the stream.
pub fn destroy(display: &Display, handle: Handle) -> Result<()> {
    if let Some(stream) = IMAGES.remove(display.id(), handle).ok_or_else(bad_image)?.stream {
        stream.unname_image(handle.name(), stream::end_of_reads(display));
    }
    Ok(())
}

pub(super) fn destroy_all(display: &Display) {
    IMAGES.drain(display.id());
}
