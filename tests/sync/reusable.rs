//! Reusable syncs, under `EGL_KHR_reusable_sync` and `EGL_EXT_sync_reuse`.

use std::sync::atomic::{AtomicU32, Ordering};

use harness::*;

use crate::suite::Producer;
use crate::syncs::{SIGNALED, SyncId, UNSIGNALED, Waiter};

pub struct Switch {
    display: &'static Display,
    sync: Option<SyncId>,
}

impl Producer for Switch {
    const SIGNALS_WHEN_DESTROYED: bool = true;

    fn new(display: &'static Display) -> Self {
        Self { display, sync: None }
    }

    fn create(&mut self) -> SyncId {
        *self.sync.insert(SyncId::reusable(self.display))
    }

    fn rearm(&mut self, sync: SyncId) {
        sync.unsignal(&[]).unwrap();
    }

    fn complete(&mut self) {
        self.sync.unwrap().signal();
    }
}

#[test]
fn it_starts_in_the_state_asked_for_and_needs_no_context() {
    for (list, is_signaled) in [(&[][..], false), (&[UNSIGNALED], false), (&[SIGNALED], true)] {
        let sync = SyncId::create(Display::shared(), egl::SYNC_REUSABLE_KHR, list).unwrap();
        assert_eq!(sync.attribute(egl::SYNC_TYPE), Ok(egl::SYNC_REUSABLE_KHR));
        assert_eq!(sync.is_signaled(), is_signaled);
        assert_eq!(sync.unsignal(&[]), if is_signaled { Ok(()) } else { Err(egl::BAD_ACCESS) });
        assert!(!sync.is_signaled());
    }
}

#[test]
fn setting_the_status_it_has_changes_nothing() {
    let sync = SyncId::reusable(Display::shared());
    let waiter = Waiter::on(sync);
    sync.set_status(egl::UNSIGNALED).unwrap();
    waiter.assert_still_waits();
    for status in [egl::SIGNALED, egl::SIGNALED, egl::UNSIGNALED, egl::UNSIGNALED] {
        sync.set_status(status).unwrap();
        assert_eq!(sync.attribute(egl::SYNC_STATUS), Ok(status));
    }
    assert_eq!(waiter.result(), Ok(true));
    sync.assert_stays_unsignaled();
}

#[test]
fn a_signal_that_is_undone_at_once_frees_those_who_waited_and_no_others() {
    let display = Display::shared();
    let _context = display.context();
    let sync = SyncId::reusable(display);
    let (waiters, earlier) = ([(); 3].map(|()| Waiter::on(sync)), sync.fence_behind(display));
    sync.signal();
    sync.unsignal(&[]).unwrap();
    let later = sync.fence_behind(display);
    assert_eq!(waiters.map(Waiter::result), [Ok(true); 3]);
    earlier.finish();
    later.assert_stays_unsignaled();
    sync.signal();
    later.finish();
}

#[test]
fn a_context_waits_for_all_its_syncs_in_any_order() {
    let display = Display::shared();
    let _context = display.context();
    let gates = [(); 3].map(|()| crate::fence::hold(display));
    let behind = SyncId::fence(display);
    for gate in gates.into_iter().rev() {
        behind.assert_stays_unsignaled();
        gate.signal();
    }
    behind.finish();
}

#[test]
fn two_threads_that_hand_a_turn_to_and_fro_lose_no_wake_up() {
    let [ping, pong] = [(); 2].map(|()| SyncId::reusable(Display::shared()));
    let turns = &AtomicU32::new(0);
    let play = move |own: SyncId, other: SyncId, first_turn: u32| {
        for turn in (first_turn..4000).step_by(2) {
            own.finish();
            own.unsignal(&[]).unwrap();
            assert_eq!(turns.fetch_add(1, Ordering::Relaxed), turn);
            other.signal();
        }
    };
    ping.signal();
    std::thread::scope(|scope| {
        scope.spawn(move || play(pong, ping, 1));
        play(ping, pong, 0);
    });
}
