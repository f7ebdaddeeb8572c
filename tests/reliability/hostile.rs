//! What a browser may pass on from a page: any offset or size, and reads of what was never written.

use std::ffi::c_void;
use std::ptr::null;

use harness::*;

use crate::rig::{define, plain_texture};
use crate::scenes::{self, blit_to_surface, buffer, mapped, renderbuffer_target};

const SECRET: [u8; 4] = [0xA5; 4];
const BUFFER_SIZE: usize = 1024;

/// Arguments that are mostly in range, so that a call gets past its first check.
struct Arguments(Random);

impl Arguments {
    fn small(&mut self) -> i32 {
        self.0.pick(&[0, 0, 1, 2, 4, 8])
    }

    fn int(&mut self) -> i32 {
        let extremes = [-1, 7, 9, 17, 65_537, 1 << 30, i32::MAX - 3, i32::MAX, i32::MIN, i32::MIN + 1];
        if self.0.below(4) == 0 { self.0.pick(&extremes) } else { self.small() }
    }

    fn size(&mut self) -> isize {
        let extremes = [-1, -16, 1020, 1024, 1028, 1 << 32, (1 << 32) - 4, isize::MAX - 3, isize::MAX, isize::MIN];
        if self.0.below(3) == 0 { self.0.pick(&extremes) } else { self.0.pick(&[0, 4, 16, 256]) }
    }

    /// Into a bound buffer.
    fn offset(&mut self) -> *mut c_void {
        self.size() as _
    }
}

/// One call on the objects that are bound. None is given a pointer to the program's memory but `glBufferSubData`.
unsafe fn hostile_call(any: &mut Arguments, target_buffer: u32) {
    use gl::{ARRAY_BUFFER, RGBA, TEXTURE_2D, TEXTURE_3D, UNSIGNED_BYTE as BYTES};
    let [a, b, c, d, e, f, g, h] = [(); 8].map(|()| any.int());
    let (level, count, at, length) = (any.0.pick(&[0, 0, 0, 1, a]), any.small(), any.size(), any.size());
    let stores = [gl::UNPACK_ROW_LENGTH, gl::UNPACK_IMAGE_HEIGHT, gl::UNPACK_SKIP_ROWS, gl::UNPACK_SKIP_PIXELS];
    let stores = [&stores[..], &[gl::UNPACK_SKIP_IMAGES, gl::PACK_ROW_LENGTH, gl::PACK_SKIP_ROWS]].concat();
    let mode = any.0.pick(&[gl::TRIANGLES, gl::TRIANGLE_FAN, gl::LINE_LOOP]);
    let index_type = any.0.pick(&[BYTES, gl::UNSIGNED_SHORT, gl::UNSIGNED_INT]);
    let (choice, offset) = (any.0.below(18), any.offset());
    println!("{choice}: {:?}, level {level}, count {count}, {at} {length} {offset:?}", [a, b, c, d, e, f, g, h]);
    unsafe {
        match choice {
            0 => gl::BufferSubData(ARRAY_BUFFER, at, length, [0x7F_u8; BUFFER_SIZE].as_ptr().cast()),
            1 => gl::CopyBufferSubData(ARRAY_BUFFER, gl::ELEMENT_ARRAY_BUFFER, at, any.size(), length),
            2 => {
                gl::MapBufferRange(ARRAY_BUFFER, at, length, gl::MAP_WRITE_BIT | gl::MAP_FLUSH_EXPLICIT_BIT);
                gl::FlushMappedBufferRange(ARRAY_BUFFER, any.size(), any.size());
                gl::UnmapBuffer(ARRAY_BUFFER);
            }
            3 => stores.iter().for_each(|&name| gl::PixelStorei(name, if count < 4 { 0 } else { any.int() })),
            4 => gl::TexSubImage2D(TEXTURE_2D, level, a, b, c, d, RGBA, BYTES, offset),
            5 => gl::TexSubImage3D(TEXTURE_3D, level, a, b, c, d, e, f, RGBA, BYTES, offset),
            6 => gl::TexImage2D(TEXTURE_2D, level, RGBA as i32, a, b, 0, RGBA, BYTES, offset),
            7 => gl::CompressedTexImage2D(TEXTURE_2D, level, gl::COMPRESSED_RGB8_ETC2, a, b, 0, c, offset),
            8 => gl::CopyTexImage2D(TEXTURE_2D, level, RGBA, a, b, c, d, 0),
            9 => gl::CopyTexSubImage3D(TEXTURE_3D, level, a, b, c, d, e, f, g),
            10 => gl::ReadPixels(a, b, c, d, RGBA, BYTES, offset),
            11 => gl::BlitFramebuffer(a, b, c, d, e, f, g, h, gl::COLOR_BUFFER_BIT, gl::NEAREST),
            12 => {
                gl::Viewport(a, b, c, d);
                gl::Scissor(e, f, g, h);
                gl::Clear(gl::COLOR_BUFFER_BIT);
            }
            13 => gl::InvalidateSubFramebuffer(gl::FRAMEBUFFER, 1, &gl::COLOR_ATTACHMENT0, a, b, c, d),
            14 => {
                gl::VertexAttribPointer(0, 4, any.0.pick(&[gl::FLOAT, gl::FIXED]), gl::FALSE, a, offset);
                gl::VertexAttribDivisor(0, b as u32);
            }
            15 => gl::BindBufferRange(gl::UNIFORM_BUFFER, 0, target_buffer, at, length),
            // A huge count is a valid way to ask for hours of work.
            16 => gl::DrawArraysInstanced(mode, a, count, 2),
            _ => gl::DrawRangeElements(mode, a as u32, b as u32, count, index_type, offset),
        }
    }
}

fn attach(texture: u32, level: i32) {
    unsafe {
        gl::BindFramebuffer(gl::FRAMEBUFFER, generate(gl::GenFramebuffers));
        gl::FramebufferTexture2D(gl::FRAMEBUFFER, gl::COLOR_ATTACHMENT0, gl::TEXTURE_2D, texture, level);
    }
}

fn secret_texture(side: i32) -> u32 {
    let texture = plain_texture(gl::TEXTURE_2D);
    define(gl::TEXTURE_2D, 0, side, SECRET);
    attach(texture, 0);
    assert_eq!(pixel(0, 0), SECRET);
    texture
}

#[test]
fn no_offset_or_size_reaches_outside_its_object() {
    // Whatever is fetched, the position is a sane one: SwiftShader can spin for minutes on a degenerate triangle.
    const VERTEX: &str = "#version 300 es\nin vec4 position; uniform Shift { vec4 shift[4]; };
        void main() { gl_Position = vec4(greaterThan(position + shift[gl_VertexID], vec4(0))); gl_Position.w = 1.0; }";
    let output = child_output(&[("RUST_BACKTRACE", "0")], || {
        let context = scenes::open(Display::shared(), None).unwrap();
        use_program(VERTEX, "#version 300 es\nout lowp vec4 color; void main() { color = vec4(1); }");
        let before = secret_texture(8);
        plain_texture(gl::TEXTURE_3D);
        unsafe { gl::TexStorage3D(gl::TEXTURE_3D, 2, gl::RGBA8, 8, 8, 8) };
        renderbuffer_target(0);
        let (target, after) = (gl_integer(gl::DRAW_FRAMEBUFFER_BINDING) as u32, secret_texture(8));
        plain_texture(gl::TEXTURE_2D);
        define(gl::TEXTURE_2D, 0, 8, RED);
        let bindings = [gl::ELEMENT_ARRAY_BUFFER, gl::PIXEL_PACK_BUFFER, gl::PIXEL_UNPACK_BUFFER, gl::ARRAY_BUFFER];
        let buffers = bindings.map(|binding| buffer(binding, &[0, 1, 200, 0].repeat(BUFFER_SIZE / 4)));
        unsafe {
            gl::BindFramebuffer(gl::READ_FRAMEBUFFER, 0);
            gl::BindFramebuffer(gl::DRAW_FRAMEBUFFER, target);
            gl::BindBufferBase(gl::UNIFORM_BUFFER, 0, buffers[3]);
            gl::VertexAttribPointer(0, 4, gl::FLOAT, gl::FALSE, 0, null());
            gl::EnableVertexAttribArray(0);
            gl::Enable(gl::SCISSOR_TEST);
        }

        let (mut arguments, mut accepted, calls) = (Arguments(Random::new(0)), 0, rounds(4000, 200_000));
        for _ in 0..calls {
            unsafe { hostile_call(&mut arguments, buffers[3]) };
            accepted += u64::from(unsafe { gl::GetError() } == gl::NO_ERROR);
        }
        assert!((calls / 5..calls * 4 / 5).contains(&accepted), "{accepted} of {calls} calls were accepted");

        let _ = scenes::finish();
        let _reader = scenes::open(context.display, Some(&context)).unwrap();
        for texture in [before, after] {
            attach(texture, 0);
            assert_eq!(pixels(0, 0, 8, 8), [SECRET; 64]);
        }
        for name in buffers {
            unsafe { gl::BindBuffer(gl::COPY_READ_BUFFER, name) };
            assert!(!mapped(gl::COPY_READ_BUFFER, BUFFER_SIZE).unwrap().chunks(4).any(|word| word == SECRET));
        }
    });
    // A panic in the library is only an error to the program, but it means that a check is missing.
    if let Some(output) = output {
        let [calls, log] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
        let last: Vec<_> = calls.lines().rev().take(20).collect();
        assert!(output.status.success() && !log.contains("panicked"), "{}\n{last:#?}\n{log}", output.status);
    }
}

/// Leaves the secret all over the memory that the next objects will get.
fn litter() {
    let textures = [4, 16, 16, 16, 64, 256].map(secret_texture);
    unsafe { gl::DeleteTextures(textures.len() as i32, textures.as_ptr()) };
    unsafe { gl::BindFramebuffer(gl::FRAMEBUFFER, 0) };
    clear(SECRET);
    scenes::finish().unwrap();
}

#[test]
fn what_was_never_written_is_zero_on_a_robust_context() {
    use gl::{RGBA, RGBA8, TEXTURE_2D, UNSIGNED_BYTE};
    let display = Display::own();
    let other = display.context();
    let robust = scenes::open(&display, None).unwrap();
    let flat = || plain_texture(TEXTURE_2D);
    let undefined = |level, side| unsafe {
        gl::TexImage2D(TEXTURE_2D, level, RGBA as i32, side, side, 0, RGBA, UNSIGNED_BYTE, null());
    };
    let layered = |target| unsafe {
        let texture = plain_texture(target);
        gl::TexStorage3D(target, 1, RGBA8, 16, 16, 3);
        attach(0, 0);
        gl::FramebufferTextureLayer(gl::FRAMEBUFFER, gl::COLOR_ATTACHMENT0, texture, 0, 2);
    };
    // Each leaves something new of 16x16 as the read framebuffer.
    let cases: [(&str, &dyn Fn()); 9] = [
        ("a texture with no data", &|| {
            attach(flat(), 0);
            undefined(0, 16);
        }),
        ("a level that is defined later", &|| {
            let texture = flat();
            define(TEXTURE_2D, 0, 32, RED);
            (1..6).for_each(|level| undefined(level, 32 >> level));
            attach(texture, 1);
        }),
        ("the rest of a partial upload", &|| unsafe {
            attach(flat(), 1);
            gl::TexStorage2D(TEXTURE_2D, 2, RGBA8, 32, 32);
            gl::TexSubImage2D(TEXTURE_2D, 1, 0, 0, 1, 1, RGBA, UNSIGNED_BYTE, [0_u8; 4].as_ptr().cast());
        }),
        ("a copy from outside the framebuffer", &|| unsafe {
            let texture = flat();
            gl::CopyTexImage2D(TEXTURE_2D, 0, RGBA, 100, -100, 16, 16, 0);
            attach(texture, 0);
        }),
        ("a layer", &|| layered(gl::TEXTURE_2D_ARRAY)),
        ("a slice", &|| layered(gl::TEXTURE_3D)),
        ("a renderbuffer", &|| renderbuffer_target(0)),
        ("a multisampled renderbuffer", &|| {
            renderbuffer_target(4);
            blit_to_surface();
        }),
        ("a buffer with no data", &|| unsafe {
            attach(flat(), 0);
            let pixels = buffer(gl::PIXEL_UNPACK_BUFFER, &SECRET.repeat(200));
            gl::BufferData(gl::PIXEL_UNPACK_BUFFER, 1024, null(), gl::STATIC_DRAW);
            undefined(0, 16);
            gl::DeleteBuffers(1, &pixels);
        }),
    ];
    assert_eq!(pixels(0, 0, 16, 16), [[0; 4]; 256], "in a pbuffer");
    for (name, create) in cases {
        other.make_current();
        litter();
        robust.make_current();
        create();
        assert_eq!(pixels(0, 0, 16, 16), [[0; 4]; 256], "in {name}");
    }
}

#[test]
fn a_thread_with_a_small_stack_can_draw_with_a_deeply_nested_shader() {
    in_child(&[], || {
        let display = Display::shared();
        let draw = move || {
            let _context = display.context();
            let (open, close) = ("if (uv.x < 2.0) { n += uv.y;".repeat(60), "}".repeat(60));
            let body = format!("float n = 1.0; {open}{close} gl_FragColor = vec4(0, n, 0, 1);");
            use_program(QUAD_VERTEX, &format!("precision highp float; varying vec2 uv; void main() {{ {body} }}"));
            draw_quad();
            assert_eq!(pixel(0, 0), GREEN);
            // Another format needs another pipeline, in a batch that is otherwise light.
            unsafe {
                let texture = plain_texture(gl::TEXTURE_2D);
                gl::TexStorage2D(gl::TEXTURE_2D, 1, gl::RGB565, 4, 4);
                attach(texture, 0);
            }
            draw_quad();
            assert_eq!(pixel(0, 0), GREEN);
        };
        std::thread::Builder::new().stack_size(256 << 10).spawn(draw).unwrap().join().unwrap();
    });
}
