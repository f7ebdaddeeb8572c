//! Exiting while the library's threads have something to do. `suite` has a case for each source.

use std::cell::Cell;
use std::os::fd::AsRawFd;
use std::time::Duration;

use harness::layer::{Fault, Layer, Pose};
use harness::*;

use crate::native;
use crate::process::{eventually, is_readable};
use crate::setup::Setup;
use crate::suite::Producer;
use crate::syncs::SyncId;

/// Enough for a thread that was woken to reach Vulkan, and for a late wait to return.
const AFTERMATH: Duration = Duration::from_millis(250);

thread_local! {
    static LAST_WORDS: Cell<Option<*mut dyn FnMut()>> = const { Cell::new(None) };
}

/// An exit handler that stands for a driver's destructor, or for a program's own cleanup.
pub struct Exit(Layer);

impl Exit {
    /// If no display has been initialized yet, it is older than all of the library's handlers.
    pub fn prepare(layer: Layer) -> Self {
        extern "C" fn handler() {
            LAST_WORDS.take().inspect(|&words| unsafe { (*words)() });
        }
        unsafe { libc::atexit(handler) };
        Self(layer)
    }

    /// Exits, and runs `body` in the handler. No other thread may be in Vulkan from then on.
    pub fn and_then(self, mut body: impl FnMut()) -> ! {
        self.and_then_unsealed(|layer| {
            layer.seal();
            body();
            std::thread::sleep(AFTERMATH);
        })
    }

    fn and_then_unsealed(self, mut body: impl FnMut(Layer)) -> ! {
        let words: &mut dyn FnMut() = &mut || self.0.run_here(&mut body);
        // This frame outlives the exit handlers.
        LAST_WORDS.set(Some(unsafe { std::mem::transmute::<&mut dyn FnMut(), *mut dyn FnMut()>(words) }));
        unsafe { libc::exit(0) }
    }
}

#[test]
fn an_exit_waits_for_the_thread_that_signals_exported_fences() {
    native::emulated().run(|layer| {
        let (exit, display) = (Exit::prepare(layer), Display::shared());
        let _context = display.context();
        clear(GREEN);
        layer.arm(Fault::LateWait, 1);
        let file = native::duplicate(SyncId::create(display, egl::SYNC_NATIVE_FENCE_ANDROID, &[]).unwrap()).unwrap();
        eventually("the thread began to wait", || layer.struck(Fault::LateWait).is_some());
        exit.and_then(|| assert!(is_readable(file.as_raw_fd(), Duration::ZERO)))
    });
}

#[test]
fn an_event_that_is_only_watched_stays_out_of_a_hardware_driver() {
    native::emulated().pose(Pose::Discrete).run(|layer| {
        let exit = Exit::prepare(layer);
        let (_context, mut pipes) = (Display::shared().context(), native::Pipes::new(Display::shared()));
        pipes.create().assert_stays_unsignaled();
        exit.and_then(|| pipes.complete())
    });
}

#[test]
fn an_older_handler_can_still_use_hardware_that_had_nothing_pending() {
    // The validation layer is destroyed bit by bit, some of it before any handler.
    Setup::default().pose(Pose::Discrete).set("VK_INSTANCE_LAYERS", "VK_LAYER_VKEGL_test").run(|layer| {
        let exit = Exit::prepare(layer);
        let _context = Display::shared().context();
        clear(RED);
        assert_eq!(pixel(0, 0), RED);
        exit.and_then_unsealed(|_| {
            clear(GREEN);
            assert_eq!(pixel(0, 0), GREEN);
        })
    });
}

#[test]
fn work_in_flight_ends_before_a_destructor_that_is_younger_than_the_device() {
    Setup::default().run(|layer| {
        let _context = Display::shared().context_sized(512, 512);
        let exit = Exit::prepare(layer);
        for frequency in 1..5 {
            use_program(QUAD_VERTEX, &format!("void main() {{ gl_FragColor = sin({frequency}.0 * gl_FragCoord); }}"));
            draw_quad();
        }
        let drawn = SyncId::fence(Display::shared());
        unsafe { gl::Flush() };
        exit.and_then(|| assert!(drawn.is_signaled()))
    });
}

#[test]
fn a_younger_handler_can_still_wait_for_an_event_and_draw() {
    native::emulated().run(|layer| {
        let (_context, mut pipes) = (Display::shared().context(), native::Pipes::new(Display::shared()));
        clear(RED);
        assert_eq!(pixel(0, 0), RED);
        pipes.create().server_wait().unwrap();
        clear(GREEN);
        SyncId::fence(Display::shared()).assert_stays_unsignaled();
        Exit::prepare(layer).and_then_unsealed(|_| {
            pipes.complete();
            assert_eq!(pixel(0, 0), GREEN);
        })
    });
}
