//! Framebuffers and renderbuffers.

use super::arguments::{Size, delete, generate, rect, tokens};
use super::entry_points;
use crate::gles::enums::{
    BufferName, ClearTarget, FramebufferTarget, ImageTarget, PixelFormat, PixelType, RenderbufferTarget, Target2D,
    Target3D, Token,
};
use crate::gles::{Input, Output, Pixels, Result};
use crate::render::Filter;

/// Its error counts only where a texture is being attached, rather than detached.
fn image_target<T: Token + Into<ImageTarget>>(token: u32) -> Result<Option<ImageTarget>> {
    Ok(Some(T::decode(token)?.into()))
}

entry_points! { |gl, shared|
    core local glGenFramebuffers(count: Size, names: Output<u32>)
        => generate(count, names, || gl.generate_framebuffer());
    core local glDeleteFramebuffers(count: Size, names: Input<u32>)
        => delete(count, names, |name| gl.delete_framebuffer(name))?;
    core local glIsFramebuffer(name: u32) -> u8 => gl.is_framebuffer(name);
    core local glBindFramebuffer(target: FramebufferTarget, name: u32) => gl.bind_framebuffer(target, name);
    core shared glCheckFramebufferStatus(target: FramebufferTarget) -> u32
        => gl.framebuffer_status(shared, target)?.token();
    core local glDrawBuffers | glDrawBuffersEXT(count: Size, names: Input<u32>) => gl.set_draw_buffers(count, names)?;
    core local glReadBuffer(name: BufferName) => gl.set_read_buffer(name)?;

    core shared glFramebufferRenderbuffer(target: FramebufferTarget, point: BufferName, kind: u32, name: u32) => {
        if name != 0 {
            RenderbufferTarget::decode(kind)?;
        }
        gl.attach_renderbuffer(shared, target, point, name)?
    };
    core shared glFramebufferTexture2D(target: FramebufferTarget, point: BufferName, image: u32, name: u32, level: i32)
        => gl.attach_texture(shared, (target, point), name, image_target::<Target2D>(image), (level, 0))?;
    core shared glFramebufferTextureLayer(
        target: FramebufferTarget, point: BufferName, name: u32, level: i32, layer: i32,
    ) => gl.attach_texture(shared, (target, point), name, Ok(None), (level, layer))?;
    extension shared glFramebufferTexture3DOES(
        target: FramebufferTarget, point: BufferName, image: u32, name: u32, level: i32, z: i32,
    ) => gl.attach_texture(shared, (target, point), name, image_target::<Target3D>(image), (level, z))?;
    core shared glGetFramebufferAttachmentParameteriv(
        target: FramebufferTarget, point: BufferName, name: u32, data: Output<i32>,
    ) => data.answer(gl.get_attachment(shared, target, point, name)?);

    core shared glClear(mask: u32) => gl.clear(shared, mask)?;
    core shared glClearBufferfv(target: ClearTarget, index: u32, value: Input<u32>)
        => gl.clear_buffer(shared, (target, Some(ClearTarget::Depth)), index, value)?;
    core shared glClearBufferiv(target: ClearTarget, index: u32, value: Input<u32>)
        => gl.clear_buffer(shared, (target, Some(ClearTarget::Stencil)), index, value)?;
    core shared glClearBufferuiv(target: ClearTarget, index: u32, value: Input<u32>)
        => gl.clear_buffer(shared, (target, None), index, value)?;
    core shared glClearBufferfi(target: ClearTarget, index: u32, depth: f32, stencil: i32)
        => gl.clear_depth_stencil(shared, target, index, (depth, stencil))?;
    core shared glInvalidateFramebuffer | glDiscardFramebufferEXT(
        target: FramebufferTarget, count: Size, names: Input<u32>,
    ) => gl.invalidate(shared, target, &tokens(count, names)?, None)?;
    core shared glInvalidateSubFramebuffer(
        target: FramebufferTarget, count: Size, names: Input<u32>, x: i32, y: i32, width: Size, height: Size,
    ) => gl.invalidate(shared, target, &tokens(count, names)?, Some(rect(x, y, width, height)))?;
    core shared glBlitFramebuffer(
        x0: i32, y0: i32, x1: i32, y1: i32, to_x0: i32, to_y0: i32, to_x1: i32, to_y1: i32, mask: u32, filter: Filter,
    ) => gl.blit(shared, [x0, y0, x1, y1], [to_x0, to_y0, to_x1, to_y1], mask, filter)?;
    core local glReadPixels(
        x: i32, y: i32, width: Size, height: Size, format: PixelFormat, ty: PixelType, data: Output<u8>,
    ) => gl.read_pixels(rect(x, y, width, height), Pixels(format, ty, data), None)?;
    extension local glReadnPixelsKHR | glReadnPixelsEXT(
        x: i32, y: i32, width: Size, height: Size, format: PixelFormat, ty: PixelType, capacity: i32, data: Output<u8>,
    ) => gl.read_pixels(rect(x, y, width, height), Pixels(format, ty, data), Some(capacity))?;

    core shared glGenRenderbuffers(count: Size, names: Output<u32>)
        => generate(count, names, || gl.generate_renderbuffer(shared));
    core shared glDeleteRenderbuffers(count: Size, names: Input<u32>)
        => delete(count, names, |name| gl.delete_renderbuffer(shared, name))?;
    core shared glIsRenderbuffer(name: u32) -> u8 => gl.is_renderbuffer(shared, name);
    core shared glBindRenderbuffer(_target: RenderbufferTarget, name: u32) => gl.bind_renderbuffer(shared, name);
    core shared glRenderbufferStorage(_target: RenderbufferTarget, format: u32, width: Size, height: Size)
        => gl.renderbuffer_storage(shared, 0, format, [width, height])?;
    core shared glRenderbufferStorageMultisample(
        _target: RenderbufferTarget, samples: Size, format: u32, width: Size, height: Size,
    ) => gl.renderbuffer_storage(shared, samples, format, [width, height])?;
    extension shared glEGLImageTargetRenderbufferStorageOES(_target: RenderbufferTarget, image: usize)
        => gl.import_renderbuffer(shared, image)?;
    core shared glGetRenderbufferParameteriv(_target: RenderbufferTarget, name: u32, data: Output<i32>)
        => data.answer(gl.get_renderbuffer(shared, name)?);
    core local glGetInternalformativ(
        _target: RenderbufferTarget, format: u32, name: u32, count: Size, data: Output<i32>,
    ) => { data.answer_up_to(count, gl.get_internal_format(format, name)?); };
}
