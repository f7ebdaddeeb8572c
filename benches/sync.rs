//! The sync operations, with few live syncs and with many, each beside its floor.

use std::ptr::null;

use criterion::{BenchmarkId, Criterion};
use harness::*;

use crate::bare_vulkan::Timeline;

pub fn measure(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("sync");
    let bare = Timeline::new();
    group.bench_function("query/vkGetSemaphoreCounterValue", |bencher| bencher.iter(|| bare.read()));
    group.bench_function("toggle/vkSignalSemaphore", |bencher| bencher.iter(|| bare.signal()));
    group.bench_function("round trip/empty vkQueueSubmit", |bencher| bencher.iter(|| bare.round_trip()));

    for live in [10, 100_000] {
        let display = Display::own();
        let (_context, dpy) = (display.context(), display.raw);
        let create = |kind| unsafe { egl::CreateSync(dpy, kind, null()) };
        let kinds = [egl::SYNC_FENCE, egl::SYNC_REUSABLE_KHR];
        let syncs: Vec<_> = kinds.into_iter().cycle().take(live).map(create).collect();
        let [fence, reusable] = [syncs[live - 2], syncs[live - 1]];
        let operations: [(&str, &dyn Fn() -> bool); 4] = [
            ("query", &|| unsafe { egl::GetSyncAttrib(dpy, fence, egl::SYNC_STATUS as i32, &mut 0) == egl::TRUE }),
            ("toggle", &|| unsafe {
                egl::SignalSyncKHR(dpy, reusable, egl::SIGNALED) & egl::SignalSyncKHR(dpy, reusable, egl::UNSIGNALED)
                    == egl::TRUE
            }),
            ("create and destroy", &|| unsafe { egl::DestroySync(dpy, create(egl::SYNC_FENCE)) == egl::TRUE }),
            ("round trip", &|| unsafe {
                gl::Clear(gl::COLOR_BUFFER_BIT);
                egl::UnsignalSyncEXT(dpy, fence, std::ptr::null_mut());
                egl::ClientWaitSync(dpy, fence, 0, egl::FOREVER) == egl::CONDITION_SATISFIED as i32
            }),
        ];
        for (name, operation) in operations {
            group.bench_function(BenchmarkId::new(name, format!("{live} live")), |bencher| {
                bencher.iter(|| assert!(operation()))
            });
        }
    }
}
