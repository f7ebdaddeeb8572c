//! What a stream may use: images, memory, threads and wake-ups. `VKEGL_TEST_FRAMES=100000` makes the run a long one.

use std::time::{Duration, Instant};

use harness::layer::{Layer, Pose, Side};
use harness::*;

use crate::process::library_threads;
use crate::rig::*;

/// Passes frames that nothing samples, with one context at both ends, and gives the time of one.
fn pass_frames(rig: &Rig, count: u32, draw: impl Fn()) -> Duration {
    let surface = rig.producer.surface.as_ref().unwrap();
    rig.consumer.bind(surface, surface);
    let start = Instant::now();
    for _ in 0..count {
        draw();
        surface.swap();
        rig.stream.acquire().unwrap();
    }
    start.elapsed() / count
}

fn resident_kilobytes() -> u64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    status.lines().find_map(|line| line.strip_prefix("RssAnon:")?.split_whitespace().next()?.parse().ok()).unwrap()
}

#[test]
fn frames_leave_nothing_behind_and_an_idle_stream_sleeps() {
    Layer::run(|layer| {
        let frames = std::env::var("VKEGL_TEST_FRAMES").map_or(500, |frames| frames.parse().unwrap());
        let rig = Rig::new(Display::shared(), &[SYNCHRONOUS, &[(egl::CONSUMER_ACQUIRE_TIMEOUT_USEC_KHR, -1)]].concat());
        let run = |count| {
            pass_frames(&rig, count, || clear(RED));
            unsafe { gl::Finish() };
            (layer.counts().alive.total(), resident_kilobytes())
        };
        let (before, after) = (run(300), run(frames));
        println!("Vulkan objects and resident kB: {before:?}, and {after:?} after {frames} frames");
        assert!(after.0 <= before.0 + 8 && after.1 <= before.1 + 4096, "{before:?} grew to {after:?}");

        std::thread::sleep(Duration::from_millis(100));
        let threads = library_threads();
        assert!(threads.iter().filter(|thread| thread.name == "vkegl-stream").count() <= 1, "{threads:?}");
        std::thread::sleep(Duration::from_millis(150));
        assert_eq!(library_threads(), threads);
        rig.stream.destroy().unwrap();
        assert!(eventually(|| library_threads().iter().all(|thread| thread.name != "vkegl-stream")));
    });
}

#[test]
fn handing_over_a_frame_gives_the_gpu_no_work_at_any_size() {
    Layer::run(|layer| {
        for size in [[64, 64], [3840, 2160]] {
            let display = Display::shared();
            let rig = Rig::with(display, FIFO, Stream::connect_texture, display.rgba8(), size);
            pass_frames(&rig, 10, || ());
            let submits = layer.counts().submits;
            let fastest = (0..20).map(|_| pass_frames(&rig, 30, || ())).min().unwrap();
            println!("{size:?}: {fastest:?} a frame");
            assert_eq!(layer.counts().submits, submits);
        }
    });
}

#[test]
fn frames_cross_between_queues() {
    Layer::run_with(Side::BelowValidation, &[Pose::Discrete], |_| {
        for mode in [MAILBOX, FIFO, SYNCHRONOUS] {
            let rig = Rig::new(Display::shared(), &[mode, &[(egl::CONSUMER_ACQUIRE_TIMEOUT_USEC_KHR, -1)]].concat());
            for number in 1..12 {
                rig.produce(shade(number));
                assert_eq!(rig.next(), shade(number));
            }
        }
    });
}
