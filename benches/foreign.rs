//! The time from an OpenCL event completing to a thread that waits on its sync waking up.

use std::ptr::null;
use std::time::{Duration, Instant};

use criterion::Criterion;
use harness::*;
use opencl3::event::{Event, create_user_event, set_user_event_status};

/// Long enough for the waiter to be asleep.
const SETTLE: Duration = Duration::from_micros(300);

pub fn measure(criterion: &mut Criterion) {
    let dpy = Display::shared().raw as usize;
    let mut group = criterion.benchmark_group("wake");
    group.bench_function("reusable sync", |bencher| {
        let once = || unsafe {
            let sync = egl::CreateSync(dpy as _, egl::SYNC_REUSABLE_KHR, null());
            time_to_wake(dpy, sync as usize, || _ = egl::SignalSyncKHR(dpy as _, sync, egl::SIGNALED))
        };
        bencher.iter_custom(|rounds| (0..rounds).map(|_| once()).sum());
    });
    group.bench_function("OpenCL event", |bencher| {
        let devices =
            opencl3::device::get_all_devices(opencl3::device::CL_DEVICE_TYPE_ALL).expect("OpenCL is installed");
        let context = opencl3::context::Context::from_device(&opencl3::device::Device::new(devices[0])).unwrap();
        let once = || {
            let event = Event::new(create_user_event(context.get()).unwrap());
            let sync =
                unsafe { egl::CreateSync(dpy as _, egl::SYNC_CL_EVENT, attribs![egl::CL_EVENT_HANDLE => event.get()]) };
            time_to_wake(dpy, sync as usize, || {
                set_user_event_status(event.get(), opencl3::event::CL_COMPLETE).unwrap()
            })
        };
        bencher.iter_custom(|rounds| (0..rounds).map(|_| once()).sum());
    });
}

/// Destroys the sync afterwards.
fn time_to_wake(dpy: usize, sync: usize, complete: impl FnOnce()) -> Duration {
    let waiter = std::thread::spawn(move || {
        let outcome = unsafe { egl::ClientWaitSync(dpy as _, sync as _, 0, egl::FOREVER) };
        (Instant::now(), outcome)
    });
    std::thread::sleep(SETTLE);
    let completed = Instant::now();
    complete();
    let (woke, outcome) = waiter.join().unwrap();
    assert_eq!(outcome, egl::CONDITION_SATISFIED as i32);
    unsafe { egl::DestroySync(dpy as _, sync as _) };
    woke - completed
}
