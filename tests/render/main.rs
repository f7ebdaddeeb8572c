//! What the renderer reorders, defers or emulates must look as if it had run one call at a time.

mod blits;
mod buffer_model;
mod buffers;
mod clears;
mod ordering;
mod primitives;
#[path = "../sync/process.rs"]
pub mod process;
mod state;
mod streaming;
#[path = "../sync/syncs.rs"]
pub mod syncs;

use harness::*;

const TINTED: &str = "uniform mediump vec4 tint; void main() { gl_FragColor = tint; }";
const CORNERS: [f32; 8] = [-1.0, -1.0, 1.0, -1.0, -1.0, 1.0, 1.0, 1.0];

fn use_tint(color: [u8; 4]) -> u32 {
    let program = use_program(QUAD_VERTEX, TINTED);
    unsafe { gl::Uniform4fv(uniform(program, "tint"), 1, color.map(|c| f32::from(c) / 255.0).as_ptr()) };
    program
}

/// Makes draws cover only column `x` of the 16x16 surface.
fn column(x: i32) {
    unsafe { gl::Viewport(x, 0, 1, 16) };
}

/// A bound 4x4 texture of one colour, without mipmaps.
fn texture(color: [u8; 4]) -> u32 {
    let name = generate(gl::GenTextures);
    unsafe {
        gl::BindTexture(gl::TEXTURE_2D, name);
        gl::TexStorage2D(gl::TEXTURE_2D, 1, gl::RGBA8, 4, 4);
        gl::TexParameteri(gl::TEXTURE_2D, gl::TEXTURE_MIN_FILTER, gl::NEAREST as i32);
    }
    fill_texture(color);
    name
}

fn fill_texture(color: [u8; 4]) {
    unsafe {
        gl::TexSubImage2D(gl::TEXTURE_2D, 0, 0, 0, 4, 4, gl::RGBA, gl::UNSIGNED_BYTE, [color; 16].as_ptr().cast())
    };
}

/// A bound 16x16 framebuffer of renderbuffers, given as attachment and format.
fn framebuffer(samples: i32, attachments: &[(u32, u32)]) -> u32 {
    let name = generate(gl::GenFramebuffers);
    unsafe {
        gl::BindFramebuffer(gl::FRAMEBUFFER, name);
        for &(attachment, format) in attachments {
            let renderbuffer = generate(gl::GenRenderbuffers);
            gl::BindRenderbuffer(gl::RENDERBUFFER, renderbuffer);
            gl::RenderbufferStorageMultisample(gl::RENDERBUFFER, samples, format, 16, 16);
            gl::FramebufferRenderbuffer(gl::FRAMEBUFFER, attachment, gl::RENDERBUFFER, renderbuffer);
        }
        assert_eq!(gl::CheckFramebufferStatus(gl::FRAMEBUFFER), gl::FRAMEBUFFER_COMPLETE);
    }
    name
}

/// A bound buffer.
fn buffer<T>(target: u32, data: &[T], usage: u32) -> u32 {
    let name = generate(gl::GenBuffers);
    unsafe {
        gl::BindBuffer(target, name);
        gl::BufferData(target, size_of_val(data) as isize, data.as_ptr().cast(), usage);
    }
    name
}

/// Feeds `position` from a new buffer of points.
fn positions(points: &[f32]) {
    buffer(gl::ARRAY_BUFFER, points, gl::STATIC_DRAW);
    unsafe {
        gl::VertexAttribPointer(0, 2, gl::FLOAT, gl::FALSE, 0, std::ptr::null());
        gl::EnableVertexAttribArray(0);
    }
}

/// Draws a flat colour that comes from the attribute at location 1.
fn use_attribute_color() {
    let vertex = "#version 300 es\nin vec4 position; layout(location = 1) in vec4 paint; flat out vec4 painted;
        void main() { gl_Position = position; painted = paint; }";
    use_program(
        vertex,
        "#version 300 es\nflat in mediump vec4 painted; out mediump vec4 color; void main() { color = painted; }",
    );
    unsafe { gl::EnableVertexAttribArray(1) };
}

/// Feeds [`use_attribute_color`] from the bound buffer, whose vertices have two floats and then four bytes.
fn interleave(stride: i32, offset: usize) {
    unsafe {
        gl::VertexAttribPointer(0, 2, gl::FLOAT, gl::FALSE, stride, offset as *const _);
        gl::VertexAttribPointer(1, 4, gl::UNSIGNED_BYTE, gl::TRUE, stride, (offset + 8) as *const _);
        gl::EnableVertexAttribArray(0);
    }
}

/// Paints green where the stencil buffer holds `value`, and red elsewhere.
fn show_stencil(value: i32) {
    clear(RED);
    use_tint(GREEN);
    unsafe {
        gl::Enable(gl::STENCIL_TEST);
        gl::StencilFunc(gl::EQUAL, value, 0xff);
        draw_quad();
        gl::Disable(gl::STENCIL_TEST);
    }
}
