//! Steady-state draws and sync reuse allocate nothing.
//!
//! The driver is linked in, so Rust's allocator sees all of our code on every thread, and none of Vulkan's.

mod scene;

use std::alloc::{GlobalAlloc, Layout, System};
use std::ptr::{null, null_mut};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use harness::*;
use scene::{CHANGES, Scene};

static ALLOCATIONS: AtomicUsize = AtomicUsize::new(0);

struct Counting;

unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.fetch_add(1, Relaxed);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// The count over 20 rounds, after as many to warm up.
fn allocations(round: impl Fn()) -> usize {
    let [_, count] = [(); 2].map(|()| {
        let before = ALLOCATIONS.load(Relaxed);
        (0..20).for_each(|_| round());
        ALLOCATIONS.load(Relaxed) - before
    });
    count
}

/// One test, since the count is for the whole process.
#[test]
fn steady_draws_and_sync_reuse_allocate_nothing() {
    use_linked(vkegl::get_proc_address);
    let display = Display::shared();
    let (_context, dpy) = (display.context(), display.raw);
    assert_ne!(
        allocations(|| unsafe { gl::DeleteShader(gl::CreateShader(gl::VERTEX_SHADER)) }),
        0,
        "the counter sees the driver"
    );

    let scene = Scene::new(2);
    for (name, change) in CHANGES {
        // The larger frame is encoded on the queue's thread.
        for draws in [4, 100] {
            assert_eq!(allocations(|| scene.frame(change, draws)), 0, "{draws} draws, each after a change of {name}");
        }
    }

    let [fence, reusable] =
        [egl::SYNC_FENCE, egl::SYNC_REUSABLE_KHR].map(|kind| unsafe { egl::CreateSync(dpy, kind, null()) });
    let reuse = || unsafe {
        assert_eq!(egl::WaitSync(dpy, reusable, 0), egl::TRUE);
        gl::DrawArrays(gl::TRIANGLES, 0, 3);
        assert_eq!(egl::UnsignalSyncEXT(dpy, fence, null_mut()), egl::TRUE);
        assert_eq!(egl::SignalSyncKHR(dpy, reusable, egl::SIGNALED), egl::TRUE);
        assert_eq!(egl::ClientWaitSync(dpy, fence, 0, egl::FOREVER), egl::CONDITION_SATISFIED as i32);
        assert_eq!(egl::UnsignalSyncEXT(dpy, reusable, null_mut()), egl::TRUE);
    };
    // Whether a wait has to sleep is a matter of timing, and the first that does makes room for sleepers.
    unsafe { egl::ClientWaitSync(dpy, reusable, 0, 1000) };
    assert_eq!(allocations(reuse), 0, "a held batch between two reused syncs");
}
