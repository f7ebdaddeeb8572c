//! Mailbox mode, and what a texture shows.

use std::time::{Duration, Instant};

use harness::*;

use crate::rig::*;

#[test]
fn the_newest_frame_wins_and_can_be_taken_again() {
    Rig::both_ways(MAILBOX, |rig| {
        assert_eq!((rig.stream.acquire(), shown()), (Err(egl::BAD_STATE_KHR), INCOMPLETE));
        rig.produce(RED);
        assert_eq!((rig.stream.status(), shown()), ((NEW, 1, 0), INCOMPLETE));
        assert_eq!((rig.next(), rig.stream.status()), (RED, (OLD, 1, 1)));

        (2..=9).for_each(|number| rig.produce(shade(number)));
        assert_eq!((rig.stream.status(), shown()), ((NEW, 9, 1), RED));
        assert_eq!((rig.next(), rig.next(), rig.stream.status()), (shade(9), shade(9), (OLD, 9, 9)));
    });
}

#[test]
fn a_release_makes_the_texture_incomplete_and_may_be_repeated() {
    Rig::both_ways(MAILBOX, |rig| {
        rig.produce(RED);
        assert_eq!((rig.stream.release(), rig.stream.status()), (Ok(()), (NEW, 1, 0)));
        assert_eq!(rig.next(), RED);
        assert_eq!([rig.stream.release(), rig.stream.release()], [Ok(()); 2]);
        assert_eq!((shown(), rig.stream.status()), (INCOMPLETE, (OLD, 1, 1)));
        // The producer draws on, but not to the frame that may be taken again.
        rig.as_producer(|| clear(BLUE));
        assert_eq!(rig.next(), RED);
    });
}

#[test]
fn frames_keep_their_rows_in_every_kind_of_config() {
    let display = Display::shared();
    let wishes: [&Attributes; 4] = [&[(egl::SAMPLES, 4)], &[(egl::RED_SIZE, 8)], &[(egl::RED_SIZE, 10)], &[]];
    for wish in wishes {
        let config = display.config(&[wish, &[(egl::SURFACE_TYPE, egl::STREAM_BIT_KHR as i32)]].concat());
        let rig = Rig::with(display, MAILBOX, Stream::connect_texture, config, [16, 16]);
        for [low, high] in [[RED, GREEN], [BLUE, WHITE], [GREEN, RED]] {
            rig.as_producer(|| {
                clear(high);
                clear_rect([0, 0, 16, 8], low);
                swap().unwrap();
            });
            rig.next();
            assert_eq!([pixel(3, 2), pixel(3, 13)], [low, high], "{wish:x?}");
        }
    }
}

#[test]
fn a_frame_is_visible_at_once_and_only_the_consumers_work_waits_for_it() {
    for mode in [MAILBOX, FIFO] {
        Rig::both_ways(mode, |rig| {
            let gate = rig.produce_held(GREEN);
            assert_eq!(rig.stream.status(), (NEW, 1, 0));
            rig.stream.acquire().unwrap();
            draw_quad();
            let drawn = crate::syncs::SyncId::fence(rig.stream.display);
            drawn.assert_stays_unsignaled();
            gate.signal();
            assert_eq!(pixel(8, 8), GREEN);
        });
    }
}

#[test]
fn no_image_is_reused_while_the_consumer_may_read_it() {
    for mode in [MAILBOX, FIFO] {
        Rig::both_ways(mode, |rig| {
            // Far more frames than images, each sampled into a column of its own by work that has not started.
            let gate = hold(rig.stream.display);
            for column in 0..16 {
                rig.produce(shade(column as u64));
                rig.stream.acquire().unwrap();
                unsafe { gl::Viewport(column, 0, 1, 16) };
                draw_quad();
                if column % 2 == 0 {
                    rig.stream.release().unwrap();
                }
            }
            gate.signal();
            assert_eq!(pixels(0, 0, 16, 1), (0..16).map(shade).collect::<Vec<_>>());
        });
    }
}

#[test]
fn a_consumer_that_is_held_does_not_hold_the_producer() {
    Rig::both_ways(MAILBOX, |rig| {
        rig.produce(RED);
        let gate = hold(rig.stream.display);
        rig.stream.acquire().unwrap();
        draw_quad();
        rig.produce(GREEN);
        rig.stream.acquire().unwrap();
        (0..12).for_each(|number| rig.produce(shade(number)));
        rig.as_producer(|| crate::syncs::SyncId::fence(rig.stream.display).finish());
        gate.signal();
        assert_eq!(pixel(8, 8), RED);
    });
}

#[test]
fn an_acquire_waits_for_a_new_frame_as_long_as_it_is_told_to() {
    let rig = Rig::new(Display::shared(), &[(egl::CONSUMER_ACQUIRE_TIMEOUT_USEC_KHR, 30_000)]);
    let timed_acquire = || {
        let start = Instant::now();
        let result = rig.stream.acquire();
        assert!(start.elapsed() >= Duration::from_millis(30));
        result
    };
    assert_eq!(timed_acquire(), Err(egl::BAD_STATE_KHR));
    rig.produce(RED);
    assert_eq!((rig.next(), timed_acquire(), shown()), (RED, Ok(()), RED));

    rig.stream.set(egl::CONSUMER_ACQUIRE_TIMEOUT_USEC_KHR, -1).unwrap();
    rig.producer.make_current();
    assert_eq!(woken_by(|| within(&rig.consumer, || rig.next()), || draw_frame(BLUE).unwrap()), BLUE);
}

#[test]
fn timestamps_lie_before_the_swap_in_a_mailbox_and_after_it_in_a_fifo() {
    const LATENCY_NS: i64 = 2_000_000_000;
    for (mode, shift) in [(MAILBOX, -LATENCY_NS), (FIFO, LATENCY_NS)] {
        Rig::both_ways(mode, |rig| {
            let time = |name| rig.stream.time(name).unwrap() as i64;
            rig.stream.set(egl::CONSUMER_LATENCY_USEC_KHR, (LATENCY_NS / 1000) as i32).unwrap();
            let before = time(egl::STREAM_TIME_NOW_KHR);
            rig.produce(RED);
            let stamp = time(egl::STREAM_TIME_PRODUCER_KHR);
            assert!((before..time(egl::STREAM_TIME_NOW_KHR)).contains(&(stamp - shift)));
            assert_eq!(time(egl::STREAM_TIME_CONSUMER_KHR), 0);

            rig.stream.acquire().unwrap();
            rig.stream.set(egl::CONSUMER_LATENCY_USEC_KHR, 0).unwrap();
            rig.produce(GREEN);
            assert_eq!(time(egl::STREAM_TIME_CONSUMER_KHR), stamp);
            assert!(time(egl::STREAM_TIME_PRODUCER_KHR) > stamp);
        });
    }
}
