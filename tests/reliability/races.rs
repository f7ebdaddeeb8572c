//! Calls that take the same locks from two threads. tests/sync/stress.rs and tests/model have the larger races.

use std::thread;

use harness::*;

use crate::rig::plain_texture;

#[test]
fn a_pbuffer_can_be_bound_to_a_texture_while_another_thread_draws_to_it() {
    in_child(&[], || {
        let (display, back) = (Display::shared(), egl::BACK_BUFFER as i32);
        let config = display.config(&[(egl::BIND_TO_TEXTURE_RGBA, 1)]);
        let pbuffer = display.adopt(unsafe {
            let (format, target) = (egl::TEXTURE_RGBA, egl::TEXTURE_2D);
            let list =
                [egl::WIDTH, 1, egl::HEIGHT, 1, egl::TEXTURE_FORMAT, format, egl::TEXTURE_TARGET, target, egl::NONE];
            egl::CreatePbufferSurface(display.raw, config, list.as_ptr().cast())
        });
        let painter = &*Box::leak(Box::new(display.bare_context(config, None, &[]).on(pbuffer)));
        let binder = display.bare_context(config, Some(painter), &[]);
        display.release();

        let binding = thread::spawn(move || {
            binder.make_current();
            plain_texture(gl::TEXTURE_2D);
            let pbuffer = painter.surface.as_ref().unwrap();
            for _ in 0..20_000 {
                assert_eq!(unsafe { egl::BindTexImage(display.raw, pbuffer.raw, back) }, egl::TRUE);
                assert_eq!(unsafe { egl::ReleaseTexImage(display.raw, pbuffer.raw, back) }, egl::TRUE);
            }
        });
        let painting = thread::spawn(move || {
            painter.make_current();
            while !binding.is_finished() {
                // Like a first draw, this asks the surface for its buffers under the share group's lock.
                painter.make_current();
                assert_eq!(unsafe { gl::CheckFramebufferStatus(gl::FRAMEBUFFER) }, gl::FRAMEBUFFER_COMPLETE);
            }
            binding.join().unwrap();
            clear(GREEN);
            assert_eq!(pixel(0, 0), GREEN);
        });
        if !eventually(|| painting.is_finished()) {
            eprintln!("the threads wait for each other");
            std::process::abort();
        }
        painting.join().unwrap();
    });
}
