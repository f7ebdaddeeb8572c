//! What syncs cost: allocations, Vulkan objects, threads, wake-ups and libraries.

use std::os::fd::AsRawFd;
use std::time::Duration;

use harness::*;

use crate::process::{PATIENCE, eventually, has_loaded, is_readable, library_threads};
use crate::setup::{Setup, allocations};
use crate::suite::Producer;
use crate::syncs::SyncId;
use crate::{cuda, native, opencl};

#[test]
fn a_stream_of_short_lived_syncs_makes_no_vulkan_object_and_fences_allocate_nothing() {
    Setup::default().run(|layer| {
        let display = Display::shared();
        let _context = display.context();
        let churn = |create: fn(&Display) -> SyncId| (0..1000).for_each(|_| create(display).destroy().unwrap());
        churn(SyncId::reusable);
        churn(SyncId::fence);
        let (objects, allocated) = (layer.counts().created, allocations());
        churn(SyncId::fence);
        assert_eq!(allocations(), allocated);
        churn(SyncId::reusable);
        assert_eq!(layer.counts().created, objects);
        assert!(allocations() > allocated, "the allocations of the library are counted");
    });
}

#[test]
fn threads_start_with_the_first_waiter_and_do_not_grow_with_the_syncs() {
    native::emulated().run(|_| {
        let display = Display::shared();
        let _context = display.context();
        let mut producers: Vec<_> = (0..100).map(|_| native::Pipes::new(display)).collect();
        let syncs: Vec<_> = producers.iter_mut().map(Producer::create).collect();
        let watchers = || library_threads().iter().filter(|thread| thread.name == "vkegl-watcher").count();
        assert!(syncs.iter().all(|sync| !sync.is_signaled()));
        assert_eq!(watchers(), 0);

        syncs.iter().for_each(|sync| sync.server_wait().unwrap());
        let behind = SyncId::fence(display);
        eventually("one watcher ran", || watchers() == 1);
        producers.iter_mut().for_each(Producer::complete);
        behind.finish();
        assert_eq!(watchers(), 1);
    });
}

#[test]
fn an_idle_display_wakes_no_thread() {
    native::emulated().run(|_| {
        let display = Box::leak(Box::new(Display::own()));
        let _context = display.context();
        let (mut events, mut pipes) = (opencl::Events::new(display), native::Pipes::new(display));
        events.create().server_wait().unwrap();
        let file = native::duplicate(SyncId::create(display, egl::SYNC_NATIVE_FENCE_ANDROID, &[]).unwrap()).unwrap();
        events.complete();
        assert!(is_readable(file.as_raw_fd(), PATIENCE));

        // Neither a pending event with no waiter nor a file that is waited for needs a look now and then.
        events.create();
        pipes.create().server_wait().unwrap();
        eventually("the threads slept for a quarter of a second", || {
            let before = library_threads();
            std::thread::sleep(Duration::from_millis(250));
            before.len() >= 2 && library_threads() == before
        });
        display.terminate();
    });
}

#[test]
fn initializing_starts_no_runtime_and_the_extension_string_starts_only_cuda() {
    cuda::with_driver().run(|_| {
        let display = Display::shared();
        let _context = display.context();
        SyncId::fence(display).finish();
        assert!(!has_loaded("libcuda.so"));
        assert!(display.has_extension("EGL_NV_cuda_event") && display.has_extension("EGL_KHR_cl_event2"));
        assert_eq!(cuda::holdings(), 0, "no CUDA context is made");
        assert!(!has_loaded("libpocl"));
    });
}

#[test]
fn a_source_whose_runtime_is_absent_is_off() {
    // The stand-in driver has no device with the Vulkan device's UUID here, whatever this machine has.
    cuda::with_driver().set("OCL_ICD_VENDORS", "/nonexistent").run(|_| {
        unsafe { std::env::set_var("STANDIN_UUID", "ff".repeat(16)) };
        let display = Display::shared();
        let _context = display.context();
        for (name, kind) in [
            ("EGL_KHR_cl_event2", egl::SYNC_CL_EVENT),
            ("EGL_NV_cuda_event", egl::SYNC_CUDA_EVENT_NV),
            ("EGL_ANGLE_metal_shared_event_sync", egl::SYNC_METAL_SHARED_EVENT_ANGLE),
        ] {
            assert!(!display.has_extension(name), "{name}");
            assert_eq!(SyncId::create(display, kind, &[]), Err(egl::BAD_PARAMETER));
        }
        assert_eq!(cuda::device_attribute(), None);
    });
}
