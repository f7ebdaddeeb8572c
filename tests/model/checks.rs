//! The scenarios. Each ends with nothing left: no thread, no semaphore and no device.

use std::sync::Arc;

use ash::vk;
use shuttle::scheduler::{PctScheduler, RandomScheduler};
use shuttle::thread::spawn;
use shuttle::{Config, Runner};

use crate::render::{Gpu, ImageInfo, Recorder};
use crate::stream::{self, Attachment, Mode, Settings, State, Stream};
use crate::sync::{Hub, Kind, Request, SyncObject, fence, reusable};
use crate::threads::Mutex;
use crate::vulkan::{CommandStream, Device, Error, Point, Signaller, Timeline, Wait};

const FOREVER: u64 = u64::MAX;
const MODES: [Mode; 3] =
    [Mode::Mailbox, Mode::Fifo { length: 1, synchronous: false }, Mode::Fifo { length: 1, synchronous: true }];

/// Tries `scenario` with one queue and with two: under random schedules, and under those with few but odd switches.
fn check(scenario: impl Fn(Arc<Device>) + Copy + Send + Sync + 'static) {
    let number = |name, default| std::env::var(name).map_or(default, |text| text.parse().unwrap());
    let (seed, schedules) = (number("VKEGL_TEST_SEED", 1) as u64, number("VKEGL_TEST_SCHEDULES", 500));
    let mut config = Config::new();
    (config.stack_size, config.silence_warnings) = (256 << 10, true);
    config.failure_persistence = shuttle::FailurePersistence::Print;
    for queues in [1, 2] {
        let run = move || scenario(Device::open(queues));
        Runner::new(RandomScheduler::new_from_seed(seed, schedules), config.clone()).run(run);
        Runner::new(PctScheduler::new_from_seed(seed, 4, schedules), config.clone()).run(run);
    }
}

fn point(device: &Arc<Device>, signaller: Signaller) -> Point {
    Point { timeline: Timeline::new(device, signaller).unwrap(), value: 1 }
}

/// A context that runs `commands` behind `gate`, and goes away. It gives the end of its work.
fn behind(gate: &Point, commands: &'static [u64]) -> shuttle::thread::JoinHandle<Point> {
    let gate = gate.clone();
    spawn(move || {
        let mut recorder = Recorder::new(gate.timeline.device());
        recorder.wait(Wait::Point(gate));
        commands.iter().map(|&command| recorder.run(command)).reduce(|_, last| last).unwrap()
    })
}

fn signal_later(gate: Point) {
    spawn(move || gate.timeline.signal(gate.value));
}

fn create(kind: &Kind, hub: &Arc<Hub>, stream: Option<&mut dyn CommandStream>) -> SyncObject {
    let stream = stream.map(|stream| stream as _);
    (kind.create)(hub, &mut Request { stream, ..Request::empty() }).unwrap()
}

/// `eglClientWaitSync`.
fn client_wait(sync: &Mutex<SyncObject>) {
    let point = sync.lock().point().unwrap();
    assert!(point.is_none_or(|point| point.wait(FOREVER) == Ok(true)));
}

#[test]
fn a_signal_releases_a_chain_of_held_contexts_in_order() {
    check(|device| {
        let gate = point(&device, Signaller::Host);
        let first = behind(&gate, &[1, 2, 3]);
        signal_later(gate);
        let last = behind(&first.join().unwrap(), &[4, 5]).join().unwrap();
        assert_eq!(last.wait(FOREVER), Ok(true));
        assert_eq!(device.raw.executed(), [1, 2, 3, 4, 5]);
    });
}

#[test]
fn signals_that_race_each_release_their_own_context() {
    check(|device| {
        let contexts = [&[1], &[2], &[3]].map(|commands| {
            let gate = point(&device, Signaller::Host);
            signal_later(gate.clone());
            behind(&gate, commands)
        });
        for end in contexts.map(|context| context.join().unwrap()) {
            assert_eq!(end.wait(FOREVER), Ok(true));
        }
        assert_eq!(device.raw.executed().len(), 3);
    });
}

#[test]
fn a_held_context_stalls_no_other_and_is_freed_when_its_point_is_abandoned() {
    check(|device| {
        let gate = point(&device, Signaller::Foreign);
        let held = behind(&gate, &[2]);
        assert_eq!(Recorder::new(&device).run(1).wait(FOREVER), Ok(true));
        gate.timeline.abandon(u64::MAX);
        assert_eq!(held.join().unwrap().wait(FOREVER), Ok(true));
        device.await_watcher();
        assert_eq!(device.raw.executed(), [1, 2]);
    });
}

#[test]
fn the_watcher_sees_signals_that_nobody_announces() {
    check(|device| {
        let gates = [(); 2].map(|()| point(&device, Signaller::Foreign));
        let contexts = [behind(&gates[0], &[1]), behind(&gates[1], &[2])];
        for (gate, context) in gates.iter().zip(contexts) {
            let signal = vk::SemaphoreSignalInfo::default().semaphore(gate.timeline.raw()).value(1);
            unsafe { device.raw.signal_semaphore(&signal) }.unwrap();
            assert_eq!(context.join().unwrap().wait(FOREVER), Ok(true));
        }
        assert_eq!(device.raw.executed(), [1, 2]);
    });
}

#[test]
fn every_point_of_early_batches_wakes_its_own_waiter() {
    check(|device| {
        let mut recorder = Recorder::new(&device);
        let waiters = [1, 2, 3].map(|command| {
            let (point, device) = (recorder.run_early(command), device.clone());
            spawn(move || point.wait(FOREVER) == Ok(true) && device.raw.executed().contains(&command))
        });
        assert!(waiters.into_iter().all(|waiter| waiter.join().unwrap()));
    });
}

#[test]
fn a_failed_submit_among_early_batches_leaves_no_waiter_behind() {
    for error in [vk::Result::ERROR_OUT_OF_DEVICE_MEMORY, vk::Result::ERROR_DEVICE_LOST] {
        check(move |device| {
            let (mut recorder, failing) = (Recorder::new(&device), device.clone());
            spawn(move || failing.raw.fail_next_submit(error));
            let points = [1, 2].map(|command| recorder.run_early(command));
            drop(recorder);
            for point in points {
                assert!(point.wait(FOREVER) == Ok(true) || error == vk::Result::ERROR_DEVICE_LOST);
            }
        });
    }
}

#[test]
fn early_batches_may_be_all_that_is_left_of_their_context() {
    check(|device| {
        let mut recorder = Recorder::new(&device);
        let [_, end] = [1, 2].map(|command| recorder.run_early(command));
        drop(recorder);
        assert_eq!(end.wait(FOREVER), Ok(true));
        assert_eq!(device.raw.executed(), [1, 2]);
    });
}

#[test]
fn an_early_batch_is_signaled_though_the_next_waits_for_one_who_waits_for_it() {
    check(|device| {
        let (mut recorder, gate) = (Recorder::new(&device), point(&device, Signaller::Foreign));
        let early = recorder.run_early(1);
        device.raw.promise(gate.timeline.raw());
        recorder.wait(Wait::Certain(gate.clone()));
        let end = recorder.run(2);
        assert_eq!(early.wait(FOREVER), Ok(true));
        let signal = vk::SemaphoreSignalInfo::default().semaphore(gate.timeline.raw()).value(1);
        unsafe { device.raw.signal_semaphore(&signal) }.unwrap();
        assert_eq!(end.wait(FOREVER), Ok(true));
    });
}

#[test]
fn a_lost_device_wakes_every_waiter() {
    check(|device| {
        let gate = point(&device, Signaller::Host);
        let held = behind(&gate, &[1, 2]);
        let waiters = [spawn(move || gate.wait(FOREVER)), spawn(move || held.join().unwrap().wait(FOREVER))];
        device.raw.fail_next_submit(vk::Result::ERROR_DEVICE_LOST);
        assert_eq!(Recorder::new(&device).run(3).wait(FOREVER), Err(Error::DeviceLost));
        assert_eq!(waiters.map(|waiter| waiter.join().unwrap()), [const { Err(Error::DeviceLost) }; 2]);
        assert_eq!(device.raw.executed(), []);
    });
}

#[test]
fn exiting_frees_held_work_without_running_it() {
    check(|device| {
        let held = behind(&point(&device, Signaller::Host), &[1]);
        device.exit(true);
        assert_eq!(held.join().unwrap().wait(FOREVER), Err(Error::DeviceLost));
        assert_eq!(device.raw.executed(), []);
    });
}

#[test]
fn an_event_that_races_with_the_exit_stays_out_of_the_driver_afterwards() {
    check(|device| {
        let event = point(&device, Signaller::Host);
        let held = behind(&event, &[1]).join().unwrap();
        let (signaled, same_device) = (event.clone(), device.clone());
        let callback = spawn(move || {
            if let Some(_errand) = same_device.errand() {
                signaled.timeline.signal(signaled.value);
            }
        });
        device.exit(false);
        device.raw.sealed(|| {
            callback.join().unwrap();
            device.drain();
            assert!(held.reached(), "the work has either run or been dropped");
        });
    });
}

#[test]
fn a_submit_with_no_memory_drops_its_commands_but_not_its_signal() {
    check(|device| {
        device.raw.fail_next_submit(vk::Result::ERROR_OUT_OF_DEVICE_MEMORY);
        let dropped = Recorder::new(&device).run(1);
        assert_eq!(behind(&dropped, &[2]).join().unwrap().wait(FOREVER), Ok(true));
        assert_eq!(device.raw.executed(), [2]);
    });
}

#[test]
fn a_reusable_sync_frees_its_waiters_though_it_is_reset_or_its_timeline_is_reused() {
    check(|device| {
        let hub = Hub::new(&device);
        let mut sync = create(&reusable::KIND, &hub, None);
        let wait = |sync: &mut SyncObject| {
            let point = sync.point().unwrap().unwrap();
            spawn(move || assert_eq!(point.wait(FOREVER), Ok(true)))
        };
        let woken = wait(&mut sync);
        sync.signal();
        sync.reset().unwrap();
        woken.join().unwrap();

        let mut recorder = Recorder::new(&device);
        sync.gate(&mut recorder).unwrap();
        let (end, woken) = (recorder.run(1), wait(&mut sync));
        assert!(!sync.is_signaled() && !end.reached());
        drop(sync);
        let mut successor = create(&reusable::KIND, &hub, None);
        woken.join().unwrap();
        assert_eq!(end.wait(FOREVER), Ok(true));
        assert!(!successor.is_signaled());
    });
}

#[test]
fn a_fence_behind_a_sync_is_signaled_only_once_its_commands_have_run() {
    check(|device| {
        let hub = Hub::new(&device);
        let gate = Arc::new(Mutex::new(create(&reusable::KIND, &hub, None)));
        let [signaled, awaited] = [gate.clone(), gate.clone()];
        spawn(move || signaled.lock().signal());
        spawn(move || client_wait(&awaited));
        let mut recorder = Recorder::new(&device);
        gate.lock().gate(&mut recorder).unwrap();
        recorder.run(1);
        let fence = Mutex::new(create(&fence::KIND, &hub, Some(&mut recorder)));
        spawn(move || drop(recorder));
        client_wait(&fence);
        assert_eq!(device.raw.executed(), [1]);
    });
}

fn connected(device: &Arc<Device>, mode: Mode) -> (Arc<Stream>, Attachment) {
    let settings = Settings { latency: 0, acquire_timeout: -1 };
    let stream = Stream::new(&Arc::new(Gpu(device.clone())), mode, settings).unwrap();
    let attachment = stream.connect_texture().unwrap();
    stream.connect_producer().unwrap();
    (stream, attachment)
}

/// Makes frames 1 to `count`, each with the command of its number. It gives the address of each one's image.
fn produce(
    device: &Arc<Device>,
    stream: &Arc<Stream>,
    count: u64,
) -> shuttle::thread::JoinHandle<stream::Result<Vec<usize>>> {
    let (mut recorder, stream) = (Recorder::new(device), stream.clone());
    let frame = move |number| {
        let image = stream.draw(&mut recorder, &ImageInfo)?;
        stream.insert(recorder.run(number)).map(|()| Arc::as_ptr(&image).addr())
    };
    spawn(move || (1..=count).map(frame).collect())
}

#[test]
fn a_frame_is_read_after_it_is_drawn_and_before_its_image_is_drawn_again() {
    const FRAMES: u64 = 6;
    const READ: u64 = 100;
    for mode in MODES {
        check(move |device| {
            let (stream, _attachment) = connected(&device, mode);
            let producer = produce(&device, &stream, FRAMES);
            let (mut recorder, mut taken) = (Recorder::new(&device), Vec::new());
            while taken.last() != Some(&FRAMES) {
                stream.acquire_texture(&mut recorder).unwrap();
                taken.push(stream.consumed().number);
                stream.release_texture(recorder.run(READ + stream.consumed().number));
            }
            assert!(taken.is_sorted_by(|a, b| a < b) && (mode == Mode::Mailbox || taken.len() == FRAMES as usize));
            assert_eq!(recorder.fence().wait(FOREVER), Ok(true));

            let (images, executed) = (producer.join().unwrap().unwrap(), device.raw.executed());
            let time = |command| executed.iter().position(|&other| other == command).unwrap();
            let image = |frame| images[frame as usize - 1];
            for frame in taken {
                let redrawn = (frame + 1..=FRAMES).find(|&later| image(later) == image(frame));
                assert!((time(frame)..redrawn.map_or(usize::MAX, time)).contains(&time(READ + frame)), "{executed:?}");
            }
            stream.destroy();
        });
    }
}

#[test]
fn the_new_frame_sync_is_signaled_for_a_frame_that_can_be_acquired() {
    for mode in MODES {
        check(move |device| {
            let (stream, _attachment) = connected(&device, mode);
            let news = Mutex::new(stream.create_sync().unwrap().unwrap());
            let producer = produce(&device, &stream, 1);
            client_wait(&news);
            assert_eq!(stream.state(), State::NewFrame);
            producer.join().unwrap().unwrap();
            news.lock().reset().unwrap();
            spawn(move || stream.destroy());
            client_wait(&news);
        });
    }
}

#[test]
fn destroying_a_stream_or_losing_its_device_wakes_both_ends() {
    for (mode, is_lost) in MODES.into_iter().flat_map(|mode| [(mode, false), (mode, true)]) {
        check(move |device| {
            let (stream, _attachment) = connected(&device, mode);
            let (producer, consumed) = (produce(&device, &stream, 3), stream.clone());
            let mut recorder = Recorder::new(&device);
            let consumer = spawn(move || (0..4).try_for_each(|_| consumed.acquire_texture(&mut recorder).map(drop)));
            if is_lost {
                device.raw.fail_next_submit(vk::Result::ERROR_DEVICE_LOST);
                Recorder::new(&device).run(9);
            } else {
                stream.destroy();
            }
            assert!(consumer.join().unwrap().is_err());
            let _ = producer.join().unwrap();
            assert_eq!(stream.state(), State::Disconnected);
            stream.destroy();
        });
    }
}
