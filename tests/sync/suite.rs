//! The cases that every source must pass, on each of its paths. The table is at the end.

use std::time::{Duration, Instant};

use harness::layer::{Fault, Layer, Pose};
use harness::*;

use crate::exit::Exit;
use crate::process::{eventually, library_threads, open_files};
use crate::setup::{Setup, allocations};
use crate::syncs::{MOMENT, SyncId, Waiter};
use crate::{cuda, fence, metal, native, opencl, reusable, x11};

/// Makes the events of one source, one at a time.
pub trait Producer {
    /// Whether destroying a sync frees its waiters.
    const SIGNALS_WHEN_DESTROYED: bool = false;

    /// What the log says of [`Self::fail`].
    fn failure() -> &'static str {
        "was lost"
    }

    fn display() -> Display {
        Display::own()
    }

    fn new(display: &'static Display) -> Self;

    /// A sync for a new event, which stays pending.
    fn create(&mut self) -> SyncId;

    /// Links a signaled sync to a new event, which stays pending.
    fn rearm(&mut self, sync: SyncId);

    /// Returns once the source's own API reports the event complete.
    fn complete(&mut self);

    /// Makes the event fail. One that has no way of its own fails with the device.
    fn fail(&mut self, display: &Display, layer: Layer) {
        let _bystander = display.context();
        layer.arm(Fault::DeviceLostAtSubmit, 1);
        clear(RED);
        unsafe { gl::Finish() };
    }

    /// Whether the library has let go of everything of the source's.
    fn is_released(&self) -> bool {
        true
    }
}

#[derive(Clone, Copy, Default)]
struct Expect {
    /// A queue waits for the shared semaphore itself.
    imported: bool,
    /// Reuse allocates, for an eventfd, an X11 request, or the scheduler's thread that follows a Metal event.
    allocates: bool,
}

const PLAIN: Expect = Expect { imported: false, allocates: false };
const IMPORTED: Expect = Expect { imported: true, ..PLAIN };
const ALLOCATING: Expect = Expect { allocates: true, ..PLAIN };

/// What a case starts with. The context is current.
struct Scene<P> {
    producer: P,
    context: Context<'static>,
    display: &'static Display,
    layer: Layer,
    expect: Expect,
}

impl<P: Producer> Scene<P> {
    fn new(layer: Layer, expect: Expect) -> Self {
        let display = &*Box::leak(Box::new(P::display()));
        Self { producer: P::new(display), context: display.context(), display, layer, expect }
    }

    fn stays_pending(&mut self) {
        let sync = self.producer.create();
        assert!(!sync.is_signaled());
        assert_eq!(sync.client_wait(Duration::ZERO), Ok(false));
        let start = Instant::now();
        sync.assert_stays_unsignaled();
        assert!(start.elapsed() >= MOMENT);
        self.producer.complete();
        sync.destroy().unwrap();
    }

    fn completes(&mut self) {
        let sync = self.producer.create();
        self.producer.complete();
        assert!(sync.is_signaled(), "with no waiter, the status follows at once");

        self.producer.rearm(sync);
        let waiters = [(); 2].map(|()| Waiter::beside(&self.context, sync));
        self.producer.complete();
        assert!(sync.is_signaled(), "with waiters, the status follows at once");
        assert_eq!(sync.client_wait(Duration::ZERO), Ok(true));
        assert_eq!(waiters.map(Waiter::result), [Ok(true); 2]);
        sync.fence_behind(self.display).finish();
    }

    /// One context is held, while another draws and sees the pixels as they were.
    fn gates_pixels_of_its_own_context_only(&mut self) {
        let texture = generate(gl::GenTextures);
        unsafe {
            gl::BindTexture(gl::TEXTURE_2D, texture);
            gl::TexStorage2D(gl::TEXTURE_2D, 1, gl::RGBA8, 4, 4);
        }
        let attach = || unsafe {
            gl::BindFramebuffer(gl::FRAMEBUFFER, generate(gl::GenFramebuffers));
            gl::FramebufferTexture2D(gl::FRAMEBUFFER, gl::COLOR_ATTACHMENT0, gl::TEXTURE_2D, texture, 0);
        };
        attach();
        clear(RED);
        assert_eq!(pixel(0, 0), RED);
        let other = self.context.sibling();

        self.context.make_current();
        let sync = self.producer.create();
        sync.server_wait().unwrap();
        clear(GREEN);
        let drawn = SyncId::fence(self.display);

        other.make_current();
        clear(BLUE);
        assert_eq!(pixel(0, 0), BLUE);
        drawn.assert_stays_unsignaled();
        attach();
        assert_eq!(pixel(0, 0), RED);

        self.producer.complete();
        drawn.finish();
        attach();
        assert_eq!(pixel(0, 0), GREEN);
    }

    /// A context with a queue to itself takes the import path, where there is one.
    fn gates_a_lone_context(&mut self) {
        let (sync, before) = (self.producer.create(), self.layer.counts().shared_waits);
        for color in [GREEN, BLUE] {
            sync.server_wait().unwrap();
            clear(color);
            let drawn = sync.fence_behind(self.display);
            drawn.assert_stays_unsignaled();
            self.producer.complete();
            drawn.finish();
            assert_eq!(pixel(0, 0), color);
            self.producer.rearm(sync);
        }
        self.producer.complete();
        assert_eq!(self.layer.counts().shared_waits > before, self.expect.imported);
    }

    fn is_reused_for_free(&mut self) {
        let (sync, behind) = (self.producer.create(), SyncId::fence(self.display));
        self.producer.complete();
        behind.finish();
        let mut cycle = |count: u32| {
            for round in 0..count {
                self.producer.rearm(sync);
                assert!(!sync.is_signaled());
                let is_awaited = round % 50 == 0 || count < 1000;
                if is_awaited {
                    sync.server_wait().unwrap();
                    behind.unsignal(&[]).unwrap();
                }
                self.producer.complete();
                assert!(sync.is_signaled());
                behind.finish();
            }
        };
        cycle(200);
        let (objects, allocated) = (self.layer.counts().created, allocations());
        cycle(if native::has_real_sync_files() { 1000 } else { 10_000 });
        assert_eq!(self.layer.counts().created, objects);
        // A buffer may still grow to a size that the threads' timing had not yet called for.
        let allocated = allocations() - allocated;
        assert!(self.expect.allocates || allocated < 20, "reuse allocated {allocated} times");
    }

    fn is_destroyed_with_waiters(&mut self) {
        let sync = self.producer.create();
        let (waiter, behind) = (Waiter::beside(&self.context, sync), sync.fence_behind(self.display));
        sync.destroy().unwrap();
        if !P::SIGNALS_WHEN_DESTROYED {
            waiter.assert_still_waits();
            behind.assert_stays_unsignaled();
            self.producer.complete();
        }
        assert_eq!(waiter.result(), Ok(true));
        behind.finish();
    }

    /// The next sync may take over what this one used, and must not take over its event.
    fn is_destroyed_while_pending(&mut self) {
        for _ in 0..2 {
            let sync = self.producer.create();
            sync.assert_stays_unsignaled();
            sync.destroy().unwrap();
            if !P::SIGNALS_WHEN_DESTROYED {
                self.producer.complete();
            }
        }
    }

    fn is_terminated_with_waiters(&mut self) {
        // With two contexts on the queue, the wait is held on the host.
        let _other = self.display.bare_context(self.display.rgba8(), None, &[]);
        let sync = self.producer.create();
        let waiters = [sync, sync.fence_behind(self.display)].map(|sync| Waiter::beside(&self.context, sync));
        self.display.terminate();
        assert_eq!(waiters.map(Waiter::result), [Ok(true); 2]);
    }

    fn fails(&mut self) {
        let sync = self.producer.create();
        let waiters = [sync, sync.fence_behind(self.display)].map(|sync| Waiter::beside(&self.context, sync));
        self.producer.fail(self.display, self.layer);
        let is_lost = self.layer.struck(Fault::DeviceLostAtSubmit).is_some();
        for result in waiters.map(Waiter::result) {
            assert_eq!(result, if is_lost { Err(egl::CONTEXT_LOST) } else { Ok(true) });
        }
        assert!(sync.is_signaled());
    }

    /// The event comes among the destructors, with work waiting for it.
    fn completes_during_exit(mut self, exit: Exit) -> ! {
        let _other = self.display.bare_context(self.display.rgba8(), None, &[]);
        let sync = self.producer.create();
        sync.server_wait().unwrap();
        clear(GREEN);
        let behind = SyncId::fence(self.display);
        behind.assert_stays_unsignaled();
        exit.and_then(|| {
            self.producer.complete();
            assert!(behind.is_signaled(), "the work is dropped, and its waiters are free");
        })
    }
}

fn run<P: Producer>(setup: Setup, expect: Expect) {
    type Case<P> = (&'static str, fn(&mut Scene<P>));
    macro_rules! cases {
        ($($case:ident),*) => { [$((stringify!($case), Scene::$case)),*] };
    }
    // CUDA lets go of a semaphore that outlived its display only when it is next used, and never recovers from a fault.
    let cases: [Case<P>; 9] = cases![
        stays_pending,
        completes,
        gates_pixels_of_its_own_context_only,
        gates_a_lone_context,
        is_reused_for_free,
        is_terminated_with_waiters,
        is_destroyed_with_waiters,
        is_destroyed_while_pending,
        fails
    ];
    setup.run_and_log(P::failure(), |layer| {
        let mut first_holdings = None;
        for (name, case) in cases {
            println!("{name}");
            let mut scene = Scene::new(layer, expect);
            case(&mut scene);
            let Scene { producer, context, display, .. } = scene;
            drop(context);
            display.terminate();
            if name != "is_terminated_with_waiters" {
                eventually("the source's objects were released", || producer.is_released());
            }
            drop(producer);

            eventually("the library's threads ended", || library_threads().is_empty());
            eventually("the device was destroyed", || layer.counts().alive.total() == 1);
            let files = *first_holdings.get_or_insert_with(open_files);
            eventually("every file was closed", || open_files() <= files);
        }
    });
}

macro_rules! table {
    ($($name:ident: $Producer:ty, $setup:expr, $expect:expr;)*) => {
        $(#[test]
        fn $name() {
            run::<$Producer>($setup, $expect);
        })*

        mod at_exit {
            use super::*;

            $(#[test]
            fn $name() {
                $setup.run(|layer| {
                    let exit = Exit::prepare(layer);
                    Scene::<$Producer>::new(layer, $expect).completes_during_exit(exit)
                });
            })*
        }
    };
}

/// On the kernel's own sync files no semaphore is posed, so the layer counts no wait.
fn sync_file_import() -> Expect {
    Expect { imported: !native::has_real_sync_files(), ..PLAIN }
}

table! {
    fence: fence::Commands<fence::Fence>, Setup::default(), PLAIN;
    reusable: reusable::Switch, Setup::default(), PLAIN;
    opencl_bridged: opencl::Events, Setup::default(), PLAIN;
    opencl_with_import_off: opencl::Events, opencl::with_semaphores("opaque").bridged(), PLAIN;
    opencl_through_opaque_fds: opencl::Events, opencl::with_semaphores("opaque"), IMPORTED;
    opencl_through_sync_files: opencl::Events, opencl::with_semaphores("sync_fd"), IMPORTED;
    cuda_bridged: cuda::Events, cuda::with_driver().pose(Pose::OpaqueFds).bridged(), PLAIN;
    cuda_imported: cuda::Events, cuda::with_driver().pose(Pose::OpaqueFds), IMPORTED;
    native_in_emulated: native::Pipes, native::emulated(), PLAIN;
    native_out_emulated: fence::Commands<native::Exported>, native::emulated(), ALLOCATING;
    native_in_bridged_sync_files: native::SyncFiles, native::with_sync_files().bridged(), PLAIN;
    native_in_imported_sync_files: native::SyncFiles, native::with_sync_files(), sync_file_import();
    native_out_sync_files: fence::Commands<native::Exported>, native::with_sync_files(), PLAIN;
    metal_in: metal::Signals, metal::with_events(), Expect { imported: true, allocates: true };
    metal_out: fence::Commands<metal::Signaling>, metal::with_events(), PLAIN;
    x11_bridged: x11::Fences, Setup::default(), ALLOCATING;
}
