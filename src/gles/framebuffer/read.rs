//! `glReadPixels` (ES 3.0, section 4.3.2).

use crate::format::Kind;
use crate::gles::Context;
use crate::gles::buffer::BUFFER_USERS;
use crate::gles::client::Output;
use crate::gles::enums::{BufferTarget, PixelFormat, PixelType};
use crate::gles::error::{Result, ensure};
use crate::gles::formats::{InternalFormat, client_format};
use crate::gles::transfer::Pixels;
use crate::render::{Rect, Region};

fn is_readable_as(source: InternalFormat, format: PixelFormat, ty: PixelType) -> bool {
    use {PixelFormat::*, PixelType::*};
    (format, ty) == source.natural_pixels()
        || match (source.storage().kind(), format, ty) {
            (Kind::Unorm, Rgba, U16) => source.color_bits()[0] == 16,
            (Kind::Unorm, Rgba | Bgra, U8) | (Kind::Float, Rgba, F32) => true,
            (Kind::Int, RgbaInteger, I32) | (Kind::Uint, RgbaInteger, U32) => true,
            _ => false,
        }
}

impl Context {
    /// Takes the share group's lock itself, as it waits for the pixels without it. `capacity` bounds client memory.
    pub fn read_pixels(
        &mut self,
        rect: Rect,
        Pixels(format, ty, data): Pixels<Output<u8>>,
        capacity: Option<i32>,
    ) -> Result {
        let readback = self.locked(|gl, shared| {
            let source = gl.read_surface(shared)?;
            let readable = is_readable_as(source.format, format, ty);
            ensure!(readable, InvalidOperation, "{:?} cannot be read as {format:?} {ty:?}", source.format.storage());
            let size = [rect.width as u32, rect.height as u32, 1];
            let (layout, bytes) = gl.pack.place(client_format(format, ty)?, size, false);
            let buffer = gl.pixel_buffer(&shared.key, BufferTarget::PixelPack, (data.address(), ty.bytes()), &bytes)?;
            let fits = buffer.is_some() || capacity.is_none_or(|capacity| bytes.end <= capacity.max(0) as usize);
            ensure!(
                fits,
                InvalidOperation,
                "the pixels take {} bytes, which is more than there is room for",
                bytes.end
            );

            // Pixels outside the framebuffer are left as they were.
            let Some(inside) = source.clip(rect) else { return Ok(None) };
            let skipped = (inside.y.abs_diff(rect.y) as usize).saturating_mul(layout.row_pitch)
                + layout.format.row_bytes(inside.x.abs_diff(rect.x));
            let (image, level) = (&source.plane.image, source.plane.level);
            let offset = [inside.x as u32, inside.y as u32, source.plane.layer];
            let region = Region { level, offset, size: [inside.width as u32, inside.height as u32, 1] };
            if let Some((buffer, range)) = buffer {
                gl.changed(shared, BUFFER_USERS);
                let storage = &buffer.get(&shared.key).storage;
                gl.recorder.read_image_to_buffer(image, region, storage, range.start + skipped, layout)?;
                return Ok(None);
            }
            let destination = &mut data.bytes(bytes.end)?[bytes.start + skipped..];
            Ok(Some((gl.recorder.read_image(image, region)?, destination, layout)))
        })?;
        if let Some((readback, destination, layout)) = readback {
            readback.wait()?;
            readback.copy_to(destination, layout)?;
        }
        Ok(())
    }
}
