//! Shorthand for drawing with the current context and looking at the result.

use std::ffi::CString;
use std::ptr::null_mut;

use crate::{gl, has_word, text};

pub const BLACK: [u8; 4] = [0, 0, 0, 255];
pub const RED: [u8; 4] = [255, 0, 0, 255];
pub const GREEN: [u8; 4] = [0, 255, 0, 255];
pub const BLUE: [u8; 4] = [0, 0, 255, 255];
pub const WHITE: [u8; 4] = [255; 4];

/// Vertex shaders for [`draw_quad`], in both languages. `uv` runs from 0 to 1.
pub const QUAD_VERTEX: &str = "attribute vec4 position; varying vec2 uv;
    void main() { gl_Position = position; uv = position.xy * 0.5 + 0.5; }";
pub const QUAD_VERTEX_300: &str = "#version 300 es\nin vec4 position; out vec2 uv;
    void main() { gl_Position = position; uv = position.xy * 0.5 + 0.5; }";

/// Shows texture unit 0.
pub const TEXTURE_FRAGMENT: &str = "uniform sampler2D image; varying mediump vec2 uv;
    void main() { gl_FragColor = texture2D(image, uv); }";

/// Checks and clears the GL error.
#[track_caller]
pub fn expect_gl_error(expected: u32) {
    let error = unsafe { gl::GetError() };
    assert_eq!(error, expected, "the GL error is {error:#x}, not {expected:#x}");
}

#[track_caller]
pub fn gl_string(name: u32) -> String {
    unsafe { text(gl::GetString(name).cast()) }
}

pub fn has_gl_extension(name: &str) -> bool {
    has_word(&gl_string(gl::EXTENSIONS), name)
}

pub fn gl_integer(name: u32) -> i32 {
    let mut value = [0; 4];
    unsafe { gl::GetIntegerv(name, value.as_mut_ptr()) };
    value[0]
}

/// One new name from a `glGen` function: `generate(gl::GenTextures)`.
pub fn generate(function: unsafe fn(i32, *mut u32)) -> u32 {
    let mut name = 0;
    unsafe { function(1, &mut name) };
    name
}

type GetInteger = unsafe fn(u32, u32, *mut i32);
type GetLog = unsafe fn(u32, i32, *mut i32, *mut std::ffi::c_char);

fn outcome(object: u32, status: u32, get_integer: GetInteger, get_log: GetLog) -> Result<u32, String> {
    let (mut succeeded, mut log) = (0, [0; 4096]);
    unsafe {
        get_integer(object, status, &mut succeeded);
        get_log(object, log.len() as i32, null_mut(), log.as_mut_ptr());
        if succeeded != 0 { Ok(object) } else { Err(text(log.as_ptr())) }
    }
}

/// A shader, or its log.
pub fn compile(stage: u32, source: &str) -> Result<u32, String> {
    unsafe {
        let shader = gl::CreateShader(stage);
        gl::ShaderSource(shader, 1, &source.as_ptr().cast(), &(source.len() as i32));
        gl::CompileShader(shader);
        outcome(shader, gl::COMPILE_STATUS, gl::GetShaderiv, gl::GetShaderInfoLog)
    }
}

/// A program with `position` at location 0, or the log. `prepare` sees it before it is linked.
pub fn link(vertex: &str, fragment: &str, prepare: impl FnOnce(u32)) -> Result<u32, String> {
    unsafe {
        let program = gl::CreateProgram();
        for shader in [compile(gl::VERTEX_SHADER, vertex)?, compile(gl::FRAGMENT_SHADER, fragment)?] {
            gl::AttachShader(program, shader);
            gl::DeleteShader(shader);
        }
        gl::BindAttribLocation(program, 0, c"position".as_ptr());
        prepare(program);
        gl::LinkProgram(program);
        outcome(program, gl::LINK_STATUS, gl::GetProgramiv, gl::GetProgramInfoLog)
    }
}

/// Links a program that must be valid, and makes it current.
#[track_caller]
pub fn use_program(vertex: &str, fragment: &str) -> u32 {
    let program = link(vertex, fragment, |_| ()).expect("the program links");
    unsafe { gl::UseProgram(program) };
    program
}

pub fn uniform(program: u32, name: &str) -> i32 {
    unsafe { gl::GetUniformLocation(program, CString::new(name).unwrap().as_ptr()) }
}

/// Covers the viewport, from a client array at location 0.
pub fn draw_quad() {
    static CORNERS: [f32; 8] = [-1.0, -1.0, 1.0, -1.0, -1.0, 1.0, 1.0, 1.0];
    unsafe {
        gl::BindBuffer(gl::ARRAY_BUFFER, 0);
        gl::VertexAttribPointer(0, 2, gl::FLOAT, gl::FALSE, 0, CORNERS.as_ptr().cast());
        gl::EnableVertexAttribArray(0);
        gl::DrawArrays(gl::TRIANGLE_STRIP, 0, 4);
    }
}

pub fn clear(color: [u8; 4]) {
    let [red, green, blue, alpha] = color.map(|channel| f32::from(channel) / 255.0);
    unsafe {
        gl::ClearColor(red, green, blue, alpha);
        gl::Clear(gl::COLOR_BUFFER_BIT);
    }
}

/// Clears only `[x, y, width, height]`.
pub fn clear_rect([x, y, width, height]: [i32; 4], color: [u8; 4]) {
    unsafe {
        gl::Enable(gl::SCISSOR_TEST);
        gl::Scissor(x, y, width, height);
        clear(color);
        gl::Disable(gl::SCISSOR_TEST);
    }
}

/// RGBA8 from the read framebuffer, bottom row first. No GL error may be pending.
#[track_caller]
pub fn pixels(x: i32, y: i32, width: i32, height: i32) -> Vec<[u8; 4]> {
    let mut pixels = vec![[0xCD; 4]; (width * height) as usize];
    unsafe { gl::ReadPixels(x, y, width, height, gl::RGBA, gl::UNSIGNED_BYTE, pixels.as_mut_ptr().cast()) };
    expect_gl_error(gl::NO_ERROR);
    pixels
}

#[track_caller]
pub fn pixel(x: i32, y: i32) -> [u8; 4] {
    pixels(x, y, 1, 1)[0]
}

#[track_caller]
pub fn assert_near(actual: [u8; 4], expected: [u8; 4], tolerance: u8) {
    let near = actual.iter().zip(expected).all(|(channel, wanted)| channel.abs_diff(wanted) <= tolerance);
    assert!(near, "{actual:?} is not within {tolerance} of {expected:?}");
}
