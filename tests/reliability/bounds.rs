//! How much a program can pile up by never flushing, or behind a sync that is never signaled.

use harness::*;

use crate::rig::{define, hold, plain_texture};
use crate::scenes;
use crate::syncs::SyncId;

/// The most that the process has had in memory.
fn peak_megabytes() -> u64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next());
    peak.unwrap().parse::<u64>().unwrap() >> 10
}

/// Replaces a square of the bound texture, whose texels are `data`.
fn upload(data: &[u32]) {
    let side = data.len().isqrt() as i32;
    unsafe {
        gl::TexSubImage2D(gl::TEXTURE_2D, 0, 0, 0, side, side, gl::RGBA, gl::UNSIGNED_BYTE, data.as_ptr().cast())
    };
}

/// Runs `step` with no flush, `count` times. Were nothing freed, that would take far more than is allowed here.
fn assert_bounded(count: u64, step: impl Fn()) {
    step();
    scenes::finish().unwrap();
    let before = peak_megabytes();
    (0..count).for_each(|_| step());
    scenes::finish().unwrap();
    let growth = peak_megabytes() - before;
    assert!(growth < 400, "the process grew by {growth} MiB");
}

#[test]
fn a_program_that_never_flushes_stays_bounded() {
    in_child(&[], || {
        let _context = Display::shared().context_sized(1, 1);
        let (megabyte, count) = (vec![!0; 512 * 512], rounds(600, 20_000));
        use_program(QUAD_VERTEX, TEXTURE_FRAGMENT);
        plain_texture(gl::TEXTURE_2D);
        define(gl::TEXTURE_2D, 0, 512, RED);
        assert_bounded(count, || {
            upload(&megabyte);
            draw_quad();
        });
        assert_bounded(rounds(1000, 5_000_000), draw_quad);
        assert_eq!(pixel(0, 0), WHITE);

        assert_bounded(count, || unsafe {
            let vertices = scenes::buffer(gl::ARRAY_BUFFER, bytemuck::cast_slice(&megabyte));
            gl::VertexAttribPointer(0, 2, gl::UNSIGNED_BYTE, gl::TRUE, 0, std::ptr::null());
            gl::DrawArrays(gl::TRIANGLE_STRIP, 0, 4);
            gl::DeleteBuffers(1, &vertices);
        });
        unsafe { gl::BindFramebuffer(gl::FRAMEBUFFER, generate(gl::GenFramebuffers)) };
        assert_bounded(count, || unsafe {
            let target = plain_texture(gl::TEXTURE_2D);
            gl::TexStorage2D(gl::TEXTURE_2D, 1, gl::RGBA8, 512, 512);
            gl::FramebufferTexture2D(gl::FRAMEBUFFER, gl::COLOR_ATTACHMENT0, gl::TEXTURE_2D, target, 0);
            clear(GREEN);
            gl::DeleteTextures(1, &target);
        });
    });
}

#[test]
fn server_waits_with_nothing_between_them_do_not_pile_up() {
    layer::Layer::run(|layer| {
        let display = Display::shared();
        let _context = display.context();
        let ring: Vec<_> = (0..40).map(|_| SyncId::reusable(display)).collect();
        let submits = layer.counts().submits;
        for sync in ring.iter().cycle().take(2000) {
            sync.server_wait().unwrap();
            sync.signal();
            sync.unsignal(&[]).unwrap();
        }
        assert!(eventually(|| layer.counts().submits > submits));
    });
}

#[test]
fn work_behind_a_sync_that_never_signals_ends_at_a_gibibyte_and_recovers() {
    in_child(&[], || {
        let display = Display::shared();
        let (other, context) = (display.context(), display.context());
        let sixteen_megabytes = vec![!0; 2048 * 2048];
        plain_texture(gl::TEXTURE_2D);
        define(gl::TEXTURE_2D, 0, 2048, RED);
        scenes::finish().unwrap();

        let gate = hold(display);
        let attempt = || {
            upload(&sixteen_megabytes);
            unsafe { gl::Flush() };
            unsafe { gl::GetError() }
        };
        let errors: Vec<_> = (0..70).map(|_| attempt()).collect();
        let (accepted, refused) = errors.split_at(errors.iter().take_while(|&&error| error == gl::NO_ERROR).count());
        assert!((62..=65).contains(&accepted.len()), "{} uploads were accepted", accepted.len());
        assert!(refused.iter().all(|&error| error == gl::OUT_OF_MEMORY), "{refused:x?}");
        let fence = SyncId::fence(display);

        other.make_current();
        clear(BLUE);
        assert_eq!(pixel(0, 0), BLUE);
        assert!(!fence.is_signaled());

        context.make_current();
        gate.signal();
        fence.finish();
        assert_eq!(attempt(), gl::NO_ERROR);
        clear(GREEN);
        assert_eq!(pixel(0, 0), GREEN);
    });
}
