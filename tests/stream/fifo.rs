//! FIFO mode, and the new-frame sync.

use std::ptr::null;
use std::time::Duration;

use harness::*;

use crate::rig::*;
use crate::syncs::{Waiter, outcome};

#[test]
fn frames_come_in_order_and_the_last_stays() {
    Rig::both_ways(FIFO, |rig| {
        rig.produce(RED);
        rig.produce(GREEN);
        assert_eq!(rig.stream.status(), (NEW, 2, 0));
        assert_eq!((rig.next(), rig.stream.status()), (RED, (NEW, 2, 1)));
        rig.produce(BLUE);
        assert_eq!([rig.next(), rig.next(), rig.next()], [GREEN, BLUE, BLUE]);
        assert_eq!(rig.stream.status(), (OLD, 3, 3));
    });
}

#[test]
fn a_full_fifo_stalls_the_producer_until_an_acquire() {
    let rig = Rig::new(Display::shared(), FIFO);
    rig.produce(RED);
    rig.produce(GREEN);
    let make_room = || assert_eq!((rig.stream.status(), rig.next()), ((NEW, 2, 0), RED));
    woken_by(|| within(&rig.producer, || draw_frame(BLUE)), make_room).unwrap();
    assert_eq!([rig.next(), rig.next()], [GREEN, BLUE]);
}

#[test]
fn two_free_running_threads_pass_every_frame_once() {
    const FRAMES: u64 = 150;
    for mode in [FIFO, SYNCHRONOUS, &[(egl::STREAM_FIFO_LENGTH_KHR, 1)]] {
        let rig = Rig::new(Display::shared(), mode);
        rig.stream.set(egl::CONSUMER_ACQUIRE_TIMEOUT_USEC_KHR, -1).unwrap();
        let frames = (1..=FRAMES).map(shade);
        let seen: Vec<_> = std::thread::scope(|scope| {
            scope.spawn(|| within(&rig.producer, || frames.clone().try_for_each(draw_frame)));
            frames.clone().map(|_| rig.next()).collect()
        });
        assert_eq!((seen, rig.stream.status()), (frames.collect(), (OLD, FRAMES, FRAMES)));
    }
}

#[test]
fn the_new_frame_sync_is_signaled_by_each_frame_and_unsignaled_by_the_program() {
    for mode in [MAILBOX, FIFO] {
        Rig::both_ways(mode, |rig| {
            let sync = rig.stream.new_frame_sync().unwrap();
            assert_eq!((sync.attribute(egl::SYNC_TYPE), sync.is_signaled()), (Ok(egl::SYNC_NEW_FRAME_NV), false));
            let waiter = Waiter::on(sync);
            rig.produce(RED);
            assert_eq!((waiter.result(), sync.is_signaled()), (Ok(true), true));

            sync.set_status(egl::UNSIGNALED).unwrap();
            assert_eq!((rig.stream.state(), sync.is_signaled()), (NEW, false));
            rig.produce(GREEN);
            rig.stream.acquire().unwrap();
            assert!(sync.is_signaled());
            sync.unsignal(&[]).unwrap();
            rig.stream.acquire().unwrap();
            assert_eq!(sync.client_wait(Duration::from_millis(1)), Ok(false));
            sync.signal();
            assert!(sync.is_signaled());
        });
    }
}

#[test]
fn a_stream_has_one_new_frame_sync_at_a_time() {
    let display = Display::shared();
    let stream = Stream::create(display, MAILBOX).unwrap();
    assert_eq!(stream.new_frame_sync(), Err(egl::BAD_ACCESS));
    stream.connect_images().unwrap();
    let create = |kind, attributes: &Attributes| {
        outcome(unsafe { egl::CreateStreamSyncNV(display.raw, stream.raw, kind, list(attributes).as_ptr()) }, null())
    };
    assert_eq!(create(egl::SYNC_FENCE, &[]), Err(egl::BAD_ATTRIBUTE));
    assert_eq!(create(egl::SYNC_NEW_FRAME_NV, &[(egl::SYNC_STATUS, egl::SIGNALED as i32)]), Err(egl::BAD_ATTRIBUTE));

    let first = stream.new_frame_sync().unwrap();
    assert_eq!(stream.new_frame_sync(), Err(egl::BAD_ACCESS));
    let waiter = Waiter::on(first);
    first.destroy().unwrap();
    assert_eq!(waiter.result(), Ok(true));
    stream.new_frame_sync().unwrap().destroy().unwrap();
    drop(stream.producer(display.rgba8(), [4, 4]));
    assert_eq!(stream.new_frame_sync(), Err(egl::BAD_ACCESS));
}
