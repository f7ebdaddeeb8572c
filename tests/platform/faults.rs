//! Swaps during which Vulkan fails.

use harness::layer::{Fault, Layer};
use harness::*;

use crate::wayland_client::Session;
use crate::*;

/// Draws and swaps, then waits for the frame, so that a fault has struck by the end. Gives the EGL error.
fn frame(context: &Context, color: [u8; 4]) -> u32 {
    clear(color);
    unsafe {
        egl::SwapBuffers(context.display.raw, surface(context).raw);
        let error = egl::GetError() as u32;
        gl::Finish();
        gl::GetError();
        error
    }
}

const OUT_OF_DATE: [(Fault, [u8; 4]); 2] = [(Fault::OutOfDateAtAcquire, GREEN), (Fault::OutOfDateAtPresent, BLUE)];

#[test]
fn an_out_of_date_x11_swapchain_is_replaced() {
    Layer::run(|layer| {
        let desktop = Desktop::start();
        let (window, context) = desktop.window();
        for (fault, color) in OUT_OF_DATE {
            layer.arm(fault, 1);
            assert_eq!([frame(&context, RED), frame(&context, color)], [egl::SUCCESS; 2]);
            assert!(layer.struck(fault).is_some());
            desktop.x11.await_pixel(window, 5, 5, color);
        }
    });
}

#[test]
fn an_out_of_date_wayland_swapchain_loses_no_frame() {
    Layer::run(|layer| {
        let session = Session::start();
        let window = session.native_window(true, [32, 32]);
        let context = window.context(&session.display, opaque_config(&session.display));
        for (fault, color) in OUT_OF_DATE {
            layer.arm(fault, 1);
            assert_eq!(frame(&context, color), egl::SUCCESS);
            assert!(layer.struck(fault).is_some());
            session.await_pixel(0, 0, color);
        }
    });
}

#[test]
fn a_lost_surface_is_reported_and_a_new_one_works() {
    Layer::run(|layer| {
        let desktop = Desktop::start();
        let (display, (window, mut context)) = (&desktop.display, desktop.window());
        for (fault, color) in [(Fault::SurfaceLostAtAcquire, GREEN), (Fault::SurfaceLostAtPresent, BLUE)] {
            layer.arm(fault, 1);
            assert!([frame(&context, RED), frame(&context, RED)].contains(&egl::BAD_NATIVE_WINDOW));
            context.surface = None;
            let raw = unsafe { egl::CreateWindowSurface(display.raw, opaque_config(display), window as usize, null()) };
            context = context.on(display.adopt(raw));
            assert_eq!(frame(&context, color), egl::SUCCESS);
            desktop.x11.await_pixel(window, 5, 5, color);
        }
    });
}

#[test]
fn each_allocation_of_a_first_swap_may_fail() {
    Layer::run(|layer| {
        let desktop = Desktop::start();
        for nth in 1.. {
            let (window, context) = desktop.window();
            layer.arm(Fault::OutOfMemory, nth);
            let first = frame(&context, RED);
            let Some(call) = layer.disarm(Fault::OutOfMemory) else {
                assert!(nth > 5, "only {nth} calls allocate");
                break;
            };
            // The failure of a present may be reported by the next swap.
            for error in [first, frame(&context, RED)] {
                assert!([egl::SUCCESS, egl::BAD_ALLOC].contains(&error), "{error:#x} after {call} failed");
            }
            assert_eq!(frame(&context, GREEN), egl::SUCCESS, "after {call} failed");
            desktop.x11.await_pixel(window, 5, 5, GREEN);
        }
    });
}

#[test]
fn a_device_lost_in_a_swap_is_reported_and_initializing_again_recovers() {
    Layer::run(|layer| {
        let desktop = Desktop::start();
        for (fault, nth) in
            [Fault::DeviceLostAtSubmit, Fault::DeviceLostAtWait].into_iter().flat_map(|f| [(f, 1), (f, 2)])
        {
            let (window, context) = desktop.window();
            assert_eq!(frame(&context, GREEN), egl::SUCCESS);
            desktop.x11.await_pixel(window, 5, 5, GREEN);
            layer.arm(fault, nth);
            let errors = [RED; 8].map(|color| frame(&context, color));
            assert_eq!(errors[7], egl::CONTEXT_LOST, "{errors:x?}");
            drop(context);
            desktop.display.terminate();
            desktop.display.initialize();
        }
    });
}
