//! Runs each scene again and again on a new device, with a fault at its first Vulkan call, then its second, and so on.

use std::ptr::null_mut;

use ash::vk::ObjectType;
use harness::layer::{Fault, Layer};
use harness::*;

use crate::rig::done;
use crate::scenes::{self, Outcome, Scene};
use crate::syncs::{SyncId, Waiter};

/// Calls `attempt` with 1, 2 and so on, until a whole life of the display has gone by without `fault`.
fn sweep(layer: Layer, fault: Fault, attempt: impl Fn(&Display, u64)) {
    let display = Display::own();
    for nth in 1.. {
        println!("{fault:?} at call {nth}");
        attempt(&display, nth);
        display.terminate();
        let (alive, struck) = (layer.counts().alive, layer.disarm(fault));
        assert_eq!(alive.total(), alive.of(ObjectType::INSTANCE), "{alive:?} are left after {struck:?} failed");
        if struck.is_none() {
            return assert!(nth > 1, "no call can fail");
        }
        display.initialize();
    }
}

/// If `work` fails, it says that memory ran out, and works the next time.
#[track_caller]
fn with_retry<T>(layer: Layer, work: impl Fn() -> Outcome<T>, recover: impl FnOnce()) -> T {
    work().unwrap_or_else(|error| {
        let call = layer.struck(Fault::OutOfMemory).unwrap_or_else(|| panic!("{error:#x} with no fault"));
        assert!([egl::BAD_ALLOC, gl::OUT_OF_MEMORY].contains(&error), "{error:#x} after {call} failed");
        recover();
        work().unwrap_or_else(|error| panic!("{error:#x} in the next try after {call} failed"))
    })
}

fn fail_each_allocation(scene: Scene) {
    Layer::run(|layer| {
        sweep(layer, Fault::OutOfMemory, |display, nth| {
            let context = scenes::open(display, None).unwrap();
            layer.arm(Fault::OutOfMemory, nth);
            with_retry(layer, || scene(&context), || scenes::recover(&context));
        });
    });
}

fn lose_the_device_at_each_call(scene: Scene) {
    Layer::run(|layer| {
        for fault in [Fault::DeviceLostAtSubmit, Fault::DeviceLostAtWait] {
            sweep(layer, fault, |display, nth| lose_the_device(layer, fault, nth, display, scene));
        }
    });
}

/// Beside the scene, one thread waits for a sync that is never signaled, and one for work that is held behind it.
fn lose_the_device(layer: Layer, fault: Fault, nth: u64, display: &Display, scene: Scene) {
    let (witness, gate) = (scenes::open(display, None).unwrap(), SyncId::reusable(display));
    let waiters = [gate, gate.fence_behind(display)].map(Waiter::on);
    let context = scenes::open(display, None).unwrap();
    layer.arm(fault, nth);
    let (result, struck) = (scene(&context), layer.struck(fault));
    if struck.is_none() {
        gate.signal();
        // The fault may yet strike these, or the clean-up.
        waiters.map(Waiter::result).iter().for_each(|woke| assert!(matches!(woke, Ok(true) | Err(egl::CONTEXT_LOST))));
        return result.unwrap();
    }
    assert!(matches!(result, Ok(()) | Err(egl::CONTEXT_LOST | gl::CONTEXT_LOST)), "{result:x?} after {struck:?}");
    assert_eq!(waiters.map(Waiter::result), [Err(egl::CONTEXT_LOST); 2]);

    let none = std::ptr::null();
    done(unsafe { egl::MakeCurrent(display.raw, none, none, witness.raw) }).unwrap();
    assert_eq!(unsafe { gl::GetGraphicsResetStatusEXT() }, gl::UNKNOWN_CONTEXT_RESET);
    assert_eq!(scenes::finish(), Err(gl::CONTEXT_LOST));
}

macro_rules! sweep_scenes {
    ($($scene:ident),*) => {$(
        mod $scene {
            #[test]
            fn each_allocation_may_fail() {
                super::fail_each_allocation(crate::scenes::$scene);
            }

            #[test]
            fn the_device_may_be_lost_at_each_submit_and_wait() {
                super::lose_the_device_at_each_call(crate::scenes::$scene);
            }
        }
    )*};
}
sweep_scenes!(textures, framebuffers, buffers_and_queries, syncs, images, streams);

#[test]
fn each_allocation_of_initializing_and_of_a_first_context_may_fail() {
    Layer::run(|layer| {
        sweep(layer, Fault::OutOfMemory, |display, nth| {
            display.terminate();
            layer.arm(Fault::OutOfMemory, nth);
            // EGL 1.5 section 3.2 gives initializing no other error.
            if let Err(error) = done(unsafe { egl::Initialize(display.raw, null_mut(), null_mut()) }) {
                assert_eq!(error, egl::NOT_INITIALIZED);
                display.initialize();
            }
            let _context = with_retry(layer, || scenes::open(display, None), || ());
            let paint = || {
                clear(GREEN);
                scenes::finish()
            };
            with_retry(layer, paint, || ());
            if layer.struck(Fault::OutOfMemory).is_some() {
                assert_eq!(pixel(0, 0), GREEN);
            }
        });
    });
}
