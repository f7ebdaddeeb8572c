//! `EGL_NV_stream_fifo_synchronous`: nothing shows a frame before it has finished.

use harness::*;

use crate::rig::*;
use crate::syncs::{SyncId, Waiter};

#[test]
fn every_query_and_the_acquire_ignore_an_unfinished_frame() {
    Rig::both_ways(SYNCHRONOUS, |rig| {
        let sync = rig.stream.new_frame_sync().unwrap();
        let look =
            || (rig.stream.status(), rig.stream.time(egl::STREAM_TIME_PRODUCER_KHR).unwrap(), sync.is_signaled());
        let [first, second] = [RED, GREEN].map(|color| rig.produce_held(color));
        assert_eq!((look(), rig.stream.acquire()), (((EMPTY, 0, 0), 0, false), Err(egl::BAD_STATE_KHR)));

        first.signal();
        assert!(eventually(|| sync.is_signaled()));
        let (status, time, _) = look();
        assert_eq!((status, time > 0), ((NEW, 1, 0), true));
        sync.set_status(egl::UNSIGNALED).unwrap();
        // Reading pixels would hang if the consumer's work waited for the second frame.
        assert_eq!((rig.next(), rig.next(), look()), (RED, RED, ((OLD, 1, 1), time, false)));

        second.signal();
        rig.settle();
        let (status, later, is_signaled) = look();
        assert_eq!((status, later > time, is_signaled, rig.next()), ((NEW, 2, 1), true, true, GREEN));
    });
}

#[test]
fn the_end_of_a_frame_wakes_whoever_waits_for_it() {
    let rig = Rig::new(Display::shared(), SYNCHRONOUS);
    let sync = rig.stream.new_frame_sync().unwrap();
    let (waiter, gate) = (Waiter::on(sync), rig.produce_held(RED));
    waiter.assert_still_waits();
    gate.signal();
    assert_eq!((waiter.result(), rig.next()), (Ok(true), RED));

    sync.set_status(egl::UNSIGNALED).unwrap();
    let (gate, behind) = (rig.produce_held(GREEN), sync.fence_behind(rig.stream.display));
    behind.assert_stays_unsignaled();
    gate.signal();
    behind.finish();
    assert_eq!(rig.next(), GREEN);

    let gate = rig.produce_held(BLUE);
    rig.stream.set(egl::CONSUMER_ACQUIRE_TIMEOUT_USEC_KHR, -1).unwrap();
    rig.stream.display.release();
    assert_eq!(woken_by(|| within(&rig.consumer, || rig.next()), || gate.signal()), BLUE);
}

#[test]
fn unfinished_frames_fill_the_fifo() {
    let rig = Rig::new(Display::shared(), SYNCHRONOUS);
    let gates = [RED, GREEN].map(|color| rig.produce_held(color));
    rig.stream.set(egl::CONSUMER_ACQUIRE_TIMEOUT_USEC_KHR, -1).unwrap();
    let make_room = || {
        gates.into_iter().for_each(SyncId::signal);
        assert_eq!(rig.next(), RED);
    };
    woken_by(|| within(&rig.producer, || draw_frame(BLUE)), make_room).unwrap();
    assert_eq!([rig.next(), rig.next()], [GREEN, BLUE]);
}

#[test]
fn a_stuck_producer_does_not_keep_the_frames_of_another_from_the_consumer() {
    let stuck = Rig::new(Display::shared(), SYNCHRONOUS);
    stuck.produce(RED);
    stuck.settle();
    let gate = stuck.produce_held(GREEN);

    let (display, fast_texture) = (stuck.stream.display, external_texture());
    let fast =
        Stream::create(display, &[SYNCHRONOUS, &[(egl::CONSUMER_ACQUIRE_TIMEOUT_USEC_KHR, -1)]].concat()).unwrap();
    fast.connect_texture().unwrap();
    let producer = fast.producer(display.rgba8(), [8, 8]);
    for number in 1..10 {
        within(&producer, || draw_frame(shade(number))).unwrap();
        stuck.consumer.make_current();
        let seen = [(&stuck.stream, stuck.texture), (&fast, fast_texture)].map(|(stream, texture)| {
            stream.acquire().unwrap();
            unsafe { gl::BindTexture(gl::TEXTURE_EXTERNAL_OES, texture) };
            shown()
        });
        assert_eq!(seen, [RED, shade(number)]);
    }
    gate.signal();
}
