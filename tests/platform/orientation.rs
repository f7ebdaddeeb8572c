//! A window's images have their first row at the top. No GL call may be able to tell.

use harness::*;

use crate::*;

const SIZE: [i32; 2] = [24, 20];
const ALL: u32 = gl::COLOR_BUFFER_BIT | gl::DEPTH_BUFFER_BIT | gl::STENCIL_BUFFER_BIT;

fn shade(color: &str) {
    let body = format!("in vec2 uv; out vec4 color; void main() {{ color = {color}; }}");
    use_program(QUAD_VERTEX_300, &format!("#version 300 es\nprecision highp float; {body}"));
    draw_quad();
}

/// Binds a new framebuffer, and gives its colour texture.
fn offscreen() -> u32 {
    let (texture, depth_stencil) = (generate(gl::GenTextures), generate(gl::GenRenderbuffers));
    unsafe {
        gl::BindTexture(gl::TEXTURE_2D, texture);
        gl::TexStorage2D(gl::TEXTURE_2D, 1, gl::RGBA8, SIZE[0], SIZE[1]);
        gl::BindRenderbuffer(gl::RENDERBUFFER, depth_stencil);
        gl::RenderbufferStorage(gl::RENDERBUFFER, gl::DEPTH24_STENCIL8, SIZE[0], SIZE[1]);
        gl::BindFramebuffer(gl::FRAMEBUFFER, generate(gl::GenFramebuffers));
        gl::FramebufferTexture2D(gl::FRAMEBUFFER, gl::COLOR_ATTACHMENT0, gl::TEXTURE_2D, texture, 0);
        gl::FramebufferRenderbuffer(gl::FRAMEBUFFER, gl::DEPTH_STENCIL_ATTACHMENT, gl::RENDERBUFFER, depth_stencil);
    }
    clear(BLACK);
    texture
}

/// A different colour in each pixel, and a patch of near depth and of stencil 5.
fn pattern() {
    shade("vec4(floor(uv * vec2(24, 20)) / 25.5, 0, 1)");
    unsafe {
        gl::Clear(gl::DEPTH_BUFFER_BIT | gl::STENCIL_BUFFER_BIT);
        gl::Enable(gl::SCISSOR_TEST);
        gl::Scissor(2, 3, 9, 4);
        gl::ClearBufferfi(gl::DEPTH_STENCIL, 0, 0.0, 0);
        gl::Scissor(8, 5, 6, 7);
        gl::ClearBufferiv(gl::STENCIL, 0, &5);
        gl::Disable(gl::SCISSOR_TEST);
    }
}

/// Adds blue outside the patches of [`pattern`].
fn show_patches() {
    unsafe {
        gl::Enable(gl::DEPTH_TEST);
        gl::Enable(gl::STENCIL_TEST);
        gl::StencilFunc(gl::NOTEQUAL, 5, 0xff);
        gl::ColorMask(0, 0, 1, 0);
    }
    shade("vec4(1)");
}

/// Blits a pattern between the surface and a framebuffer object, with a scissor.
fn blit(to_surface: bool, [x0, y0, x1, y1]: [i32; 4], [to_x0, to_y0, to_x1, to_y1]: [i32; 4]) {
    offscreen();
    let own = gl_integer(gl::FRAMEBUFFER_BINDING) as u32;
    let (from, to) = if to_surface { (own, 0) } else { (0, own) };
    unsafe {
        gl::BindFramebuffer(gl::FRAMEBUFFER, from);
        pattern();
        gl::BindFramebuffer(gl::DRAW_FRAMEBUFFER, to);
        gl::Clear(ALL);
        gl::Enable(gl::SCISSOR_TEST);
        gl::Scissor(1, 2, 20, 13);
        gl::BlitFramebuffer(x0, y0, x1, y1, to_x0, to_y0, to_x1, to_y1, ALL, gl::NEAREST);
        gl::Disable(gl::SCISSOR_TEST);
        gl::BindFramebuffer(gl::FRAMEBUFFER, to);
    }
    show_patches();
}

fn sprite() {
    let vertex = "void main() { gl_Position = vec4(0, -0.4, 0, 1); gl_PointSize = 8.0; }";
    use_program(vertex, "void main() { gl_FragColor = vec4(gl_PointCoord, 0, 1); }");
    unsafe { gl::DrawArrays(gl::POINTS, 0, 1) };
}

fn copy_to_texture() {
    pattern();
    offscreen();
    unsafe {
        gl::BindFramebuffer(gl::READ_FRAMEBUFFER, 0);
        gl::CopyTexSubImage2D(gl::TEXTURE_2D, 0, 1, 2, 3, 5, 10, 7);
        gl::BindFramebuffer(gl::READ_FRAMEBUFFER, gl_integer(gl::DRAW_FRAMEBUFFER_BINDING) as u32);
    }
}

fn within(set_area: unsafe fn(i32, i32, i32, i32), switch: u32) {
    unsafe {
        set_area(3, -2, 10, 9);
        gl::Enable(switch);
    }
    shade("vec4(uv, gl_FrontFacing, 1)");
}

/// Each leaves its result in the read framebuffer. A multisampled surface can take the first five.
const SCENES: &[(&str, fn())] = &[
    ("gl_FragCoord", || shade("vec4(gl_FragCoord.xy / 25.5, 0, 1)")),
    ("dFdy", || shade("vec4(dFdy(uv * 10.0), dFdx(uv.x * 10.0), 1)")),
    ("viewport and winding", || within(gl::Viewport, gl::CULL_FACE)),
    ("clears", || (pattern(), show_patches()).1),
    ("glCopyTexSubImage2D", copy_to_texture),
    // lavapipe lets some samples through beyond a scissor's last row.
    ("scissor", || within(gl::Scissor, gl::SCISSOR_TEST)),
    ("gl_PointCoord", sprite),
    ("a blit in", || blit(true, [0, 0, 20, 16], [3, 1, 23, 17])),
    ("a blit out", || blit(false, [0, 0, 20, 16], [3, 1, 23, 17])),
    ("a stretched blit in", || blit(true, [1, 2, 11, 9], [2, 15, 22, 1])),
    ("a stretched blit out", || blit(false, [1, 2, 11, 9], [2, 15, 22, 1])),
];

fn compare_with_a_pbuffer(samples: i32, scenes: &[(&str, fn())]) {
    let desktop = Desktop::start();
    let display = &desktop.display;
    let wanted = [
        (egl::BUFFER_SIZE, 32),
        (egl::RED_SIZE, 8),
        (egl::DEPTH_SIZE, 24),
        (egl::STENCIL_SIZE, 8),
        (egl::SAMPLES, samples),
    ];
    let is_wanted = |&config: &_| wanted.iter().all(|&(name, value)| display.config_attribute(config, name) == value);
    let config = display.configs(&[WINDOW]).into_iter().find(is_wanted).expect("a config");
    for (name, scene) in scenes {
        let surfaces = [
            desktop.x11.window_surface(display, config, SIZE.map(|side| side as _)).1,
            display.pbuffer(config, SIZE[0], SIZE[1]),
        ];
        let [window, pbuffer] = surfaces.map(|surface| {
            let _context = display.bare_context(config, None, &[]).on(surface);
            scene();
            expect_gl_error(gl::NO_ERROR);
            pixels(1, 1, SIZE[0] - 2, SIZE[1] - 4)
        });
        assert!(pbuffer.iter().any(|pixel| pixel[1] > 0), "{name} draws nothing");
        let differs = |(a, b): &(&[u8; 4], &[u8; 4])| a.iter().zip(*b).any(|(a, b)| a.abs_diff(*b) > 1);
        assert_eq!(window.iter().zip(&pbuffer).find(differs), None, "{name}");
    }
}

#[test]
fn a_window_draws_blits_and_reads_as_a_pbuffer_does() {
    compare_with_a_pbuffer(0, SCENES);
}

#[test]
fn so_does_a_multisampled_window() {
    compare_with_a_pbuffer(4, &SCENES[..5]);
}
