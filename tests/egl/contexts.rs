//! Creating contexts, and making them current.

use std::ptr::null;

use harness::*;

use crate::{accepts, elsewhere, queried, refuses};

const LOSE_ON_RESET: (u32, i32) = (egl::CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY, egl::LOSE_CONTEXT_ON_RESET as i32);

fn attribute(context: &Context, name: u32) -> u32 {
    let value: i32 = queried!(egl::QueryContext(context.display.raw, context.raw, name));
    value as u32
}

fn viewport() -> [i32; 4] {
    let mut viewport = [-1; 4];
    unsafe { gl::GetIntegerv(gl::VIEWPORT, viewport.as_mut_ptr()) };
    viewport
}

#[test]
fn a_request_for_es_2_gets_es_3_and_other_versions_are_refused() {
    let display = Display::shared();
    let context = display.bare_context(display.rgba8(), None, &[(egl::CONTEXT_MAJOR_VERSION, 2)]);
    context.make_current();
    assert!(gl_string(gl::VERSION).starts_with("OpenGL ES 3.0"));
    assert_eq!(attribute(&context, egl::CONTEXT_CLIENT_VERSION), 3);
    for (major, minor) in [(1, 0), (1, 1), (2, 1), (3, 1), (4, 0), (-1, 0)] {
        let list =
            [egl::CONTEXT_MAJOR_VERSION as i32, major, egl::CONTEXT_MINOR_VERSION as i32, minor, egl::NONE as i32];
        refuses!(egl::CreateContext(display.raw, display.rgba8(), null(), list.as_ptr()), BAD_MATCH);
    }
}

#[test]
fn attributes_that_are_invalid_or_clash_are_refused() {
    let display = Display::shared();
    let plain = display.bare_context(null(), None, &[]);
    let create = |share, (name, value): (u32, i32), no_error: i32| unsafe {
        let no_error_name = egl::CONTEXT_OPENGL_NO_ERROR_KHR;
        egl::CreateContext(
            display.raw,
            null(),
            share,
            attribs![egl::CONTEXT_MAJOR_VERSION => 3, name => value, no_error_name => no_error],
        )
    };
    refuses!(create(null(), (egl::CONTEXT_OPENGL_PROFILE_MASK, 1), 0), BAD_ATTRIBUTE);
    refuses!(create(null(), (egl::CONTEXT_FLAGS_KHR, 2), 0), BAD_ATTRIBUTE);
    refuses!(create(null(), (egl::CONTEXT_OPENGL_DEBUG, 2), 0), BAD_ATTRIBUTE);
    refuses!(create(null(), (egl::CONTEXT_OPENGL_DEBUG, 1), 1), BAD_MATCH);
    refuses!(create(plain.raw, (egl::CONTEXT_OPENGL_DEBUG, 0), 1), BAD_MATCH);
    refuses!(create(plain.raw, LOSE_ON_RESET, 0), BAD_MATCH);
}

#[test]
fn robustness_and_debugging_reach_gl_by_each_of_their_names() {
    let display = Display::shared();
    for (wish, name, expected) in [
        ((egl::CONTEXT_OPENGL_ROBUST_ACCESS, 1), gl::CONTEXT_ROBUST_ACCESS_EXT, 1),
        ((egl::CONTEXT_OPENGL_ROBUST_ACCESS_EXT, 1), gl::CONTEXT_ROBUST_ACCESS_EXT, 1),
        ((egl::CONTEXT_FLAGS_KHR, 4), gl::CONTEXT_ROBUST_ACCESS_EXT, 1),
        ((egl::CONTEXT_FLAGS_KHR, 0), gl::CONTEXT_ROBUST_ACCESS_EXT, 0),
        ((egl::CONTEXT_FLAGS_KHR, 1), gl::DEBUG_OUTPUT, 1),
        ((egl::CONTEXT_OPENGL_DEBUG, 1), gl::DEBUG_OUTPUT, 1),
        (LOSE_ON_RESET, gl::RESET_NOTIFICATION_STRATEGY, gl::LOSE_CONTEXT_ON_RESET),
    ] {
        let context = display.bare_context(null(), None, &[wish]);
        context.make_current();
        assert_eq!(gl_integer(name) as u32, expected, "{wish:x?}");
    }
}

#[test]
fn a_context_needs_neither_a_config_nor_a_surface() {
    let context = Display::shared().bare_context(null(), None, &[]);
    context.make_current();
    assert_eq!([egl::CONFIG_ID, egl::RENDER_BUFFER].map(|name| attribute(&context, name)), [0, egl::NONE]);
    assert_eq!(viewport(), [0; 4]);
    assert_eq!(unsafe { gl::CheckFramebufferStatus(gl::FRAMEBUFFER) }, gl::FRAMEBUFFER_UNDEFINED);
    refuses!(egl::SwapInterval(context.display.raw, 1), BAD_SURFACE);
}

#[test]
fn only_the_first_surface_sets_the_viewport() {
    let display = Display::shared();
    let context = display.context_sized(5, 7);
    let other = display.pbuffer(display.rgba8(), 9, 9);
    context.bind(&other, &other);
    assert_eq!(viewport(), [0, 0, 5, 7]);
}

#[test]
fn drawing_and_reading_can_use_different_surfaces() {
    let display = Display::shared();
    let (context, other) = (display.context(), display.pbuffer(display.rgba8(), 4, 4));
    let first = context.surface.as_ref().unwrap();
    clear(RED);
    context.bind(&other, first);
    clear(GREEN);
    assert_eq!(pixel(0, 0), RED);
    let current = unsafe { [egl::DRAW, egl::READ].map(|which| egl::GetCurrentSurface(which as i32)) };
    assert_eq!(current, [other.raw, first.raw]);
    assert_eq!(unsafe { (egl::GetCurrentDisplay(), egl::GetCurrentContext()) }, (display.raw, context.raw));
    context.bind(first, &other);
    assert_eq!(pixel(0, 0), GREEN);
    assert_eq!(attribute(&context, egl::RENDER_BUFFER), egl::BACK_BUFFER);

    accepts!(egl::ReleaseThread());
    assert_eq!(unsafe { (egl::GetCurrentDisplay(), egl::GetCurrentContext()) }, (null(), null()));
    assert_eq!(attribute(&context, egl::RENDER_BUFFER), egl::NONE);
}

#[test]
fn a_refused_binding_changes_nothing() {
    let display = Display::shared();
    let (context, narrow) = (display.context(), display.pbuffer(display.config(&[]), 4, 4));
    let own = context.surface.as_ref().unwrap().raw;
    refuses!(egl::MakeCurrent(display.raw, narrow.raw, narrow.raw, context.raw), BAD_MATCH);
    refuses!(egl::MakeCurrent(display.raw, own, null(), context.raw), BAD_MATCH);
    refuses!(egl::MakeCurrent(display.raw, own, own, null()), BAD_MATCH);
    refuses!(egl::MakeCurrent(null(), null(), null(), null()), BAD_DISPLAY);
    clear(BLUE);
    assert_eq!(pixel(0, 0), BLUE);
}

#[test]
fn a_context_or_a_surface_is_current_on_one_thread_at_a_time() {
    let display = Display::shared();
    let (context, spare) = (display.context(), display.pbuffer(display.rgba8(), 4, 4));
    let other = display.bare_context(display.rgba8(), None, &[]);
    let (taken, context, spare, other) = (context.surface.as_ref().unwrap(), &context, &spare, &other);
    elsewhere(move || {
        refuses!(egl::MakeCurrent(context.display.raw, spare.raw, spare.raw, context.raw), BAD_ACCESS);
        refuses!(egl::MakeCurrent(other.display.raw, spare.raw, taken.raw, other.raw), BAD_ACCESS);
    });
    other.bind(spare, spare);
    elsewhere(|| context.make_current());
}

#[test]
fn destruction_waits_until_a_context_and_its_surface_are_released() {
    let display = Display::shared();
    let context = display.context();
    accepts!(egl::DestroyContext(display.raw, context.raw));
    accepts!(egl::DestroySurface(display.raw, context.surface.as_ref().unwrap().raw));
    assert_eq!(unsafe { egl::GetCurrentContext() }, context.raw);
    refuses!(egl::QueryContext(display.raw, context.raw, egl::CONFIG_ID as i32, &mut 0), BAD_CONTEXT);
    refuses!(egl::WaitClient(), BAD_CURRENT_SURFACE);
    clear(GREEN);
    assert_eq!(pixel(0, 0), GREEN);
}

#[test]
fn shared_objects_outlive_the_context_that_made_them() {
    let first = Display::shared().context();
    let program = use_program(QUAD_VERTEX, "void main() { gl_FragColor = vec4(0, 0, 1, 1); }");
    let _stranger = Display::shared().context();
    assert_eq!(unsafe { gl::IsProgram(program) }, gl::FALSE);
    let _sibling = first.sibling();
    drop(first);
    unsafe { gl::UseProgram(program) };
    draw_quad();
    assert_eq!(pixel(3, 3), BLUE);
}

#[test]
fn a_context_that_takes_over_a_surface_follows_the_held_work_of_the_last() {
    let display = Display::shared();
    let gate = accepts!(egl::CreateSyncKHR(display.raw, egl::SYNC_REUSABLE_KHR, null()));
    let first = display.context();
    accepts!(egl::WaitSync(display.raw, gate, 0));
    clear(RED);

    // One that only passes through must not make the next forget.
    let surface = first.surface.as_ref().unwrap();
    let [idle, last] = [(); 2].map(|()| display.bare_context(display.rgba8(), None, &[]));
    idle.bind(surface, surface);
    last.bind(surface, surface);
    clear_rect([0, 0, 1, 1], GREEN);
    unsafe { gl::Flush() };
    accepts!(egl::SignalSyncKHR(display.raw, gate, egl::SIGNALED));
    assert_eq!(pixels(0, 0, 2, 1), [GREEN, RED]);
    accepts!(egl::DestroySync(display.raw, gate));
}
