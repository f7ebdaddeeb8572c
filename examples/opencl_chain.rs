//! Chains an OpenCL kernel, a GLES draw and a native fence, with no wait on the calling thread.
//!
//! ```text
//! kernel --cl_event--> EGL sync --eglWaitSync--> draw --> native fence --fd--> consumer thread
//! ```
//!
//! The kernel is started only once the whole chain is queued, so a call that waited for it would hang. The consumer
//! stands for a display server, which needs nothing but the fd.

use std::error::Error;
use std::os::fd::{AsRawFd, FromRawFd, OwnedFd};
use std::time::Instant;

use glow::HasContext;
use khronos_egl as egl;
use opencl3::command_queue::CommandQueue;
use opencl3::device::{CL_DEVICE_TYPE_ALL, Device, get_all_devices};
use opencl3::event::{CL_COMPLETE, Event, create_user_event, set_user_event_status};
use opencl3::kernel::{ExecuteKernel, Kernel};
use opencl3::memory::{Buffer, CL_MEM_WRITE_ONLY};
use opencl3::program::Program;
use vkegl::token;

type Result<T> = std::result::Result<T, Box<dyn Error>>;
type Egl = egl::Instance<egl::Static>;

const ITEMS: usize = 1 << 20;
const KERNEL: &str = "kernel void roots(global float *out) { size_t i = get_global_id(0); out[i] = sqrt((float)i); }";
const VERTEX: &str = "#version 300 es
    void main() { gl_Position = vec4(gl_VertexID == 1 ? 3 : -1, gl_VertexID == 2 ? 3 : -1, 0, 1); }";
const FRAGMENT: &str = "#version 300 es
    out lowp vec4 color; void main() { color = vec4(0, 1, 0, 1); }";

fn main() -> Result<()> {
    // A device that has real sync files ignores this.
    // SAFETY: there is no other thread yet.
    unsafe { std::env::set_var("VKEGL_NATIVE_FENCE", "emulate") };
    let egl = Egl::new(egl::Static);
    let (display, gl) = start_gles(&egl)?;
    let (go, computed) = enqueue_kernel()?;

    let start = Instant::now();
    // SAFETY: the event is alive, and the context is current.
    let drawn = unsafe {
        let event = [egl::CL_EVENT_HANDLE as egl::Attrib, computed.get() as egl::Attrib, egl::ATTRIB_NONE];
        egl.wait_sync(display, egl.create_sync(display, egl::SYNC_CL_EVENT as egl::Enum, &event)?, 0)?;
        gl.draw_arrays(glow::TRIANGLES, 0, 3);
        egl.create_sync(display, token::SYNC_NATIVE_FENCE_ANDROID, &[egl::ATTRIB_NONE])?
    };
    println!("queued the chain in {:.1?}; the kernel has not started", start.elapsed());

    let handles = (display.as_ptr() as usize, drawn.as_ptr() as usize);
    let consumer = std::thread::spawn(move || {
        await_native_fence(handles)?;
        let kernel_is_done = computed.command_execution_status().is_ok_and(|status| status.0 == CL_COMPLETE);
        println!("the native fence was signaled after {:.1?}", start.elapsed());
        if kernel_is_done { Ok(()) } else { Err("the draw did not wait for the kernel") }
    });
    set_user_event_status(go.get(), CL_COMPLETE).map_err(opencl3::error_codes::ClError)?;

    // The chain runs by itself from here. What follows only checks it.
    consumer.join().map_err(|_| "the consumer panicked")??;
    let mut pixel = [0; 4];
    // SAFETY: the context is current, and the pixel fits.
    unsafe {
        gl.read_pixels(0, 0, 1, 1, glow::RGBA, glow::UNSIGNED_BYTE, glow::PixelPackData::Slice(Some(&mut pixel)))
    };
    println!("the draw came after the kernel, and left {pixel:?}");
    egl.release_thread()?;
    Ok(egl.terminate(display)?)
}

/// Gives the user event that starts the kernel, and the kernel's own event.
fn enqueue_kernel() -> Result<(Event, Event)> {
    let device = *get_all_devices(CL_DEVICE_TYPE_ALL)?.first().ok_or("there is no OpenCL device")?;
    let context = opencl3::context::Context::from_device(&Device::new(device))?;
    let kernel = Kernel::create(&Program::create_and_build_from_source(&context, KERNEL, "")?, "roots")?;
    let go = Event::new(create_user_event(context.get()).map_err(opencl3::error_codes::ClError)?);
    // To release a queue may wait for its commands, so this one is left to the end of the process.
    let queue = Box::leak(Box::new(CommandQueue::create_default(&context, 0)?));
    // SAFETY: the buffer has an element for each work item, and the command keeps it alive.
    let computed = unsafe {
        let out = Buffer::<f32>::create(&context, CL_MEM_WRITE_ONLY, ITEMS, std::ptr::null_mut())?;
        let mut launch = ExecuteKernel::new(&kernel);
        launch.set_arg(&out).set_global_work_size(ITEMS).set_wait_event(&go).enqueue_nd_range(queue)?
    };
    Ok((go, computed))
}

/// Makes a context current, with a program in use.
fn start_gles(egl: &Egl) -> Result<(egl::Display, glow::Context)> {
    // SAFETY: the default display needs no native one.
    let display = unsafe { egl.get_display(egl::DEFAULT_DISPLAY) }.ok_or("there is no display")?;
    egl.initialize(display)?;
    let wanted = [egl::SURFACE_TYPE, egl::PBUFFER_BIT, egl::RENDERABLE_TYPE, egl::OPENGL_ES3_BIT, egl::RED_SIZE, 8];
    let config = egl.choose_first_config(display, &[&wanted[..], &[egl::NONE]].concat())?.ok_or("no config matches")?;
    let surface = egl.create_pbuffer_surface(display, config, &[egl::WIDTH, 256, egl::HEIGHT, 256, egl::NONE])?;
    let context = egl.create_context(display, config, None, &[egl::CONTEXT_MAJOR_VERSION, 3, egl::NONE])?;
    egl.make_current(display, Some(surface), Some(surface), Some(context))?;

    // SAFETY: the context is current.
    unsafe {
        let gl = glow::Context::from_loader_function(vkegl::get_proc_address);
        let program = gl.create_program()?;
        for (stage, source) in [(glow::VERTEX_SHADER, VERTEX), (glow::FRAGMENT_SHADER, FRAGMENT)] {
            let shader = gl.create_shader(stage)?;
            gl.shader_source(shader, source);
            gl.compile_shader(shader);
            gl.attach_shader(program, shader);
        }
        gl.link_program(program);
        gl.use_program(Some(program));
        Ok((display, gl))
    }
}

/// A real sync file exists only once the draw is on its queue, so the fd is fetched by the thread that may wait.
fn await_native_fence((display, sync): (usize, usize)) -> std::result::Result<(), &'static str> {
    // SAFETY: that is the function's signature, and the descriptor that it gives is ours.
    unsafe {
        let duplicate: extern "C" fn(usize, usize) -> i32 =
            std::mem::transmute(vkegl::get_proc_address("eglDupNativeFenceFDANDROID"));
        let fence = match duplicate(display, sync) {
            -1 => return Err("the sync has no native fence"),
            fd => OwnedFd::from_raw_fd(fd),
        };
        let mut file = libc::pollfd { fd: fence.as_raw_fd(), events: libc::POLLIN, revents: 0 };
        if libc::poll(&mut file, 1, -1) == 1 { Ok(()) } else { Err("the wait for the native fence failed") }
    }
}
