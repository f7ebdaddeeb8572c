//! CUDA event syncs, on the stand-in driver.

use std::ffi::c_void;
use std::ptr::null_mut;
use std::sync::{OnceLock, mpsc};

use harness::layer::{Layer, Pose};
use harness::*;

use crate::setup::{Setup, device, function, standin};
use crate::suite::Producer;
use crate::syncs::{SIGNALED, SyncId, UNSIGNALED, Waiter, outcome};

type Object = *mut c_void;

/// The stand-in's device that has the Vulkan device's UUID.
const DEVICE: i32 = 1;

/// Calls a function of the stand-in that returns an `int`.
macro_rules! cuda {
    ($name:ident($($argument:expr => $Type:ty),*)) => {{
        static FUNCTION: OnceLock<extern "C" fn($($Type),*) -> i32> = OnceLock::new();
        FUNCTION.get_or_init(|| unsafe { function("libcuda.so.1", stringify!($name)) })($($argument),*)
    }};
}

pub fn with_driver() -> Setup {
    Setup::default().set("LD_LIBRARY_PATH", standin("cuda"))
}

pub fn holdings() -> i32 {
    cuda!(standin_cuda_holdings())
}

/// `EGL_CUDA_DEVICE_NV`, where the device has `EGL_NV_device_cuda`.
pub fn device_attribute() -> Option<isize> {
    let mut value = -1;
    let is_listed =
        has_word(&unsafe { text(egl::QueryDeviceStringEXT(device(), egl::EXTENSIONS as i32)) }, "EGL_NV_device_cuda");
    let result =
        outcome(unsafe { egl::QueryDeviceAttribEXT(device(), egl::CUDA_DEVICE_NV as i32, &mut value) }, egl::FALSE);
    assert_eq!(result, if is_listed { Ok(egl::TRUE) } else { Err(egl::BAD_ATTRIBUTE) });
    is_listed.then_some(value)
}

fn current_context() -> Object {
    let mut context = null_mut();
    assert_eq!(cuda!(cuCtxGetCurrent(&mut context => *mut Object)), 0);
    context
}

/// One stream and one event, in a context that is current while they live.
pub struct Events {
    display: &'static Display,
    stream: Object,
    event: Object,
    /// The stream's work runs until this is dropped.
    work: Option<mpsc::Sender<()>>,
}

impl Events {
    /// Records the event after new work.
    fn record(&mut self) -> [(u32, isize); 1] {
        extern "C" fn work(receiver: Object) {
            let _ = unsafe { Box::from_raw(receiver.cast::<mpsc::Receiver<()>>()) }.recv();
        }

        let (sender, receiver) = mpsc::channel();
        let receiver = Box::into_raw(Box::new(receiver)).cast();
        assert_eq!(
            cuda!(cuLaunchHostFunc(self.stream => Object, work => extern "C" fn(Object), receiver => Object)),
            0
        );
        self.work = Some(sender);
        self.record_on(self.stream);
        [(egl::CUDA_EVENT_HANDLE_NV, self.event as isize)]
    }

    fn record_on(&self, stream: Object) {
        assert_eq!(cuda!(cuEventRecord(self.event => Object, stream => Object)), 0);
    }
}

impl Producer for Events {
    fn failure() -> &'static str {
        "a CUDA event failed with CUDA error 700"
    }

    fn new(display: &'static Display) -> Self {
        let [mut context, mut stream, mut event] = [null_mut(); 3];
        let results = [
            cuda!(cuInit(0 => u32)),
            cuda!(cuDevicePrimaryCtxRetain(&mut context => *mut Object, DEVICE => i32)),
            cuda!(cuCtxPushCurrent_v2(context => Object)),
            cuda!(cuStreamCreate(&mut stream => *mut Object, 1 => u32)),
            cuda!(cuEventCreate(&mut event => *mut Object, 0 => u32)),
        ];
        assert_eq!(results, [0; 5]);
        Self { display, stream, event, work: None }
    }

    fn create(&mut self) -> SyncId {
        SyncId::create(self.display, egl::SYNC_CUDA_EVENT_NV, &self.record()).unwrap()
    }

    fn rearm(&mut self, sync: SyncId) {
        sync.unsignal(&self.record()).unwrap();
    }

    fn complete(&mut self) {
        self.work = None;
        assert_eq!(cuda!(cuEventSynchronize(self.event => Object)), 0);
    }

    fn fail(&mut self, _: &Display, _: Layer) {
        unsafe { function::<extern "C" fn()>("libcuda.so.1", "standin_cuda_fault")() };
    }

    /// Our own context, stream and event are left.
    fn is_released(&self) -> bool {
        holdings() == 3
    }
}

impl Drop for Events {
    fn drop(&mut self) {
        cuda!(cuEventDestroy_v2(self.event => Object));
        cuda!(cuStreamDestroy_v2(self.stream => Object));
        cuda!(cuCtxPopCurrent_v2(&mut null_mut() => *mut Object));
        cuda!(cuDevicePrimaryCtxRelease_v2(DEVICE => i32));
    }
}

/// Runs `body` on the import path, and then on the bridge.
fn on_both_paths(body: impl Fn(&'static Display)) {
    with_driver().pose(Pose::OpaqueFds).run(|_| {
        for setting in ["on", "off"] {
            unsafe { std::env::set_var("VKEGL_IMPORT", setting) };
            let display = Box::leak(Box::new(Display::own()));
            body(display);
            display.terminate();
        }
    });
}

#[test]
fn the_event_is_evaluated_when_the_sync_is_armed() {
    on_both_paths(|display| {
        let (mut events, idle) = (Events::new(display), Events::new(display));
        let sync = events.create();
        events.record_on(idle.stream);
        sync.assert_stays_unsignaled();
        events.complete();
        sync.finish();

        events.rearm(sync);
        let first_work = events.work.take();
        events.record();
        drop(first_work);
        sync.finish();

        sync.unsignal(&[]).unwrap();
        let (waiter, second_work) = (Waiter::on(sync), events.work.take());
        drop(events);
        waiter.assert_still_waits();
        drop(second_work);
        assert_eq!(waiter.result(), Ok(true));
    });
}

#[test]
fn one_sync_does_not_wait_for_the_event_of_another() {
    on_both_paths(|display| {
        let (mut slow, mut fast) = (Events::new(display), Events::new(display));
        slow.create().destroy().unwrap();
        let slow_sync =
            SyncId::create(display, egl::SYNC_CUDA_EVENT_NV, &[(egl::CUDA_EVENT_HANDLE_NV, slow.event as isize)]);
        let waiter = Waiter::on(fast.create());
        fast.complete();
        assert_eq!(waiter.result(), Ok(true));
        assert!(!slow_sync.unwrap().is_signaled());
        slow.complete();
    });
}

#[test]
fn the_current_cuda_context_stays_as_it_was() {
    on_both_paths(|display| {
        let mut events = Events::new(display);
        let (own, handle) = (current_context(), events.record());
        std::thread::spawn(move || {
            SyncId::create(display, egl::SYNC_CUDA_EVENT_NV, &handle).unwrap().assert_stays_unsignaled();
            assert!(current_context().is_null());
        })
        .join()
        .unwrap();
        events.complete();
        assert!(SyncId::create(display, egl::SYNC_CUDA_EVENT_NV, &handle).unwrap().is_signaled());
        assert_eq!(current_context(), own);
    });
}

#[test]
fn the_listed_rules_and_errors_hold() {
    with_driver().run(|_| {
        let display = Display::shared();
        assert!(display.has_extension("EGL_NV_cuda_event"));
        assert_eq!(device_attribute(), Some(DEVICE as isize));

        let mut events = Events::new(display);
        let ([given], bad) = (events.record(), [0, 0x1234].map(|address| (egl::CUDA_EVENT_HANDLE_NV, address)));
        let sync = SyncId::create(display, egl::SYNC_CUDA_EVENT_NV, &[]).unwrap();
        assert_eq!(sync.attribute(egl::SYNC_TYPE), Ok(egl::SYNC_CUDA_EVENT_NV));
        assert_eq!(sync.attribute(egl::SYNC_CONDITION), Ok(egl::SYNC_CUDA_EVENT_COMPLETE_NV));
        assert_eq!(sync.attribute(egl::CUDA_EVENT_HANDLE_NV), Err(egl::BAD_ATTRIBUTE));
        for list in [&bad[..1], &bad[1..], &[SIGNALED], &[given, UNSIGNALED], &[given, (egl::CL_EVENT_HANDLE, 0)]] {
            assert_eq!(SyncId::create(display, egl::SYNC_CUDA_EVENT_NV, list), Err(egl::BAD_ATTRIBUTE));
            assert_eq!(sync.unsignal(list), Err(egl::BAD_ATTRIBUTE));
        }
        let cut_short =
            unsafe { egl::CreateSyncKHR(display.raw, egl::SYNC_CUDA_EVENT_NV, attribs![given.0 => 0x1234]) };
        assert_eq!(outcome(cut_short, egl::NO_SYNC), Err(egl::BAD_ATTRIBUTE));
        assert_eq!(sync.unsignal(&[]), Err(egl::BAD_ATTRIBUTE), "no event has been linked");
        assert!(sync.is_signaled());

        sync.unsignal(&[given]).unwrap();
        assert_eq!(sync.unsignal(&[given]), Err(egl::BAD_ACCESS));
        events.complete();
        assert_eq!(sync.unsignal(&bad[1..]), Err(egl::BAD_ATTRIBUTE));
        events.record();
        sync.unsignal(&[]).unwrap();
        sync.assert_stays_unsignaled();
        events.complete();
    });
}

#[test]
fn where_a_step_of_the_import_fails_the_bridge_takes_over() {
    with_driver().pose(Pose::OpaqueFds).run_and_log("its events are bridged", |layer| {
        let mut files = None;
        for step in ["signal", "import"] {
            unsafe { std::env::set_var("STANDIN_CUDA_REFUSE", step) };
            let display = Box::leak(Box::new(Display::own()));
            let (context, mut events) = (display.context(), Events::new(display));
            let behind = events.create().fence_behind(display);
            behind.assert_stays_unsignaled();
            events.complete();
            behind.finish();
            assert_eq!(layer.counts().shared_waits, 0);
            drop(context);
            display.terminate();
            assert!(events.is_released());
            assert_eq!(*files.get_or_insert_with(crate::process::open_files), crate::process::open_files());
        }
    });
}
