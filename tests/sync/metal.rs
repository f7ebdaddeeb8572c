//! Metal shared event syncs, on the test layer's stand-in events.

use std::ptr::null_mut;
use std::sync::LazyLock;

use harness::layer::{self, Pose};
use harness::*;

use crate::fence::{FenceType, hold};
use crate::process::eventually;
use crate::setup::{Setup, function};
use crate::suite::Producer;
use crate::syncs::{Attributes, SIGNALED, SyncId, outcome};

const TYPE: u32 = egl::SYNC_METAL_SHARED_EVENT_ANGLE;
const OBJECT: u32 = egl::SYNC_METAL_SHARED_EVENT_OBJECT_ANGLE;
const LO: u32 = egl::SYNC_METAL_SHARED_EVENT_SIGNAL_VALUE_LO_ANGLE;
const HI: u32 = egl::SYNC_METAL_SHARED_EVENT_SIGNAL_VALUE_HI_ANGLE;
const ON_SIGNAL: (u32, isize) = (egl::SYNC_CONDITION, egl::SYNC_METAL_SHARED_EVENT_SIGNALED_ANGLE as isize);
const ON_COMMANDS: (u32, isize) = (egl::SYNC_CONDITION, egl::SYNC_PRIOR_COMMANDS_COMPLETE as isize);

/// Loading these also puts the stand-in `objc_retain` where the library looks.
static METAL: LazyLock<Metal> = LazyLock::new(|| unsafe {
    let layer = &layer::library().display().to_string();
    Metal {
        new: function(layer, "vkegl_test_metal_new"),
        release: function(layer, "objc_release"),
        references: function(layer, "vkegl_test_metal_references"),
        value: function(layer, "vkegl_test_metal_value"),
        signal: function(layer, "vkegl_test_metal_signal"),
    }
});

struct Metal {
    new: extern "C" fn() -> isize,
    release: extern "C" fn(isize),
    references: extern "C" fn(isize) -> usize,
    value: extern "C" fn(isize) -> u64,
    signal: extern "C" fn(isize, u64),
}

/// A reference to an event.
struct Event(isize);

impl Event {
    fn at(value: u64) -> Self {
        let event = Self((METAL.new)());
        event.signal(value);
        event
    }

    #[track_caller]
    fn of(sync: SyncId) -> Self {
        Self(outcome(unsafe { egl::CopyMetalSharedEventANGLE(sync.display, sync.raw) }, null_mut()).unwrap() as isize)
    }

    fn given(&self) -> (u32, isize) {
        (OBJECT, self.0)
    }

    fn references(&self) -> usize {
        (METAL.references)(self.0)
    }

    fn value(&self) -> u64 {
        (METAL.value)(self.0)
    }

    fn signal(&self, value: u64) {
        (METAL.signal)(self.0, value);
    }
}

impl Drop for Event {
    fn drop(&mut self) {
        (METAL.release)(self.0);
    }
}

pub fn with_events() -> Setup {
    Setup::default().pose(Pose::Metal)
}

fn run(body: impl FnOnce(&'static Display)) {
    with_events().run(|_| {
        LazyLock::force(&METAL);
        body(Display::shared());
    });
}

/// Syncs that signal their event after the context's commands.
pub struct Signaling;

impl FenceType for Signaling {
    const TOKEN: u32 = TYPE;

    fn prepare() {
        LazyLock::force(&METAL);
    }
}

/// An event that Metal signals.
pub struct Signals(&'static Display, Event);

impl Producer for Signals {
    fn new(display: &'static Display) -> Self {
        Self(display, Event::at(0))
    }

    fn create(&mut self) -> SyncId {
        SyncId::create(self.0, TYPE, &[self.1.given(), ON_SIGNAL]).unwrap()
    }

    fn rearm(&mut self, sync: SyncId) {
        sync.unsignal(&[self.1.given()]).unwrap();
    }

    fn complete(&mut self) {
        self.1.signal(self.1.value() + 1);
    }

    fn is_released(&self) -> bool {
        self.1.references() == 1
    }
}

#[test]
fn by_default_it_signals_a_new_event_after_the_commands() {
    run(|display| {
        assert!(display.has_extension("EGL_ANGLE_metal_shared_event_sync"));
        let _context = display.context();
        for list in [&[][..], &[(OBJECT, 0)], &[ON_COMMANDS]] {
            let (gate, sync) = (hold(display), SyncId::create(display, TYPE, list).unwrap());
            assert_eq!(sync.attribute(egl::SYNC_TYPE), Ok(TYPE));
            assert_eq!(sync.attribute(egl::SYNC_CONDITION), Ok(egl::SYNC_PRIOR_COMMANDS_COMPLETE));
            let event = Event::of(sync);
            sync.assert_stays_unsignaled();
            assert_eq!(event.value(), 0);
            gate.signal();
            sync.finish();
            assert_eq!(event.value(), 1);

            sync.unsignal(&[]).unwrap();
            sync.finish();
            assert_eq!((Event::of(sync).0, event.value()), (event.0, 2));
        }
    });
}

#[test]
fn the_value_is_given_in_halves_or_is_one_more_with_wrap_around() {
    run(|display| {
        let _context = display.context();
        let high = 1 << 32;
        // The event's value before, the attributes, and its value after. An event never goes back.
        let cases: [(u64, &Attributes, u64); 7] = [
            (41, &[], 42),
            (high - 1, &[], high),
            (5, &[(LO, 9)], 9),
            (high - 5, &[(HI, 1)], high),
            (3 * high - 9, &[(LO, -2), (HI, 2)], 3 * high - 2),
            (7, &[(LO, 3), (HI, 0)], 7),
            (u64::MAX, &[], u64::MAX),
        ];
        for (before, list, after) in cases {
            let event = Event::at(before);
            SyncId::create(display, TYPE, &[list, &[event.given()]].concat()).unwrap().finish();
            assert_eq!(event.value(), after);

            let event = Event::at(before);
            let sync = SyncId::create(display, TYPE, &[list, &[event.given(), ON_SIGNAL]].concat()).unwrap();
            assert_eq!(event.value(), before, "the import leaves the event as it was");
            event.signal(after - 1);
            assert_eq!(sync.is_signaled(), before == after);
            event.signal(after);
            assert!(sync.is_signaled());
        }
    });
}

#[test]
fn one_sync_can_wait_for_what_another_signals() {
    run(|display| {
        let waiting = SyncId::create(display, TYPE, &[ON_SIGNAL]).unwrap();
        assert_eq!(waiting.attribute(egl::SYNC_CONDITION), Ok(ON_SIGNAL.1 as u32));
        let _consumer = display.context();
        let behind = waiting.fence_behind(display);
        behind.assert_stays_unsignaled();
        let _producer = display.context();
        SyncId::create(display, TYPE, &[Event::of(waiting).given()]).unwrap();
        behind.finish();
    });
}

#[test]
fn the_sync_and_each_copy_retain_the_event() {
    run(|display| {
        let (first, second) = (Event::at(0), Event::at(0));
        let sync = SyncId::create(display, TYPE, &[first.given(), ON_SIGNAL]).unwrap();
        assert_eq!(first.references(), 2);
        let copy = Event::of(sync);
        assert_eq!((copy.0, first.references()), (first.0, 3));
        first.signal(1);
        sync.unsignal(&[second.given()]).unwrap();
        assert_eq!([first.references(), second.references()], [2, 2]);
        sync.destroy().unwrap();
        assert_eq!(second.references(), 1);

        let _context = display.context();
        let sync = SyncId::create(display, TYPE, &[]).unwrap();
        let made = Event::of(sync);
        assert_eq!(made.references(), 2);
        sync.destroy().unwrap();
        eventually("the batch that signals the event let go of it", || {
            clear(RED);
            unsafe { gl::Finish() };
            made.references() == 1
        });
    });
}

#[test]
fn errors_retain_nothing() {
    run(|display| {
        let (event, other) = (Event::at(0), Event::at(0));
        assert_eq!(SyncId::create(display, TYPE, &[other.given()]), Err(egl::BAD_MATCH));
        for extra in [(egl::SYNC_CONDITION, egl::SYNC_CL_EVENT_COMPLETE as isize), SIGNALED, (egl::WIDTH, 1)] {
            assert_eq!(SyncId::create(display, TYPE, &[other.given(), ON_SIGNAL, extra]), Err(egl::BAD_ATTRIBUTE));
        }
        let sync = SyncId::create(display, TYPE, &[event.given(), ON_SIGNAL]).unwrap();
        assert_eq!(sync.attribute(OBJECT), Err(egl::BAD_ATTRIBUTE));
        assert_eq!(sync.unsignal(&[other.given()]), Err(egl::BAD_ACCESS));
        event.signal(1);
        assert_eq!(sync.unsignal(&[other.given(), ON_COMMANDS]), Err(egl::BAD_ATTRIBUTE));

        let context = display.context();
        let fence = SyncId::create(display, TYPE, &[]).unwrap();
        fence.finish();
        drop(context);
        assert_eq!(fence.unsignal(&[other.given()]), Err(egl::BAD_MATCH));
        assert!(sync.is_signaled() && fence.is_signaled());
        assert_eq!(other.references(), 1);
    });
}
