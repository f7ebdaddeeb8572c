//! Fixed-function state is recorded in parts, and only where it has changed.

use crate::*;

/// A name, what sets the scene, and one call that then stops a quad from showing.
type Change = (&'static str, fn(), fn());

const CHANGES: &[Change] = unsafe {
    &[
        ("viewport", || (), || gl::Viewport(8, 8, 1, 1)),
        ("scissor test", || gl::Scissor(8, 8, 1, 1), || gl::Enable(gl::SCISSOR_TEST)),
        ("scissor", || gl::Enable(gl::SCISSOR_TEST), || gl::Scissor(8, 8, 1, 1)),
        ("culling", || gl::CullFace(gl::FRONT), || gl::Enable(gl::CULL_FACE)),
        ("culled face", || gl::Enable(gl::CULL_FACE), || gl::CullFace(gl::FRONT)),
        ("winding", || gl::Enable(gl::CULL_FACE), || gl::FrontFace(gl::CW)),
        ("depth test", || gl::DepthFunc(gl::NEVER), || gl::Enable(gl::DEPTH_TEST)),
        ("depth function", pass_at_equal_depth, || gl::DepthFunc(gl::NEVER)),
        ("depth range", pass_at_equal_depth, || gl::DepthRangef(0.5, 1.0)),
        ("polygon offset", offset_by_much, || gl::Enable(gl::POLYGON_OFFSET_FILL)),
        ("stencil test", || gl::StencilFunc(gl::NEVER, 0, 0), || gl::Enable(gl::STENCIL_TEST)),
        ("stencil function", || gl::Enable(gl::STENCIL_TEST), || gl::StencilFunc(gl::NEVER, 0, 0)),
        ("blending", || gl::BlendFunc(gl::ZERO, gl::ONE), || gl::Enable(gl::BLEND)),
        ("blend factors", || gl::Enable(gl::BLEND), || gl::BlendFunc(gl::ZERO, gl::ONE)),
        ("blend colour", blend_by_white, || gl::BlendColor(0.0, 0.0, 0.0, 0.0)),
        ("first use of the blend colour", || gl::Enable(gl::BLEND), mix_by_blend_color),
        ("colour mask", || (), || gl::ColorMask(0, 0, 0, 0)),
        ("discard", || (), || gl::Enable(gl::RASTERIZER_DISCARD)),
        ("coverage", || gl::SampleCoverage(0.0, 0), || gl::Enable(gl::SAMPLE_COVERAGE)),
    ]
};

fn pass_at_equal_depth() {
    unsafe {
        gl::Enable(gl::DEPTH_TEST);
        gl::DepthFunc(gl::LEQUAL);
    }
}

fn mix_by_blend_color() {
    unsafe { gl::BlendFunc(gl::CONSTANT_ALPHA, gl::ONE_MINUS_CONSTANT_ALPHA) };
}

fn blend_by_white() {
    mix_by_blend_color();
    unsafe {
        gl::Enable(gl::BLEND);
        gl::BlendColor(1.0, 1.0, 1.0, 1.0);
    }
}

fn offset_by_much() {
    pass_at_equal_depth();
    unsafe { gl::PolygonOffset(0.0, 1000.0) };
}

#[test]
fn one_call_between_two_draws_of_a_pass_reaches_the_second() {
    for (name, prepare, change) in CHANGES {
        let _context = Display::shared().context();
        framebuffer(4, &[(gl::COLOR_ATTACHMENT0, gl::RGBA8), (gl::DEPTH_STENCIL_ATTACHMENT, gl::DEPTH24_STENCIL8)]);
        unsafe { gl::Clear(gl::COLOR_BUFFER_BIT | gl::DEPTH_BUFFER_BIT | gl::STENCIL_BUFFER_BIT) };
        let program = use_tint(GREEN);
        prepare();
        draw_quad();
        change();
        unsafe { gl::Uniform4f(uniform(program, "tint"), 1.0, 0.0, 0.0, 1.0) };
        draw_quad();
        unsafe {
            gl::Disable(gl::SCISSOR_TEST);
            gl::Disable(gl::RASTERIZER_DISCARD);
            gl::BindFramebuffer(gl::DRAW_FRAMEBUFFER, 0);
            gl::BlitFramebuffer(0, 0, 16, 16, 0, 0, 16, 16, gl::COLOR_BUFFER_BIT, gl::NEAREST);
            gl::BindFramebuffer(gl::FRAMEBUFFER, 0);
        }
        assert_eq!(pixel(1, 1), GREEN, "{name}");
    }
}

#[test]
fn the_depth_test_comes_back_after_a_target_that_has_no_depth() {
    let _context = Display::shared().context();
    let plain = framebuffer(0, &[(gl::COLOR_ATTACHMENT0, gl::RGBA8)]);
    let deep = framebuffer(0, &[(gl::COLOR_ATTACHMENT0, gl::RGBA8), (gl::DEPTH_ATTACHMENT, gl::DEPTH_COMPONENT16)]);
    unsafe {
        gl::Clear(gl::DEPTH_BUFFER_BIT);
        gl::Enable(gl::DEPTH_TEST);
    }
    for (target, color) in [(deep, GREEN), (plain, BLUE), (deep, RED)] {
        unsafe { gl::BindFramebuffer(gl::FRAMEBUFFER, target) };
        use_tint(color);
        draw_quad();
    }
    assert_eq!(pixel(0, 0), GREEN);
}
