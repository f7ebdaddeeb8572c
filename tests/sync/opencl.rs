//! OpenCL event syncs, on a real OpenCL runtime.

use std::ffi::c_void;
use std::ptr::{null, null_mut};
use std::sync::{LazyLock, mpsc};
use std::time::Duration;

use harness::layer::{Fault, Layer, Pose};
use harness::*;
use opencl3::command_queue::{CommandQueue, enqueue_native_kernel};
use opencl3::device::{CL_DEVICE_TYPE_ALL, Device, get_all_devices};
use opencl3::event::{CL_COMPLETE, CL_RUNNING, Event, create_user_event, set_user_event_status};
use opencl3::kernel::{ExecuteKernel, Kernel};
use opencl3::memory::{Buffer, CL_MEM_READ_WRITE};
use opencl3::program::Program;
use opencl3::types::{CL_BLOCKING, cl_command_queue, cl_event};

use crate::process::eventually;
use crate::setup::{Setup, function, standin};
use crate::suite::Producer;
use crate::syncs::{SIGNALED, SyncId, UNSIGNALED, Waiter, outcome};

const LAYER: &str = "libopencl_layer.so";

static CONTEXT: LazyLock<opencl3::context::Context> = LazyLock::new(|| {
    let device = *get_all_devices(CL_DEVICE_TYPE_ALL).unwrap().first().expect("an OpenCL device is installed");
    opencl3::context::Context::from_device(&Device::new(device)).unwrap()
});

/// Gives OpenCL and Vulkan semaphores to share: "opaque" or "sync_fd".
pub fn with_semaphores(kind: &str) -> Setup {
    let pose = if kind == "opaque" { Pose::OpaqueFds } else { Pose::SyncFds };
    Setup::default().pose(pose).set("OPENCL_LAYERS", standin(LAYER)).set("STANDIN_OPENCL", kind)
}

fn has_layer() -> bool {
    std::env::var_os("STANDIN_OPENCL").is_some()
}

fn queue() -> CommandQueue {
    CommandQueue::create_default(&CONTEXT, 0).unwrap()
}

fn user_event() -> Event {
    Event::new(create_user_event(CONTEXT.get()).unwrap())
}

fn end(event: &Event, status: i32) {
    set_user_event_status(event.get(), status).unwrap();
}

fn references(event: &Event) -> u32 {
    event.reference_count().unwrap()
}

fn handle(event: &Event) -> [(u32, isize); 1] {
    [(egl::CL_EVENT_HANDLE, event.get() as isize)]
}

fn sync_of(display: &Display, event: &Event) -> SyncId {
    SyncId::create(display, egl::SYNC_CL_EVENT, &handle(event)).unwrap()
}

/// User events. Under the layer they pass for running commands, which alone take the import path.
pub struct Events {
    display: &'static Display,
    queue: CommandQueue,
    event: Option<Event>,
    pose: Option<extern "C" fn(cl_event, cl_command_queue)>,
}

impl Events {
    fn next(&self) -> Event {
        let event = user_event();
        self.pose.inspect(|pose| pose(event.get(), self.queue.get()));
        event
    }
}

impl Producer for Events {
    fn failure() -> &'static str {
        "an OpenCL event failed with status -5"
    }

    fn new(display: &'static Display) -> Self {
        let pose = has_layer().then(|| unsafe { function(&standin(LAYER), "standin_opencl_pose_as_command") });
        Self { display, queue: queue(), event: None, pose }
    }

    fn create(&mut self) -> SyncId {
        let event = self.next();
        sync_of(self.display, self.event.insert(event))
    }

    fn rearm(&mut self, sync: SyncId) {
        let event = self.next();
        sync.unsignal(&handle(&event)).unwrap();
        assert_eq!(references(&self.event.replace(event).unwrap()), 1);
    }

    fn complete(&mut self) {
        end(self.event.as_ref().unwrap(), CL_COMPLETE);
    }

    fn fail(&mut self, _: &Display, _: Layer) {
        end(self.event.as_ref().unwrap(), -5);
    }

    fn is_released(&self) -> bool {
        let semaphores =
            || unsafe { function::<extern "C" fn() -> i32>(&standin(LAYER), "standin_opencl_semaphores")() };
        self.event.iter().all(|event| references(event) == 1) && (!has_layer() || semaphores() == 0)
    }
}

impl Drop for Events {
    /// Ends an event that a case has left pending.
    fn drop(&mut self) {
        self.event.as_ref().inspect(|event| _ = set_user_event_status(event.get(), CL_COMPLETE));
    }
}

/// A command that runs until the sender is dropped.
fn running_command(queue: &CommandQueue) -> (Event, mpsc::Sender<()>) {
    unsafe extern "C" fn body(argument: *mut c_void) {
        let _ = unsafe { Box::from_raw(*argument.cast::<*mut mpsc::Receiver<()>>()) }.recv();
    }

    let (sender, receiver) = mpsc::channel();
    let mut argument = Box::into_raw(Box::new(receiver));
    let (place, size) = ((&raw mut argument).cast(), size_of::<usize>());
    let event =
        unsafe { enqueue_native_kernel(queue.get(), Some(body), place, size, 0, null(), null_mut(), 0, null()) };
    let event = Event::new(event.unwrap());
    queue.flush().unwrap();
    eventually("the command ran", || event.command_execution_status().unwrap().0 == CL_RUNNING);
    (event, sender)
}

#[test]
fn it_follows_a_kernel() {
    let context = Display::shared().context();
    let source = "kernel void square(global int *out) { int i = get_global_id(0); out[i] = i * i; }";
    let kernel =
        Kernel::create(&Program::create_and_build_from_source(&CONTEXT, source, "").unwrap(), "square").unwrap();
    let (queue, start, mut squares) = (queue(), user_event(), [0; 4]);
    unsafe {
        let buffer = Buffer::<i32>::create(&CONTEXT, CL_MEM_READ_WRITE, 4, null_mut()).unwrap();
        let mut launch = ExecuteKernel::new(&kernel);
        let done = launch.set_arg(&buffer).set_global_work_size(4).set_wait_event(&start).enqueue_nd_range(&queue);
        let done = done.unwrap();
        let sync = sync_of(context.display, &done);
        let behind = sync.fence_behind(context.display);
        behind.assert_stays_unsignaled();
        end(&start, CL_COMPLETE);
        behind.finish();
        assert!(sync.is_signaled());
        queue.enqueue_read_buffer(&buffer, CL_BLOCKING, 0, &mut squares, &[]).unwrap();
    }
    assert_eq!(squares, [0, 1, 4, 9]);
}

#[test]
fn it_holds_a_reference_until_the_event_is_replaced_or_the_sync_destroyed() {
    let (first, second) = (user_event(), user_event());
    let sync = sync_of(Display::shared(), &first);
    assert_eq!(sync.unsignal(&handle(&second)), Err(egl::BAD_ACCESS));
    assert_eq!([&first, &second].map(references), [2, 1]);
    end(&first, CL_COMPLETE);
    assert!(sync.is_signaled());
    assert_eq!(sync.unsignal(&[handle(&second)[0], SIGNALED]), Err(egl::BAD_ATTRIBUTE));
    assert_eq!([&first, &second].map(references), [2, 1]);

    sync.unsignal(&handle(&second)).unwrap();
    assert_eq!([&first, &second].map(references), [1, 2]);
    sync.assert_stays_unsignaled();
    sync.destroy().unwrap();
    assert_eq!(references(&second), 1);
    end(&second, CL_COMPLETE);
}

#[test]
fn the_event_of_a_destroyed_sync_is_released_when_its_last_waiter_gives_up() {
    let event = user_event();
    let sync = sync_of(Display::shared(), &event);
    let waiter = Waiter::until(sync, Duration::from_secs(2));
    sync.destroy().unwrap();
    assert_eq!(waiter.result(), Ok(false));
    eventually("the event was released", || references(&event) == 1);
    end(&event, CL_COMPLETE);
}

#[test]
fn with_no_event_or_one_that_is_over_it_starts_signaled() {
    let display = Display::shared();
    assert!(display.has_extension("EGL_KHR_cl_event2"));
    let sync = SyncId::create(display, egl::SYNC_CL_EVENT, &[]).unwrap();
    assert_eq!(sync.attribute(egl::SYNC_TYPE), Ok(egl::SYNC_CL_EVENT));
    assert_eq!(sync.attribute(egl::SYNC_CONDITION), Ok(egl::SYNC_CL_EVENT_COMPLETE));
    assert!(sync.is_signaled());
    for status in [CL_COMPLETE, -5] {
        let event = user_event();
        end(&event, status);
        sync.unsignal(&handle(&event)).unwrap();
        assert_eq!(sync.client_wait(Duration::ZERO), Ok(true));
        let raw = unsafe {
            egl::CreateSync64KHR(display.raw, egl::SYNC_CL_EVENT, attribs![egl::CL_EVENT_HANDLE => event.get()])
        };
        assert!(SyncId { raw, ..sync }.is_signaled());
    }
}

#[test]
fn the_listed_errors_take_no_reference() {
    let (display, event) = (Display::shared(), user_event());
    let ([given], null_event) = (handle(&event), (egl::CL_EVENT_HANDLE, 0));
    for list in [&[SIGNALED][..], &[given, UNSIGNALED], &[given, (egl::WIDTH, 1)], &[null_event]] {
        assert_eq!(SyncId::create(display, egl::SYNC_CL_EVENT, list), Err(egl::BAD_ATTRIBUTE));
    }
    let narrow = unsafe { egl::CreateSyncKHR(display.raw, egl::SYNC_CL_EVENT, null()) };
    assert_eq!(outcome(narrow, egl::NO_SYNC), Err(egl::BAD_ATTRIBUTE));
    assert_eq!(references(&event), 1);

    let sync = sync_of(display, &event);
    assert_eq!(sync.attribute(egl::CL_EVENT_HANDLE), Err(egl::BAD_ATTRIBUTE));
    assert_eq!(sync.set_status(egl::SIGNALED), Err(egl::BAD_MATCH));
    end(&event, CL_COMPLETE);
    for list in [&[][..], &[null_event]] {
        assert_eq!(sync.unsignal(list), Err(egl::BAD_ATTRIBUTE));
    }
    assert!(sync.is_signaled());
    assert_eq!(references(&event), 2);
}

#[test]
fn the_program_may_release_its_event_first() {
    let queue = queue();
    let (event, running) = running_command(&queue);
    let waiter = Waiter::on(sync_of(Display::shared(), &event));
    drop((event, queue, running));
    assert_eq!(waiter.result(), Ok(true));
}

#[test]
fn only_a_command_that_is_under_way_is_imported_and_a_refusal_is_bridged() {
    with_semaphores("opaque").run_and_log("an OpenCL event cannot be imported", |layer| {
        let (display, queue) = (Display::shared(), queue());
        let _context = display.context();
        let imports = |event: &Event, finish: Box<dyn FnOnce() + '_>| {
            let (before, behind) = (layer.counts().shared_waits, sync_of(display, event).fence_behind(display));
            behind.assert_stays_unsignaled();
            finish();
            behind.finish();
            layer.counts().shared_waits > before
        };
        let user = user_event();
        assert!(!imports(&user, Box::new(|| end(&user, CL_COMPLETE))));

        let user = user_event();
        let dependent = unsafe { queue.enqueue_marker_with_wait_list(&[user.get()]) }.unwrap();
        assert!(!imports(&dependent, Box::new(|| end(&user, CL_COMPLETE))));

        for is_refused in [false, true] {
            layer.arm(Fault::SharingRefused, is_refused.into());
            let (command, running) = running_command(&queue);
            assert_eq!(imports(&command, Box::new(|| drop(running))), !is_refused);
        }
    });
}
