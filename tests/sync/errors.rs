//! The errors that EGL 1.5 and the extensions list for all types, and for fence and reusable syncs.

use std::ptr::{null, null_mut};
use std::time::Duration;

use harness::layer::Fault;
use harness::*;

use crate::setup::Setup;
use crate::syncs::{SIGNALED, SyncId, UNSIGNALED, outcome};

const TYPES: [u32; 2] = [egl::SYNC_FENCE, egl::SYNC_REUSABLE_KHR];

/// The error of every call that takes a sync, but for `eglUnsignalSyncEXT`.
#[track_caller]
fn assert_every_call_fails(sync: SyncId, error: u32) {
    let SyncId { display, raw } = sync;
    let errors = unsafe {
        [
            sync.attribute(egl::SYNC_STATUS).err(),
            sync.attribute(egl::SYNC_TYPE).err(),
            sync.client_wait(Duration::ZERO).err(),
            sync.server_wait().err(),
            sync.set_status(egl::SIGNALED).err(),
            sync.destroy().err(),
            outcome(egl::GetSyncAttribKHR(display, raw, egl::SYNC_TYPE as i32, &mut 0), egl::FALSE).err(),
            outcome(egl::ClientWaitSyncKHR(display, raw, 0, 0), 0).err(),
            outcome(egl::WaitSyncKHR(display, raw, 0), 0).err(),
            outcome(egl::DestroySyncKHR(display, raw), egl::FALSE).err(),
            outcome(egl::DupNativeFenceFDANDROID(display, raw), -1).err(),
            outcome(egl::CopyMetalSharedEventANGLE(display, raw), null_mut()).err(),
        ]
    };
    assert_eq!(errors, [Some(error); 12]);
}

/// The errors of `eglCreateSync`, `eglCreateSyncKHR` and `eglCreateSync64KHR`.
fn creation_errors(display: egl::types::EGLDisplay, kind: u32) -> [Option<u32>; 3] {
    unsafe {
        [
            outcome(egl::CreateSync(display, kind, null()), egl::NO_SYNC).err(),
            outcome(egl::CreateSyncKHR(display, kind, null()), egl::NO_SYNC).err(),
            outcome(egl::CreateSync64KHR(display, kind, null()), egl::NO_SYNC).err(),
        ]
    }
}

#[test]
fn a_bad_display_is_refused() {
    let sync = SyncId::create(Display::shared(), egl::SYNC_REUSABLE_KHR, &[SIGNALED]).unwrap();
    let garbage = SyncId { display: 0x1234 as _, ..sync };
    assert_every_call_fails(garbage, egl::BAD_DISPLAY);
    for display in [egl::NO_DISPLAY, garbage.display] {
        assert_eq!(creation_errors(display, egl::SYNC_REUSABLE_KHR), [Some(egl::BAD_DISPLAY); 3]);
        assert_eq!(SyncId { display, ..sync }.unsignal(&[]), Err(egl::BAD_DISPLAY));
    }
    assert!(sync.is_signaled());
}

#[test]
fn syncs_end_with_their_display() {
    let display = Display::own();
    let sync = SyncId::create(&display, egl::SYNC_REUSABLE_KHR, &[SIGNALED]).unwrap();
    assert!(sync.is_signaled());
    display.terminate();
    assert_eq!(creation_errors(display.raw, egl::SYNC_REUSABLE_KHR), [Some(egl::BAD_DISPLAY); 3]);
    assert_eq!(sync.unsignal(&[]), Err(egl::BAD_DISPLAY));
    assert_every_call_fails(sync, egl::NOT_INITIALIZED);
    display.initialize();
    assert_every_call_fails(sync, egl::BAD_PARAMETER);
}

#[test]
fn a_destroyed_foreign_or_garbage_sync_is_refused() {
    let (display, other) = (Display::shared(), Display::own());
    let context = display.context();
    let signaled = |display| SyncId::create(display, egl::SYNC_REUSABLE_KHR, &[SIGNALED]).unwrap();
    let (destroyed, foreign) = (signaled(display), signaled(&other));
    assert!(destroyed.is_signaled() && foreign.is_signaled());
    destroyed.destroy().unwrap();
    let newer = signaled(display);
    for raw in [destroyed.raw, foreign.raw, context.raw, display.raw, null(), 1 as _, usize::MAX as _] {
        let sync = SyncId { display: display.raw, raw };
        assert_every_call_fails(sync, egl::BAD_PARAMETER);
        assert_eq!(sync.unsignal(&[]), Err(egl::BAD_PARAMETER));
    }
    assert!(newer.is_signaled() && foreign.is_signaled());
}

#[test]
fn an_unknown_type_is_a_bad_parameter_in_the_core_and_a_bad_attribute_in_the_extensions() {
    for kind in [0, egl::NONE, egl::SYNC_NEW_FRAME_NV, egl::SYNC_METAL_SHARED_EVENT_ANGLE] {
        let expected = [egl::BAD_PARAMETER, egl::BAD_ATTRIBUTE, egl::BAD_ATTRIBUTE];
        assert_eq!(creation_errors(Display::shared().raw, kind), expected.map(Some));
    }
}

#[test]
fn only_the_status_can_be_given_and_only_at_creation() {
    let context = Display::shared().context();
    let others = [
        (egl::WIDTH, 1),
        (egl::SYNC_STATUS, egl::TRUE as isize),
        (egl::SYNC_TYPE, egl::SYNC_FENCE as isize),
        (egl::SYNC_CONDITION, egl::SYNC_PRIOR_COMMANDS_COMPLETE as isize),
        (egl::CL_EVENT_HANDLE, 0),
        (egl::SYNC_NATIVE_FENCE_FD_ANDROID, -1),
    ];
    for kind in TYPES {
        for other in others {
            assert_eq!(SyncId::create(context.display, kind, &[SIGNALED, other]), Err(egl::BAD_ATTRIBUTE));
        }
        let sync = SyncId::create(context.display, kind, &[SIGNALED]).unwrap();
        for attribute in others.into_iter().chain([SIGNALED, UNSIGNALED]) {
            assert_eq!(sync.unsignal(&[attribute]), Err(egl::BAD_ATTRIBUTE));
            assert!(sync.is_signaled());
        }
    }
}

#[test]
fn fence_commands_and_server_waits_need_a_context_of_the_display() {
    let (display, other) = (Display::shared(), Display::own());
    let fence = SyncId::create(display, egl::SYNC_FENCE, &[SIGNALED]).unwrap();
    let check = || {
        assert_eq!(creation_errors(display.raw, egl::SYNC_FENCE), [Some(egl::BAD_MATCH); 3]);
        assert_eq!(SyncId::create(display, egl::SYNC_FENCE, &[UNSIGNALED]), Err(egl::BAD_MATCH));
        assert_eq!(fence.unsignal(&[]), Err(egl::BAD_MATCH));
        assert_eq!(fence.server_wait(), Err(egl::BAD_MATCH));
        assert!(fence.is_signaled());
    };
    check();
    let _context = other.context();
    check();
}

#[test]
fn a_server_wait_with_flags_is_refused_and_holds_nothing() {
    let context = Display::shared().context();
    let sync = SyncId::reusable(context.display);
    assert_eq!(outcome(unsafe { egl::WaitSync(sync.display, sync.raw, 1) }, egl::FALSE), Err(egl::BAD_PARAMETER));
    SyncId::fence(context.display).finish();
}

#[test]
fn only_a_reusable_sync_takes_a_status_and_only_one_of_the_two() {
    let [fence, reusable] = TYPES.map(|kind| SyncId::create(Display::shared(), kind, &[SIGNALED]).unwrap());
    assert_eq!(fence.set_status(egl::UNSIGNALED), Err(egl::BAD_MATCH));
    assert_eq!(fence.set_status(egl::SIGNALED), Err(egl::BAD_MATCH));
    assert_eq!(reusable.set_status(egl::TRUE), Err(egl::BAD_ATTRIBUTE));
    assert!(fence.is_signaled() && reusable.is_signaled());
}

#[test]
fn only_type_status_and_condition_can_be_queried() {
    let sync = SyncId::reusable(Display::shared());
    assert_eq!(sync.attribute(egl::WIDTH), Err(egl::BAD_ATTRIBUTE));
    assert_eq!(sync.attribute(egl::SYNC_CONDITION), Err(egl::BAD_MATCH));
    let nowhere = unsafe { egl::GetSyncAttrib(sync.display, sync.raw, egl::SYNC_STATUS as i32, null_mut()) };
    assert_eq!(outcome(nowhere, egl::FALSE), Err(egl::BAD_PARAMETER));
}

#[test]
fn other_types_have_no_native_fence_and_no_metal_event() {
    let SyncId { display, raw } = SyncId::reusable(Display::shared());
    assert_eq!(outcome(unsafe { egl::DupNativeFenceFDANDROID(display, raw) }, -1), Err(egl::BAD_PARAMETER));
    assert_eq!(outcome(unsafe { egl::CopyMetalSharedEventANGLE(display, raw) }, null_mut()), Err(egl::BAD_PARAMETER));
}

#[test]
fn a_semaphore_that_cannot_be_made_is_a_bad_alloc() {
    Setup::default().run(|layer| {
        let display = Display::shared();
        layer.arm(Fault::OutOfMemory, 1);
        assert_eq!(SyncId::create(display, egl::SYNC_REUSABLE_KHR, &[]), Err(egl::BAD_ALLOC));
        assert!(!SyncId::reusable(display).is_signaled());
    });
}
