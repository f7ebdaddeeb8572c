//! Transfers move ahead of an open pass only where nobody can tell.

use crate::syncs::SyncId;
use crate::*;

#[test]
fn each_draw_sees_the_texture_as_it_was_at_the_time() {
    let _context = Display::shared().context();
    use_program(QUAD_VERTEX, TEXTURE_FRAGMENT);
    let (first, second) = (texture(RED), texture(BLUE));
    let steps = [(first, None), (second, Some(GREEN)), (first, Some(WHITE)), (second, None), (second, Some(RED))];
    for (x, (name, color)) in (0..).zip(steps) {
        unsafe { gl::BindTexture(gl::TEXTURE_2D, name) };
        color.into_iter().for_each(fill_texture);
        column(x);
        draw_quad();
    }
    assert_eq!(pixels(0, 0, 5, 1), [RED, GREEN, WHITE, GREEN, RED]);
}

#[test]
fn a_texture_replaced_again_and_again_in_one_pass_ends_up_with_its_last_upload() {
    let _context = Display::shared().context();
    use_program(QUAD_VERTEX, TEXTURE_FRAGMENT);
    texture(BLACK);
    let color = |number: i32| [number as u8, 0, 0, 255];
    for number in 0..80 {
        fill_texture(color(number));
        unsafe { gl::Viewport(number % 16, number / 16, 1, 1) };
        draw_quad();
    }
    // A part of it is then written on top of the last whole upload.
    unsafe {
        gl::TexSubImage2D(gl::TEXTURE_2D, 0, 0, 0, 1, 1, gl::RGBA, gl::UNSIGNED_BYTE, GREEN.as_ptr().cast());
        gl::Viewport(0, 8, 4, 4);
    }
    draw_quad();
    assert_eq!(pixels(0, 0, 16, 5), Vec::from_iter((0..80).map(color)));
    assert_eq!(pixels(0, 8, 2, 1), [GREEN, color(79)]);
}

#[test]
fn uploads_leave_alone_the_pixels_that_held_frames_have_yet_to_draw() {
    let display = Display::shared();
    let _context = display.context();
    use_program(QUAD_VERTEX, TEXTURE_FRAGMENT);
    texture(BLACK);
    for round in 0..2 {
        let (gate, color) = (SyncId::reusable(display), |number: i32| [number as u8, round, 0, 255]);
        gate.server_wait().unwrap();
        for number in 0..80 {
            fill_texture(color(number));
            unsafe { gl::Viewport(number % 16, number / 16, 1, 1) };
            draw_quad();
            if number % 4 == 3 {
                unsafe { gl::Flush() };
            }
        }
        gate.signal();
        assert_eq!(pixels(0, 0, 16, 5), Vec::from_iter((0..80).map(color)));
    }
}

#[test]
fn uploads_to_a_new_texture_keep_their_order_whether_or_not_they_are_staged() {
    let _context = Display::shared().context();
    use_program(QUAD_VERTEX, TEXTURE_FRAGMENT);
    let name = texture(BLACK);
    let write = |[x, y, width, height]: [i32; 4], data: &[[u8; 4]]| unsafe {
        gl::TexSubImage2D(gl::TEXTURE_2D, 0, x, y, width, height, gl::RGBA, gl::UNSIGNED_BYTE, data.as_ptr().cast())
    };
    unsafe { gl::PixelStorei(gl::UNPACK_ROW_LENGTH, 3) };
    write([1, 0, 2, 2], &[RED, RED, WHITE, BLUE, BLUE]);
    draw_quad();
    write([2, 1, 1, 1], &[GREEN]);
    unsafe {
        gl::BindFramebuffer(gl::FRAMEBUFFER, generate(gl::GenFramebuffers));
        gl::FramebufferTexture2D(gl::FRAMEBUFFER, gl::COLOR_ATTACHMENT0, gl::TEXTURE_2D, name, 0);
    }
    assert_eq!(pixels(0, 0, 4, 2), [BLACK, RED, RED, BLACK, BLACK, BLUE, GREEN, BLACK]);
}

#[test]
fn an_upload_behind_a_sync_stays_behind_it_though_the_texture_is_new() {
    let display = Display::shared();
    let writer = display.context();
    let reader = display.bare_context(display.rgba8(), Some(&writer), &[]).on(display.pbuffer(display.rgba8(), 4, 4));
    let read = |name| {
        reader.make_current();
        unsafe { gl::BindTexture(gl::TEXTURE_2D, name) };
        use_program(QUAD_VERTEX, TEXTURE_FRAGMENT);
        draw_quad();
        pixel(1, 1)
    };
    for flushes_first in [false, true] {
        writer.make_current();
        let (name, gate) = (texture(RED), SyncId::reusable(display));
        unsafe { gl::Finish() };
        gate.server_wait().unwrap();
        if flushes_first {
            unsafe { gl::Flush() };
        }
        fill_texture(GREEN);
        let written = SyncId::fence(display);
        assert_eq!(read(name), RED);
        gate.signal();
        written.finish();
        assert_eq!(read(name), GREEN);
    }
}

#[test]
fn an_upload_to_an_attachment_comes_after_its_deferred_clear() {
    let _context = Display::shared().context();
    let name = texture(RED);
    unsafe {
        gl::BindFramebuffer(gl::FRAMEBUFFER, generate(gl::GenFramebuffers));
        gl::FramebufferTexture2D(gl::FRAMEBUFFER, gl::COLOR_ATTACHMENT0, gl::TEXTURE_2D, name, 0);
    }
    clear(BLUE);
    fill_texture(GREEN);
    assert_eq!(pixel(1, 1), GREEN);
}

#[test]
fn a_draw_may_sample_the_texture_that_it_writes() {
    let _context = Display::shared().context();
    let name = texture([10, 0, 0, 255]);
    unsafe {
        gl::BindFramebuffer(gl::FRAMEBUFFER, generate(gl::GenFramebuffers));
        gl::FramebufferTexture2D(gl::FRAMEBUFFER, gl::COLOR_ATTACHMENT0, gl::TEXTURE_2D, name, 0);
    }
    use_program(QUAD_VERTEX, "uniform sampler2D t; void main() { gl_FragColor = 2.0 * texture2D(t, vec2(0.5)); }");
    (0..3).for_each(|_| draw_quad());
    assert_eq!(pixel(1, 1), [80, 0, 0, 255]);
}

#[test]
fn an_occlusion_query_spans_passes_and_batches_and_ignores_clears() {
    let _context = Display::shared().context();
    let passed = |body: &dyn Fn()| unsafe {
        let (query, mut result) = (generate(gl::GenQueries), 7);
        gl::BeginQuery(gl::ANY_SAMPLES_PASSED, query);
        body();
        gl::EndQuery(gl::ANY_SAMPLES_PASSED);
        gl::GetQueryObjectuiv(query, gl::QUERY_RESULT, &mut result);
        result
    };
    let draw_at = |x| {
        column(x);
        draw_quad();
    };
    use_tint(GREEN);
    let masked_clear = || unsafe {
        draw_at(100);
        gl::ColorMask(1, 0, 1, 1);
        clear(RED);
        gl::ColorMask(1, 1, 1, 1);
    };
    assert_eq!(passed(&masked_clear), 0);
    let one_visible_draw = || {
        for x in [100, 3, 100] {
            draw_at(x);
            unsafe { gl::Flush() };
        }
    };
    assert_eq!(passed(&one_visible_draw), 1);
    assert_eq!(pixel(3, 8), GREEN, "a draw that opens both a batch and a query has its uniforms");
}

#[test]
fn more_textures_than_the_descriptor_cache_holds_are_each_drawn() {
    let _context = Display::shared().context();
    use_program(QUAD_VERTEX, TEXTURE_FRAGMENT);
    let color = |number: i32| [number as u8, (number >> 8) as u8, 0, 255];
    for round in 0..9 {
        for number in round * 512..(round + 1) * 512 {
            let name = texture(color(number));
            unsafe { gl::Viewport(number % 16, number / 16 % 16, 1, 1) };
            draw_quad();
            unsafe { gl::DeleteTextures(1, &name) };
        }
        assert_eq!(pixels(0, 0, 16, 16), Vec::from_iter((round * 512 + 256..(round + 1) * 512).map(color)));
    }
}
