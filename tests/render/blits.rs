//! Blits by copy, by resolve and by draw.

use crate::*;

const ALL: [(u32, u32); 2] = [(gl::COLOR_ATTACHMENT0, gl::RGBA8), (gl::DEPTH_STENCIL_ATTACHMENT, gl::DEPTH24_STENCIL8)];

/// From `source` to the bound framebuffer, which stays bound.
fn blit(source: u32, from: [i32; 4], to: [i32; 4], mask: u32) {
    unsafe {
        gl::BindFramebuffer(gl::READ_FRAMEBUFFER, source);
        gl::BlitFramebuffer(from[0], from[1], from[2], from[3], to[0], to[1], to[2], to[3], mask, gl::NEAREST);
        gl::BindFramebuffer(gl::READ_FRAMEBUFFER, gl_integer(gl::DRAW_FRAMEBUFFER_BINDING) as u32);
    }
    expect_gl_error(gl::NO_ERROR);
}

/// Green with depth 0.25 and stencil 0x5a in the left half; blue, 1 and 0 in the right.
fn two_halves(samples: i32) -> u32 {
    let name = framebuffer(samples, &ALL);
    clear(BLUE);
    clear_rect([0, 0, 8, 16], GREEN);
    unsafe {
        gl::ClearBufferfi(gl::DEPTH_STENCIL, 0, 1.0, 0);
        gl::Enable(gl::SCISSOR_TEST);
        gl::Scissor(0, 0, 8, 16);
        gl::ClearBufferfi(gl::DEPTH_STENCIL, 0, 0.25, 0x5a);
        gl::Disable(gl::SCISSOR_TEST);
    }
    name
}

#[test]
fn pixels_from_outside_the_source_are_not_written() {
    let _context = Display::shared().context();
    let source = two_halves(0);
    framebuffer(0, &ALL);
    for (from, expected) in [([-4, 0, 12, 16], [RED, GREEN, GREEN, BLUE]), ([24, 0, -8, 16], [RED, BLUE, GREEN, RED])] {
        clear(RED);
        blit(source, from, [0, 0, 16, 16], gl::COLOR_BUFFER_BIT);
        assert_eq!([3, 4, 11, 12].map(|x| pixel(x, 8)), expected);
    }
}

#[test]
fn depth_and_stencil_are_copied_flipped_and_resolved() {
    let _context = Display::shared().context();
    for (samples, flip) in [(0, false), (0, true), (4, false)] {
        let source = two_halves(samples);
        framebuffer(0, &ALL);
        let (to, [left, right]) = if flip { ([16, 0, 0, 16], [12, 3]) } else { ([0, 0, 16, 16], [3, 12]) };
        blit(source, [0, 0, 16, 16], to, gl::COLOR_BUFFER_BIT | gl::DEPTH_BUFFER_BIT | gl::STENCIL_BUFFER_BIT);
        assert_eq!([pixel(left, 8), pixel(right, 8)], [GREEN, BLUE]);

        show_stencil(0x5a);
        assert_eq!([pixel(left, 8), pixel(right, 8)], [GREEN, RED], "stencil, {samples} samples, flip {flip}");
        use_tint(WHITE);
        unsafe { gl::Enable(gl::DEPTH_TEST) };
        draw_quad();
        unsafe { gl::Disable(gl::DEPTH_TEST) };
        assert_eq!([pixel(left, 8), pixel(right, 8)], [GREEN, WHITE], "depth, {samples} samples, flip {flip}");
    }
}

#[test]
fn a_copy_to_a_texture_takes_the_channels_of_its_format() {
    let _context = Display::shared().context();
    use_program(QUAD_VERTEX, TEXTURE_FRAGMENT);
    let cases = [(gl::ALPHA, [0, 0, 0, 40]), (gl::LUMINANCE_ALPHA, [10, 10, 10, 40]), (gl::RGB, [10, 20, 30, 255])];
    for (format, expected) in cases {
        clear([10, 20, 30, 40]);
        unsafe {
            gl::CopyTexImage2D(gl::TEXTURE_2D, 0, format, 0, 0, 4, 4, 0);
            gl::TexParameteri(gl::TEXTURE_2D, gl::TEXTURE_MIN_FILTER, gl::NEAREST as i32);
        }
        draw_quad();
        assert_eq!(pixel(8, 8), expected);
    }
}

#[test]
fn packed_floats_hold_no_negative_values_and_get_mipmaps() {
    let _context = Display::shared().context();
    let name = generate(gl::GenTextures);
    let attach = |level| unsafe {
        gl::FramebufferTexture2D(gl::FRAMEBUFFER, gl::COLOR_ATTACHMENT0, gl::TEXTURE_2D, name, level)
    };
    let mut texel = [9f32; 4];
    unsafe {
        gl::BindTexture(gl::TEXTURE_2D, name);
        gl::TexStorage2D(gl::TEXTURE_2D, 3, gl::R11F_G11F_B10F, 4, 4);
        gl::BindFramebuffer(gl::FRAMEBUFFER, generate(gl::GenFramebuffers));
        attach(0);
        use_program(
            QUAD_VERTEX,
            "void main() { gl_FragColor = vec4(gl_FragCoord.x < 2.0 ? 8.0 : 0.0, -1.0, 2.0, 1.0); }",
        );
        draw_quad();
        gl::GenerateMipmap(gl::TEXTURE_2D);
        attach(2);
        gl::ReadPixels(0, 0, 1, 1, gl::RGBA, gl::FLOAT, texel.as_mut_ptr().cast());
    }
    assert_eq!(texel, [4.0, 0.0, 2.0, 1.0]);
}
