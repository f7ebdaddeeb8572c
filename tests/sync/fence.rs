//! Fence syncs, under `EGL_KHR_fence_sync` and `EGL_EXT_sync_reuse`.

use std::marker::PhantomData;
use std::time::Duration;

use harness::*;

use crate::setup::Setup;
use crate::suite::Producer;
use crate::syncs::{SIGNALED, SyncId, UNSIGNALED, Waiter};

/// A type of sync that puts a fence command in the current context.
pub trait FenceType {
    const TOKEN: u32;

    fn prepare() {}
}

pub struct Fence;

impl FenceType for Fence {
    const TOKEN: u32 = egl::SYNC_FENCE;
}

/// The commands of a context of its own, which a reusable sync holds back.
pub struct Commands<T> {
    context: Context<'static>,
    gate: SyncId,
    kind: PhantomData<T>,
}

impl<T> Commands<T> {
    fn in_own_context<R>(&self, body: impl FnOnce() -> R) -> R {
        let (context, surface) = unsafe { (egl::GetCurrentContext(), egl::GetCurrentSurface(egl::DRAW as i32)) };
        self.context.make_current();
        let result = body();
        unsafe { egl::MakeCurrent(self.context.display.raw, surface, surface, context) };
        result
    }

    fn behind_gate<R>(&self, body: impl FnOnce() -> R) -> R {
        self.gate.set_status(egl::UNSIGNALED).unwrap();
        self.in_own_context(|| self.gate.server_wait().map(|()| body()).unwrap())
    }
}

impl<T: FenceType> Producer for Commands<T> {
    fn new(display: &'static Display) -> Self {
        T::prepare();
        let context = display.bare_context(display.rgba8(), None, &[]);
        Self { context, gate: SyncId::reusable(display), kind: PhantomData }
    }

    fn create(&mut self) -> SyncId {
        self.behind_gate(|| SyncId::create(self.context.display, T::TOKEN, &[]).unwrap())
    }

    fn rearm(&mut self, sync: SyncId) {
        self.behind_gate(|| sync.unsignal(&[]).unwrap());
    }

    fn complete(&mut self) {
        self.gate.signal();
        self.in_own_context(|| unsafe { gl::Finish() });
    }
}

/// Holds the current context until the result is signaled.
pub fn hold(display: &Display) -> SyncId {
    let gate = SyncId::reusable(display);
    gate.server_wait().unwrap();
    gate
}

#[test]
fn the_extensions_are_advertised() {
    let context = Display::shared().context();
    for name in ["EGL_KHR_fence_sync", "EGL_KHR_reusable_sync", "EGL_KHR_wait_sync", "EGL_EXT_sync_reuse"] {
        assert!(context.display.has_extension(name), "{name}");
    }
    assert!(has_gl_extension("GL_OES_EGL_sync"));
}

#[test]
fn it_starts_unsignaled_by_default_or_on_request() {
    let display = Display::shared();
    let _context = display.context();
    let gate = hold(display);
    let fences = [&[][..], &[UNSIGNALED]].map(|list| SyncId::create(display, egl::SYNC_FENCE, list).unwrap());
    for fence in fences {
        assert_eq!(fence.attribute(egl::SYNC_TYPE), Ok(egl::SYNC_FENCE));
        assert_eq!(fence.attribute(egl::SYNC_CONDITION), Ok(egl::SYNC_PRIOR_COMMANDS_COMPLETE));
        assert!(!fence.is_signaled());
    }
    gate.signal();
    fences.into_iter().for_each(SyncId::finish);
}

#[test]
fn it_can_start_signaled_with_no_context_and_be_armed_later() {
    let display = Display::shared();
    let fence = SyncId::create(display, egl::SYNC_FENCE, &[SIGNALED]).unwrap();
    assert_eq!(fence.client_wait(Duration::ZERO), Ok(true));

    let _context = display.context();
    let gate = hold(display);
    assert!(SyncId::create(display, egl::SYNC_FENCE, &[SIGNALED]).unwrap().is_signaled(), "no fence command is placed");
    fence.unsignal(&[]).unwrap();
    fence.assert_stays_unsignaled();
    assert_eq!(fence.attribute(egl::SYNC_TYPE), Ok(egl::SYNC_FENCE));
    assert_eq!(fence.attribute(egl::SYNC_CONDITION), Ok(egl::SYNC_PRIOR_COMMANDS_COMPLETE));
    gate.signal();
    fence.finish();
}

#[test]
fn unsignaling_takes_the_context_that_is_current_then() {
    let display = Display::shared();
    let first = display.context();
    let fence = SyncId::fence(display);
    fence.finish();
    let first_gate = hold(display);
    clear(RED);

    let _second = display.context();
    let second_gate = hold(display);
    fence.unsignal(&[]).unwrap();
    fence.assert_stays_unsignaled();
    second_gate.signal();
    fence.finish();

    first.make_current();
    fence.unsignal(&[]).unwrap();
    fence.assert_stays_unsignaled();
    first_gate.signal();
    fence.finish();
}

#[test]
fn its_event_cannot_change_while_it_is_unsignaled() {
    let display = Display::shared();
    let _held = display.context();
    let (gate, fence) = (hold(display), SyncId::fence(display));
    let _idle = display.context();
    assert_eq!(fence.unsignal(&[]), Err(egl::BAD_ACCESS));
    fence.assert_stays_unsignaled();
    gate.signal();
    fence.finish();
}

#[test]
fn it_covers_earlier_commands_only() {
    let display = Display::shared();
    let _context = display.context();
    clear(GREEN);
    let earlier = SyncId::fence(display);
    let gate = hold(display);
    clear(RED);
    let later = SyncId::fence(display);
    earlier.finish();
    later.assert_stays_unsignaled();
    gate.signal();
    later.finish();
}

#[test]
fn another_thread_can_wait_with_no_flush_and_after_the_context_is_gone() {
    let display = Display::shared();
    let context = display.context();
    let gate = hold(display);
    clear(GREEN);
    let waiter = Waiter::on(SyncId::fence(display));
    drop(context);
    gate.signal();
    assert_eq!(waiter.result(), Ok(true));
}

#[test]
fn the_khr_calls_are_twins_of_the_core_ones() {
    let context = Display::shared().context();
    let display = context.display.raw;
    unsafe {
        let narrow = egl::CreateSyncKHR(display, egl::SYNC_FENCE, attribs![egl::SYNC_STATUS => egl::UNSIGNALED]);
        for fence in [narrow, egl::CreateSync64KHR(display, egl::SYNC_FENCE, std::ptr::null())] {
            let mut status = 0;
            assert_eq!(egl::WaitSyncKHR(display, fence, 0), egl::TRUE as i32);
            assert_eq!(egl::ClientWaitSyncKHR(display, fence, 0, egl::FOREVER), egl::CONDITION_SATISFIED as i32);
            assert_eq!(egl::GetSyncAttribKHR(display, fence, egl::SYNC_STATUS as i32, &mut status), egl::TRUE);
            assert_eq!(status, egl::SIGNALED as i32);
            assert_eq!(egl::UnsignalSyncEXT(display, fence, std::ptr::null()), egl::TRUE);
            assert_eq!(egl::DestroySyncKHR(display, fence), egl::TRUE);
        }
    }
}

#[test]
fn only_new_work_is_submitted_and_the_flush_bit_submits_it() {
    Setup::default().run(|layer| {
        let display = Display::shared();
        let _context = display.context();
        clear(GREEN);
        SyncId::fence(display).finish();
        let before = layer.counts().submits;
        assert!((0..100).all(|_| SyncId::fence(display).is_signaled()));

        clear(RED);
        let (pending, flush) = (SyncId::reusable(display), egl::SYNC_FLUSH_COMMANDS_BIT as i32);
        pending.assert_stays_unsignaled();
        assert_eq!(layer.counts().submits, before);
        assert_eq!(unsafe { egl::ClientWaitSync(display.raw, pending.raw, flush, 0) }, egl::TIMEOUT_EXPIRED as i32);
        crate::process::eventually("the clear was submitted", || layer.counts().submits > before);

        display.release();
        assert_eq!(unsafe { egl::ClientWaitSync(display.raw, pending.raw, flush, 1) }, egl::TIMEOUT_EXPIRED as i32);
    });
}
