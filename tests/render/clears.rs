//! Clears as load operations, inside a pass, and by a draw.

use crate::*;

#[test]
fn a_later_clear_wins_whichever_way_each_is_done() {
    let _context = Display::shared().context();
    clear(RED);
    clear_rect([0, 0, 8, 16], BLUE);
    assert_eq!([pixel(2, 2), pixel(12, 2)], [BLUE, RED]);
    clear_rect([0, 0, 8, 16], WHITE);
    clear(GREEN);
    assert_eq!([pixel(2, 2), pixel(12, 2)], [GREEN; 2]);
}

#[test]
fn masked_clears_change_only_their_bits_and_leave_the_program_bound() {
    let _context = Display::shared().context();
    clear([10, 20, 30, 40]);
    use_tint(WHITE);
    column(0);
    draw_quad();
    unsafe {
        gl::ColorMask(0, 1, 0, 1);
        clear([1, 2, 3, 4]);
        gl::ColorMask(1, 1, 1, 1);
    }
    column(1);
    draw_quad();
    assert_eq!(pixels(0, 0, 3, 1), [[255, 2, 255, 4], WHITE, [10, 2, 30, 4]]);

    unsafe {
        for (value, mask) in [(0xa5, 0xff), (0x3c, 0x0f)] {
            gl::StencilMask(mask);
            gl::ClearStencil(value);
            gl::Clear(gl::STENCIL_BUFFER_BIT);
        }
    }
    show_stencil(0xac);
    assert_eq!(pixel(1, 8), GREEN);
}

#[test]
fn a_buffer_without_alpha_blends_as_opaque() {
    let _context = Display::shared().context();
    framebuffer(0, &[(gl::COLOR_ATTACHMENT0, gl::RGB8)]);
    clear([0; 4]);
    use_tint([0, 255, 0, 0]);
    draw_quad();
    unsafe {
        gl::Enable(gl::BLEND);
        gl::BlendFunc(gl::DST_ALPHA, gl::ZERO);
    }
    draw_quad();
    assert_eq!(pixel(8, 8), GREEN);
}

#[test]
fn drawing_after_an_invalidation_is_kept() {
    let _context = Display::shared().context();
    framebuffer(0, &[(gl::COLOR_ATTACHMENT0, gl::RGBA8)]);
    clear(RED);
    unsafe { gl::InvalidateFramebuffer(gl::FRAMEBUFFER, 1, &gl::COLOR_ATTACHMENT0) };
    use_tint(GREEN);
    draw_quad();
    assert_eq!(pixel(8, 8), GREEN);
}
