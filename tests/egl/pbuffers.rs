//! Pbuffers, their attributes, and `eglBindTexImage`.

use std::ptr::null;

use harness::*;

use crate::{accepts, refuses};

const BACK: i32 = egl::BACK_BUFFER as i32;

/// Four pixels square.
fn texture_pbuffer(format: u32, mipmapped: bool) -> Surface<'static> {
    let display = Display::shared();
    let list = [
        [egl::WIDTH, 4],
        [egl::HEIGHT, 4],
        [egl::TEXTURE_TARGET, egl::TEXTURE_2D],
        [egl::TEXTURE_FORMAT, format],
        [egl::MIPMAP_TEXTURE, mipmapped.into()],
        [egl::NONE; 2],
    ];
    display.adopt(unsafe { egl::CreatePbufferSurface(display.raw, display.rgba8(), list.as_ptr().cast()) })
}

/// Binds `pbuffer` to a new texture of `context`.
fn bind(context: &Context, pbuffer: &Surface, filter: u32) -> u32 {
    context.make_current();
    let texture = generate(gl::GenTextures);
    unsafe {
        gl::BindTexture(gl::TEXTURE_2D, texture);
        gl::TexParameteri(gl::TEXTURE_2D, gl::TEXTURE_MIN_FILTER, filter as i32);
    }
    accepts!(egl::BindTexImage(pbuffer.display.raw, pbuffer.raw, BACK));
    use_program(QUAD_VERTEX, TEXTURE_FRAGMENT);
    texture
}

/// The texture, drawn `side` pixels square.
fn sample(side: i32) -> [u8; 4] {
    unsafe { gl::Viewport(0, 0, side, side) };
    draw_quad();
    pixel(0, 0)
}

#[test]
fn a_pbuffer_reports_its_attributes() {
    let display = Display::shared();
    let pbuffer = display.pbuffer(display.rgba8(), 3, 5);
    for (name, value) in [
        (egl::WIDTH, 3),
        (egl::HEIGHT, 5),
        (egl::RENDER_BUFFER, egl::BACK_BUFFER),
        (egl::TEXTURE_FORMAT, egl::NO_TEXTURE),
        (egl::GL_COLORSPACE, egl::GL_COLORSPACE_LINEAR),
        (egl::PIXEL_ASPECT_RATIO, egl::UNKNOWN as u32),
    ] {
        assert_eq!(pbuffer.query(name) as u32, value, "{name:#x}");
    }
    let set =
        |name: u32, value: u32| unsafe { egl::SurfaceAttrib(display.raw, pbuffer.raw, name as i32, value as i32) };
    refuses!(set(egl::WIDTH, 1), BAD_ATTRIBUTE);
    refuses!(set(egl::SWAP_BEHAVIOR, 1), BAD_PARAMETER);
    refuses!(set(egl::MULTISAMPLE_RESOLVE, egl::MULTISAMPLE_RESOLVE_BOX), BAD_MATCH);
    refuses!(egl::SwapBuffers(display.raw, pbuffer.raw), BAD_SURFACE);
}

#[test]
fn sizes_from_nothing_to_too_much() {
    let display = Display::shared();
    let (dpy, config) = (display.raw, display.rgba8());
    let _context = display.context_sized(0, 0);
    clear(RED);
    expect_gl_error(gl::NO_ERROR);

    let most = display.config_attribute(config, egl::MAX_PBUFFER_WIDTH);
    refuses!(egl::CreatePbufferSurface(dpy, config, attribs![egl::WIDTH => -1]), BAD_PARAMETER);
    refuses!(egl::CreatePbufferSurface(dpy, config, attribs![egl::WIDTH => most + 1]), BAD_ALLOC);
    let largest = display.adopt(unsafe {
        egl::CreatePbufferSurface(
            dpy,
            config,
            attribs![egl::WIDTH => i32::MAX, egl::HEIGHT => 2, egl::LARGEST_PBUFFER => 1],
        )
    });
    assert_eq!([egl::WIDTH, egl::HEIGHT].map(|name| largest.query(name)), [most, 2]);
}

#[test]
fn attributes_that_do_not_fit_are_refused() {
    let display = Display::shared();
    let create = |name: u32, value: u32| unsafe {
        egl::CreatePbufferSurface(display.raw, display.config(&[]), attribs![name => value])
    };
    refuses!(create(egl::RENDER_BUFFER, egl::BACK_BUFFER), BAD_ATTRIBUTE);
    refuses!(create(egl::TEXTURE_TARGET, egl::TEXTURE_2D), BAD_MATCH);
    refuses!(create(egl::GL_COLORSPACE, egl::GL_COLORSPACE_SRGB), BAD_MATCH);
    refuses!(create(egl::VG_ALPHA_FORMAT, egl::VG_ALPHA_FORMAT_PRE), BAD_MATCH);
    refuses!(
        egl::CreatePbufferFromClientBuffer(display.raw, egl::OPENVG_IMAGE, null(), display.rgba8(), null()),
        BAD_PARAMETER
    );
}

#[test]
fn an_srgb_surface_encodes_what_is_drawn() {
    let display = Display::shared();
    for config in [display.rgba8(), display.config(&[(egl::BUFFER_SIZE, 24)])] {
        let srgb = [egl::WIDTH, 2, egl::HEIGHT, 2, egl::GL_COLORSPACE, egl::GL_COLORSPACE_SRGB, egl::NONE];
        let surface = display.adopt(unsafe { egl::CreatePbufferSurface(display.raw, config, srgb.as_ptr().cast()) });
        let _context = display.bare_context(config, None, &[]).on(surface);
        use_program(QUAD_VERTEX, "void main() { gl_FragColor = vec4(0.5, 0, 1, 1); }");
        draw_quad();
        assert_near(pixel(0, 0), [188, 0, 255, 255], 1);
    }
}

#[test]
fn a_pbuffer_is_a_texture_until_it_is_released() {
    for (format, alpha) in [(egl::TEXTURE_RGBA, 51), (egl::TEXTURE_RGB, 255)] {
        let (painter, pbuffer) = (Display::shared().context(), texture_pbuffer(format, false));
        painter.bind(&pbuffer, &pbuffer);
        clear([255, 0, 255, 51]);

        let context = Display::shared().context();
        bind(&context, &pbuffer, gl::NEAREST);
        assert_eq!(sample(4), [255, 0, 255, alpha]);
        refuses!(egl::BindTexImage(pbuffer.display.raw, pbuffer.raw, BACK), BAD_ACCESS);
        accepts!(egl::ReleaseTexImage(pbuffer.display.raw, pbuffer.raw, BACK));
        assert_eq!(sample(4), BLACK);
    }
}

#[test]
fn deleting_the_texture_releases_the_pbuffer_but_not_the_reverse() {
    let (context, pbuffer) = (Display::shared().context(), texture_pbuffer(egl::TEXTURE_RGBA, false));
    context.bind(&pbuffer, &pbuffer);
    clear(GREEN);
    unsafe { gl::DeleteTextures(1, &bind(&context, &pbuffer, gl::NEAREST)) };
    bind(&context, &pbuffer, gl::NEAREST);
    drop(pbuffer);
    assert_eq!(sample(4), GREEN);
}

#[test]
fn each_mipmap_level_can_be_drawn_to() {
    let (context, pbuffer) = (Display::shared().context(), texture_pbuffer(egl::TEXTURE_RGBA, true));
    context.bind(&pbuffer, &pbuffer);
    for (level, color) in [(0, RED), (1, GREEN), (99, BLUE)] {
        accepts!(egl::SurfaceAttrib(pbuffer.display.raw, pbuffer.raw, egl::MIPMAP_LEVEL as i32, level));
        clear(color);
    }
    bind(&context, &pbuffer, gl::NEAREST_MIPMAP_NEAREST);
    assert_eq!([4, 2, 1].map(sample), [RED, GREEN, BLUE]);
}

#[test]
fn only_the_back_buffer_of_a_texture_pbuffer_binds() {
    let display = Display::shared();
    let (plain, texture) = (display.pbuffer(display.rgba8(), 4, 4), texture_pbuffer(egl::TEXTURE_RGB, false));
    for function in [egl::BindTexImage, egl::ReleaseTexImage] {
        refuses!(function(display.raw, plain.raw, BACK), BAD_MATCH);
        refuses!(function(display.raw, texture.raw, egl::SINGLE_BUFFER as i32), BAD_PARAMETER);
        accepts!(function(display.raw, texture.raw, BACK));
    }
}
