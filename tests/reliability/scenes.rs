//! Small programs that may fail at any call. Each gives the first error, and checks its results if there was none.

use std::ptr::{null, null_mut};

use harness::*;

use crate::process::PATIENCE;
use crate::rig::*;
use crate::syncs::{SyncId, outcome};

/// The error is one of EGL or of GL; their codes do not overlap.
pub type Outcome<T = ()> = Result<T, u32>;
pub type Scene = fn(&Context) -> Outcome;

const ROBUST: &Attributes = &[
    (egl::CONTEXT_MAJOR_VERSION, 3),
    (egl::CONTEXT_OPENGL_ROBUST_ACCESS, 1),
    (egl::CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY, egl::LOSE_CONTEXT_ON_RESET as i32),
];
const SIZE: &Attributes = &[(egl::WIDTH, 16), (egl::HEIGHT, 16)];

/// A context that hears of resets, with no surface.
fn robust_context<'a>(display: &'a Display, share: Option<&Context>) -> Outcome<Context<'a>> {
    let share = share.map_or(null(), |share| share.raw);
    let raw = unsafe { egl::CreateContext(display.raw, display.rgba8(), share, list(ROBUST).as_ptr()) };
    outcome(raw, null()).map(|raw| Context { display, raw, surface: None })
}

fn bind(context: &Context) -> Outcome {
    let surface = context.surface.as_ref().map_or(null(), |surface| surface.raw);
    done(unsafe { egl::MakeCurrent(context.display.raw, surface, surface, context.raw) })
}

/// A robust context that is current on a pbuffer.
pub fn open<'a>(display: &'a Display, share: Option<&Context>) -> Outcome<Context<'a>> {
    let mut context = robust_context(display, share)?;
    let raw = unsafe { egl::CreatePbufferSurface(display.raw, display.rgba8(), list(SIZE).as_ptr()) };
    context.surface = Some(Surface { display, raw: outcome(raw, null())? });
    bind(&context).map(|()| context)
}

/// Waits for the current context's commands, and gives the error of any of them.
pub fn finish() -> Outcome {
    unsafe { gl::Finish() };
    gl_outcome()
}

fn gl_outcome() -> Outcome {
    Some(unsafe { gl::GetError() }).filter(|&error| error != gl::NO_ERROR).map_or(Ok(()), Err)
}

#[track_caller]
fn expect_pixel(expected: [u8; 4]) -> Outcome {
    let mut pixel = [0xCD_u8; 4];
    unsafe { gl::ReadPixels(2, 2, 1, 1, gl::RGBA, gl::UNSIGNED_BYTE, pixel.as_mut_ptr().cast()) };
    gl_outcome()?;
    assert_eq!(pixel, expected, "the pixel is wrong, though no error was reported");
    Ok(())
}

#[track_caller]
fn program(vertex: &str, fragment: &str, prepare: impl FnOnce(u32)) -> Outcome<u32> {
    let linked = link(vertex, fragment, prepare);
    gl_outcome()?;
    let program = linked.expect("a link that fails for want of memory gives an error");
    unsafe { gl::UseProgram(program) };
    Ok(program)
}

pub fn buffer(target: u32, data: &[u8]) -> u32 {
    let name = generate(gl::GenBuffers);
    unsafe {
        gl::BindBuffer(target, name);
        gl::BufferData(target, data.len() as isize, data.as_ptr().cast(), gl::STATIC_DRAW);
    }
    name
}

/// The first bytes of the buffer that is bound to `target`.
pub fn mapped(target: u32, length: usize) -> Outcome<Vec<u8>> {
    let start = unsafe { gl::MapBufferRange(target, 0, length as isize, gl::MAP_READ_BIT) };
    gl_outcome()?;
    let bytes = unsafe { std::slice::from_raw_parts(start.cast::<u8>(), length) }.to_vec();
    unsafe { gl::UnmapBuffer(target) };
    Ok(bytes)
}

/// Binds a new framebuffer with a new renderbuffer of 16x16.
pub fn renderbuffer_target(samples: i32) {
    let renderbuffer = generate(gl::GenRenderbuffers);
    unsafe {
        gl::BindRenderbuffer(gl::RENDERBUFFER, renderbuffer);
        gl::RenderbufferStorageMultisample(gl::RENDERBUFFER, samples, gl::RGBA8, 16, 16);
        gl::BindFramebuffer(gl::FRAMEBUFFER, generate(gl::GenFramebuffers));
        gl::FramebufferRenderbuffer(gl::FRAMEBUFFER, gl::COLOR_ATTACHMENT0, gl::RENDERBUFFER, renderbuffer);
    }
}

/// Copies the read framebuffer to the surface, and binds that.
pub fn blit_to_surface() {
    unsafe {
        gl::BindFramebuffer(gl::DRAW_FRAMEBUFFER, 0);
        gl::BlitFramebuffer(0, 0, 16, 16, 0, 0, 16, 16, gl::COLOR_BUFFER_BIT, gl::NEAREST);
        gl::BindFramebuffer(gl::FRAMEBUFFER, 0);
    }
}

pub fn textures(_: &Context) -> Outcome {
    program(QUAD_VERTEX, TEXTURE_FRAGMENT, |_| ())?;
    plain_texture(gl::TEXTURE_2D);
    draw_quad();
    expect_pixel(INCOMPLETE)?;
    define(gl::TEXTURE_2D, 0, 8, GREEN);
    unsafe { gl::GenerateMipmap(gl::TEXTURE_2D) };
    draw_quad();
    expect_pixel(GREEN)
}

pub fn framebuffers(_: &Context) -> Outcome {
    renderbuffer_target(4);
    clear(BLUE);
    blit_to_surface();
    expect_pixel(BLUE)?;
    let pixels = buffer(gl::PIXEL_PACK_BUFFER, &[0; 4]);
    unsafe { gl::ReadPixels(2, 2, 1, 1, gl::RGBA, gl::UNSIGNED_BYTE, null_mut()) };
    let read = mapped(gl::PIXEL_PACK_BUFFER, 4);
    unsafe { gl::DeleteBuffers(1, &pixels) };
    assert_eq!(read?, BLUE);
    Ok(())
}

pub fn buffers_and_queries(_: &Context) -> Outcome {
    const FRAGMENT: &str = "#version 300 es\nprecision mediump float; uniform Paint { vec4 paint; }; out vec4 color;
        void main() { color = paint; }";
    const CORNERS: [f32; 6] = [-1.0, -1.0, 3.0, -1.0, -1.0, 3.0];
    let capture = |program| unsafe { gl::TransformFeedbackVaryings(program, 1, &c"uv".as_ptr(), gl::SEPARATE_ATTRIBS) };
    program(QUAD_VERTEX_300, FRAGMENT, capture)?;
    let (query, mut passed) = (generate(gl::GenQueries), 0);
    buffer(gl::ARRAY_BUFFER, bytemuck::bytes_of(&CORNERS));
    let paint = buffer(gl::UNIFORM_BUFFER, bytemuck::bytes_of(&[1.0_f32, 0.0, 0.0, 1.0]));
    unsafe {
        gl::BindBufferBase(gl::UNIFORM_BUFFER, 0, paint);
        gl::BindBufferBase(gl::TRANSFORM_FEEDBACK_BUFFER, 0, buffer(gl::TRANSFORM_FEEDBACK_BUFFER, &[7; 24]));
        gl::VertexAttribPointer(0, 2, gl::FLOAT, gl::FALSE, 0, null());
        gl::EnableVertexAttribArray(0);
        gl::BeginQuery(gl::ANY_SAMPLES_PASSED, query);
        gl::BeginTransformFeedback(gl::TRIANGLES);
        gl::DrawArrays(gl::TRIANGLES, 0, 3);
        gl::EndTransformFeedback();
        gl::EndQuery(gl::ANY_SAMPLES_PASSED);
        gl::GetQueryObjectuiv(query, gl::QUERY_RESULT, &mut passed);
    }
    expect_pixel(RED)?;
    assert_eq!(passed, 1);
    assert_eq!(mapped(gl::TRANSFORM_FEEDBACK_BUFFER, 24)?, bytemuck::bytes_of(&CORNERS.map(|x| x * 0.5 + 0.5)));
    Ok(())
}

/// A second context is held behind a sync, and the first waits for its fence.
pub fn syncs(context: &Context) -> Outcome {
    let display = context.display;
    let gate = SyncId::create(display, egl::SYNC_REUSABLE_KHR, &[])?;
    let other = open(display, Some(context))?;
    gate.server_wait()?;
    clear(RED);
    let fence = SyncId::create(display, egl::SYNC_FENCE, &[])?;
    bind(context)?;
    fence.server_wait()?;
    clear(GREEN);
    unsafe { gl::FenceSync(gl::SYNC_GPU_COMMANDS_COMPLETE, 0) };
    gate.set_status(egl::SIGNALED)?;
    assert!(fence.client_wait(PATIENCE)?);
    expect_pixel(GREEN)?;
    bind(&other)?;
    expect_pixel(RED)
}

pub fn images(context: &Context) -> Outcome {
    let texture = plain_texture(gl::TEXTURE_2D);
    define(gl::TEXTURE_2D, 0, 4, BLUE);
    gl_outcome()?;
    let image = Image::of(context, egl::GL_TEXTURE_2D, texture, &[])?;
    finish()?;
    let _other = open(context.display, None)?;
    renderbuffer_target(0);
    unsafe { gl::EGLImageTargetRenderbufferStorageOES(gl::RENDERBUFFER, image.0 as _) };
    expect_pixel(BLUE)
}

pub fn streams(context: &Context) -> Outcome {
    const FRAGMENT: &str = "#extension GL_OES_EGL_image_external : require
        uniform samplerExternalOES frame; void main() { gl_FragColor = texture2D(frame, vec2(0.5)); }";
    let display = context.display;
    program(QUAD_VERTEX, FRAGMENT, |_| ())?;
    unsafe { gl::BindTexture(gl::TEXTURE_EXTERNAL_OES, generate(gl::GenTextures)) };
    let stream = Stream::create(display, SYNCHRONOUS)?;
    stream.connect_texture()?;
    let news = stream.new_frame_sync()?;
    let mut producer = robust_context(display, None)?;
    producer.surface = Some(stream.surface(display.rgba8(), SIZE)?);
    for color in [RED, GREEN] {
        news.set_status(egl::UNSIGNALED)?;
        bind(&producer)?;
        let swapped = draw_frame(color);
        finish().and(swapped)?;
        bind(context)?;
        assert!(news.client_wait(PATIENCE)?);
        stream.acquire()?;
        draw_quad();
        expect_pixel(color)?;
    }
    Ok(())
}

/// Makes `context` current again, with nothing left of a scene that failed.
pub fn recover(context: &Context) {
    context.make_current();
    unsafe { gl::BindFramebuffer(gl::FRAMEBUFFER, 0) };
    let _ = finish();
}
