//! What the tests of several topics need.

pub use std::ptr::{null, null_mut};

pub use harness::*;

/// Defines tests that each run, as unsafe code, with a fresh context on a 16x16 pbuffer, and must leave no GL error.
macro_rules! gl_tests {
    ($($(#[$doc:meta])* fn $name:ident($($context:ident)?) $body:block)*) => {$(
        $(#[$doc])*
        #[test]
        fn $name() {
            unsafe fn body($($context: &Context)?) $body

            let context = Display::shared().context();
            $(let $context = &context;)?
            unsafe { body($($context)?) };
            context.make_current();
            expect_gl_error(gl::NO_ERROR);
        }
    )*};
}

/// Checks that each call gives the error before it.
macro_rules! refused {
    ($($error:ident: $call:expr;)*) => {$(
        $call;
        assert_eq!(gl::GetError(), gl::$error, "{}", stringify!($call));
    )*};
}

pub(crate) use {gl_tests, refused};

/// The value that a query writes through its last argument.
pub fn queried<T: Default>(query: impl FnOnce(*mut T)) -> T {
    let mut value = T::default();
    query(&mut value);
    value
}

/// A new texture, bound, that takes the nearest texel of its base level.
pub unsafe fn texture(target: u32) -> u32 {
    let name = generate(gl::GenTextures);
    gl::BindTexture(target, name);
    filter(target, gl::NEAREST);
    gl::TexParameteri(target, gl::TEXTURE_MAG_FILTER, gl::NEAREST as i32);
    name
}

pub unsafe fn filter(target: u32, min: u32) {
    gl::TexParameteri(target, gl::TEXTURE_MIN_FILTER, min as i32);
}

/// Defines a square level of one colour.
pub unsafe fn fill_level(target: u32, level: i32, side: i32, color: [u8; 4]) {
    let data = vec![color; (side * side) as usize];
    gl::TexImage2D(target, level, gl::RGBA as i32, side, side, 0, gl::RGBA, gl::UNSIGNED_BYTE, data.as_ptr().cast());
}

/// A new buffer, bound.
pub unsafe fn buffer<T>(target: u32, data: &[T]) -> u32 {
    let name = generate(gl::GenBuffers);
    gl::BindBuffer(target, name);
    gl::BufferData(target, size_of_val(data) as isize, data.as_ptr().cast(), gl::STATIC_DRAW);
    name
}

/// The first `count` values in the bound buffer.
pub unsafe fn contents<T: Copy>(target: u32, count: usize) -> Vec<T> {
    let mapping = gl::MapBufferRange(target, 0, (count * size_of::<T>()) as isize, gl::MAP_READ_BIT);
    expect_gl_error(gl::NO_ERROR);
    let values = std::slice::from_raw_parts(mapping.cast(), count).to_vec();
    assert_eq!(gl::UnmapBuffer(target), gl::TRUE);
    values
}

/// A new framebuffer, bound for drawing and reading.
pub unsafe fn framebuffer() -> u32 {
    let name = generate(gl::GenFramebuffers);
    gl::BindFramebuffer(gl::FRAMEBUFFER, name);
    name
}

/// A new 16x16 renderbuffer, bound and attached.
pub unsafe fn attach(point: u32, format: u32, samples: i32) -> u32 {
    let name = generate(gl::GenRenderbuffers);
    gl::BindRenderbuffer(gl::RENDERBUFFER, name);
    gl::RenderbufferStorageMultisample(gl::RENDERBUFFER, samples, format, 16, 16);
    gl::FramebufferRenderbuffer(gl::FRAMEBUFFER, point, gl::RENDERBUFFER, name);
    name
}

/// Uses a GLSL ES 3.00 program for [`draw_quad`] whose colour is `expression`.
#[track_caller]
pub fn shade(declarations: &str, expression: &str) -> u32 {
    let fragment = format!(
        "#version 300 es\nprecision highp float; in vec2 uv; out vec4 color; {declarations}
        void main() {{ color = {expression}; }}"
    );
    use_program(QUAD_VERTEX_300, &fragment)
}

/// Draws the quad, and returns the pixel in the middle.
#[track_caller]
pub fn drawn() -> [u8; 4] {
    draw_quad();
    pixel(8, 8)
}

/// What a lookup in the texture `t`, of this sampler type, gives on unit 0.
#[track_caller]
pub fn sample(sampler: &str, lookup: &str) -> [u8; 4] {
    shade(&format!("uniform highp {sampler} t;"), &format!("vec4({lookup})"));
    drawn()
}

#[track_caller]
pub fn sample_2d() -> [u8; 4] {
    sample("sampler2D", "texture(t, uv)")
}
