//! Long runs leave the process as large as it was. Stream frames are counted in tests/stream/cost.rs, and resizes in
//! tests/platform/x11.rs.

use harness::layer::Layer;
use harness::*;

use crate::process::open_files;
use crate::rig::{FIFO, Rig};
use crate::syncs::SyncId;

#[derive(Debug)]
struct Usage {
    heap_kilobytes: usize,
    files: usize,
    threads: usize,
    vulkan_objects: u64,
}

impl Usage {
    fn now(layer: Layer) -> Self {
        let heap = unsafe { libc::mallinfo2() };
        Self {
            heap_kilobytes: (heap.uordblks + heap.hblkhd) >> 10,
            files: open_files(),
            threads: std::fs::read_dir("/proc/self/task").unwrap().count(),
            vulkan_objects: layer.counts().alive.total(),
        }
    }

    /// A thread may start late, and the pools and spare batches follow the longest that the GPU has lagged.
    fn is_near(&self, before: &Self) -> bool {
        self.heap_kilobytes <= before.heap_kilobytes + 2048
            && self.files <= before.files
            && self.threads <= before.threads + 1
            && self.vulkan_objects <= before.vulkan_objects + 8
    }
}

fn assert_flat(layer: Layer, warm_up: u64, count: u64, cycle: impl Fn(u64)) {
    (0..warm_up).for_each(&cycle);
    let before = Usage::now(layer);
    (0..count).for_each(&cycle);
    let after = Usage::now(layer);
    println!("{before:?}, and after {count} cycles {after:?}");
    assert!(after.is_near(&before), "{before:?} grew to {after:?}");
}

#[test]
fn sync_cycles_leave_nothing_behind() {
    Layer::run(|layer| {
        let display = Display::shared();
        let _context = display.context();
        let reused = SyncId::fence(display);
        assert_flat(layer, 200, rounds(2000, 1_000_000), |cycle| {
            // The batch is held, released and waited for, by a new fence, a reused one and one of GL in turn.
            let gate = SyncId::reusable(display);
            gate.server_wait().unwrap();
            let fence = match cycle % 3 {
                0 => SyncId::fence(display),
                1 => reused.unsignal(&[]).map(|()| reused).unwrap(),
                _ => SyncId::of_gl(unsafe { gl::FenceSync(gl::SYNC_GPU_COMMANDS_COMPLETE, 0) }),
            };
            assert!(!fence.is_signaled());
            gate.signal();
            fence.finish();
            [gate, fence].into_iter().filter(|sync| *sync != reused).for_each(|sync| sync.destroy().unwrap());
        });
    });
}

#[test]
fn initializing_and_terminating_leaves_nothing_behind() {
    Layer::run(|layer| {
        let display = Display::own();
        assert_flat(layer, 3, rounds(8, 1000), |_| {
            display.initialize();
            let rig = Rig::new(&display, FIFO);
            rig.produce(GREEN);
            rig.stream.acquire().unwrap();
            clear(RED);
            assert_eq!(pixel(0, 0), RED);
            rig.produce_held(BLUE);
            // Every object is left for this to destroy.
            display.release();
            display.terminate();
        });
    });
}
