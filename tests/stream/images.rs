//! EGLImages from textures and renderbuffers.

use std::ptr::null;

use harness::egl::{GL_TEXTURE_LEVEL as LEVEL, GL_TEXTURE_ZOFFSET as Z};
use harness::*;

use crate::rig::*;

fn write_texels(target: u32, color: [u8; 4]) {
    unsafe { gl::TexSubImage2D(target, 0, 0, 0, 4, 4, gl::RGBA, gl::UNSIGNED_BYTE, [color; 16].as_ptr().cast()) };
}

fn show(texture: u32) -> [u8; 4] {
    unsafe { gl::BindTexture(gl::TEXTURE_2D, texture) };
    use_program(QUAD_VERTEX, TEXTURE_FRAGMENT);
    shown()
}

fn renderbuffer(samples: i32) -> u32 {
    let name = generate(gl::GenRenderbuffers);
    unsafe {
        gl::BindRenderbuffer(gl::RENDERBUFFER, name);
        gl::RenderbufferStorageMultisample(gl::RENDERBUFFER, samples, gl::RGBA8, 4, 4);
    }
    name
}

#[test]
fn siblings_in_unrelated_contexts_see_each_others_writes() {
    let display = Display::shared();
    let first = display.context();
    let (source, image) = image_of_texture(&first, RED);
    unsafe { gl::Finish() };

    let second = display.context();
    let sibling = image.texture();
    assert_eq!(shown(), RED);
    image.fill(GREEN);
    assert_eq!(shown(), GREEN);
    first.make_current();
    assert_eq!(show(source), GREEN);
    write_texels(gl::TEXTURE_2D, BLUE);
    unsafe { gl::Finish() };
    second.make_current();
    assert_eq!(show(sibling), BLUE);
    external_texture();
    image.bind(gl::TEXTURE_EXTERNAL_OES);
    assert_eq!(shown(), BLUE);
}

#[test]
fn an_image_can_be_a_level_a_face_a_slice_or_a_renderbuffer() {
    let context = Display::shared().context();
    let flat = generate(gl::GenTextures);
    unsafe { gl::BindTexture(gl::TEXTURE_2D, flat) };
    (0..3).for_each(|level| define(gl::TEXTURE_2D, level, 4 >> level, shade(level as u64)));
    let cube = plain_texture(gl::TEXTURE_CUBE_MAP);
    (0..6).for_each(|face| define(gl::TEXTURE_CUBE_MAP_POSITIVE_X + face, 0, 4, shade(10 + u64::from(face))));
    let (volume, slices) = (plain_texture(gl::TEXTURE_3D), [20, 21, 22].map(shade));
    unsafe {
        gl::TexImage3D(
            gl::TEXTURE_3D,
            0,
            gl::RGBA8 as _,
            1,
            1,
            3,
            0,
            gl::RGBA,
            gl::UNSIGNED_BYTE,
            slices.as_ptr().cast(),
        )
    };

    let faces = (0..6).map(|face| (egl::GL_TEXTURE_CUBE_MAP_POSITIVE_X + face, cube, (LEVEL, 0), 10 + u64::from(face)));
    let levels = (0..3).map(|level| (egl::GL_TEXTURE_2D, flat, (LEVEL, level), level as u64));
    let slices = (0..3).map(|z| (egl::GL_TEXTURE_3D, volume, (Z, z), 20 + z as u64));
    // Each is overwritten in turn, which must leave the rest alone.
    for (target, name, part, number) in faces.chain(levels).chain(slices) {
        let image = Image::of(&context, target, name, &[part, (egl::IMAGE_PRESERVED, 1)]).unwrap();
        image.texture();
        assert_eq!(shown(), shade(number));
        image.fill(WHITE);
        assert_eq!(shown(), WHITE);
    }
    assert_eq!(show(flat), WHITE);

    let image = Image::of(&context, egl::GL_RENDERBUFFER, renderbuffer(0), &[]).unwrap();
    image.fill(GREEN);
    assert_eq!(show(image.texture()), GREEN);
}

#[test]
fn respecifying_or_deleting_a_sibling_leaves_the_others_their_pixels() {
    let display = Display::shared();
    let context = display.context();
    let (source, image) = image_of_texture(&context, RED);
    let [kept, redefined, mipmapped] = [(); 3].map(|()| image.texture());
    unsafe { gl::GenerateMipmap(gl::TEXTURE_2D) };
    write_texels(gl::TEXTURE_2D, WHITE);
    for (texture, color) in [(source, GREEN), (redefined, BLUE)] {
        unsafe { gl::BindTexture(gl::TEXTURE_2D, texture) };
        define(gl::TEXTURE_2D, 0, 4, color);
    }
    assert_eq!([source, kept, redefined, mipmapped].map(show), [GREEN, RED, BLUE, WHITE]);

    drop(context);
    let _context = display.context();
    let last = image.texture();
    assert_eq!([(); 2].map(|()| image.destroy(display)), [Ok(()), Err(egl::BAD_PARAMETER)]);
    assert_eq!(show(last), RED);
    unsafe { gl::EGLImageTargetTexture2DOES(gl::TEXTURE_2D, image.0 as _) };
    expect_gl_error(gl::INVALID_VALUE);
}

#[test]
fn the_context_of_the_source_need_not_be_current() {
    let display = Display::shared();
    let owner = display.context();
    let textures = [RED, GREEN].map(|color| (plain_texture(gl::TEXTURE_2D), define(gl::TEXTURE_2D, 0, 4, color)).0);
    unsafe { gl::Finish() };
    let export = |index: usize| Image::of(&owner, egl::GL_TEXTURE_2D, textures[index], &[]).unwrap();
    let from_elsewhere = std::thread::scope(|scope| scope.spawn(|| export(0)).join().unwrap());
    let _user = display.context();
    assert_eq!([from_elsewhere, export(1)].map(|image| show(image.texture())), [RED, GREEN]);
}

#[test]
fn bad_sources_and_attributes_are_refused() {
    let display = Display::own();
    let context = display.context();
    let (shared, image) = image_of_texture(&context, RED);
    let (sibling, empty) = (image.texture(), plain_texture(gl::TEXTURE_2D));
    let whole = plain_texture(gl::TEXTURE_2D);
    define(gl::TEXTURE_2D, 0, 4, RED);
    let flat = egl::GL_TEXTURE_2D;
    let cases: &[(u32, u32, &Attributes, u32)] = &[
        (egl::WIDTH, whole, &[], egl::BAD_PARAMETER),
        (flat, 0, &[], egl::BAD_PARAMETER),
        (flat, 999, &[], egl::BAD_PARAMETER),
        (flat, empty, &[], egl::BAD_PARAMETER),
        (egl::GL_TEXTURE_3D, whole, &[], egl::BAD_PARAMETER),
        (flat, whole, &[(egl::WIDTH, 1)], egl::BAD_PARAMETER),
        (flat, whole, &[(egl::IMAGE_PRESERVED, 2)], egl::BAD_PARAMETER),
        (flat, whole, &[(LEVEL, 1)], egl::BAD_MATCH),
        (flat, whole, &[(LEVEL, -1)], egl::BAD_MATCH),
        (flat, whole, &[(Z, 1)], egl::BAD_MATCH),
        (flat, shared, &[], egl::BAD_ACCESS),
        (flat, sibling, &[], egl::BAD_ACCESS),
        (egl::GL_RENDERBUFFER, 0, &[], egl::BAD_PARAMETER),
        (egl::GL_RENDERBUFFER, renderbuffer(4), &[], egl::BAD_PARAMETER),
    ];
    for &(target, name, attributes, error) in cases {
        assert_eq!(Image::of(&context, target, name, attributes), Err(error), "{target:#x} {name} {attributes:x?}");
    }
    for raw in [null(), 0x1234 as _] {
        assert_eq!(Image::create(&display, raw, flat, whole as usize, &[]), Err(egl::BAD_CONTEXT));
    }
    assert_eq!(image.destroy(Display::shared()), Err(egl::BAD_PARAMETER));

    let core = unsafe { egl::CreateImage(display.raw, context.raw, flat, whole as usize as _, attribs![LEVEL => 0]) };
    done(unsafe { egl::DestroyImage(display.raw, core) }).unwrap();
    display.terminate();
    display.initialize();
    assert_eq!((image.destroy(&display), show(sibling)), (Err(egl::BAD_PARAMETER), RED));
}
