//! The CUDA driver: finding it, and the few objects of it that we own.

use std::ffi::{CStr, c_void};
use std::os::fd::{AsRawFd, IntoRawFd, OwnedFd};
use std::ptr::null_mut;
use std::sync::{Arc, LazyLock};

use cudarc::driver::sys::{self, CUresult};
use libloading::Library;

use crate::vulkan::Adapter;

/// Every function called here. `cudarc` panics on one that is missing, so we look first.
const FUNCTIONS: &[&CStr] = &[
    c"cuCtxPopCurrent_v2",
    c"cuCtxPushCurrent_v2",
    c"cuDestroyExternalSemaphore",
    c"cuDeviceGet",
    c"cuDeviceGetCount",
    c"cuDeviceGetUuid",
    c"cuDevicePrimaryCtxRelease_v2",
    c"cuDevicePrimaryCtxRetain",
    c"cuEventCreate",
    c"cuEventDestroy_v2",
    c"cuEventQuery",
    c"cuEventRecord",
    c"cuImportExternalSemaphore",
    c"cuInit",
    c"cuLaunchHostFunc",
    c"cuSignalExternalSemaphoresAsync",
    c"cuStreamCreate",
    c"cuStreamDestroy_v2",
    c"cuStreamQuery",
    c"cuStreamSynchronize",
    c"cuStreamWaitEvent",
];

/// A `CUresult` other than success.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("CUDA error {0}")]
pub struct Error(u32);

pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// Whether an argument was refused, and not the context broken.
    pub fn is_bad_handle(self) -> bool {
        [CUresult::CUDA_ERROR_INVALID_HANDLE as u32, CUresult::CUDA_ERROR_INVALID_VALUE as u32].contains(&self.0)
    }
}

fn check(result: CUresult) -> Result<()> {
    match result as u32 {
        0 => Ok(()),
        code => Err(Error(code)),
    }
}

/// Reads the result of a query: whether the work is done.
fn is_done(result: Result<()>) -> Result<bool> {
    match result {
        Err(Error(code)) if code == CUresult::CUDA_ERROR_NOT_READY as u32 => Ok(false),
        other => other.map(|()| true),
    }
}

/// Each device, with its UUID.
type Devices = Vec<(sys::CUdevice, [u8; 16])>;

/// Or why there are none. This starts the driver.
static DEVICES: LazyLock<std::result::Result<Devices, String>> = LazyLock::new(|| {
    // SAFETY: the driver's initialisers have no requirements. With it loaded, `cudarc` is sure to find a library.
    let (_driver, library) =
        unsafe { (Library::new("libcuda.so.1").map_err(|_| "libcuda.so.1 cannot be loaded")?, sys::culib()) };
    // SAFETY: the symbols are not used.
    let is_missing = |name: &&&CStr| unsafe { library.get::<*const c_void>(name.to_bytes_with_nul()) }.is_err();
    if let Some(name) = FUNCTIONS.iter().find(is_missing) {
        return Err(format!("the CUDA driver lacks {}", name.to_string_lossy()));
    }
    list_devices().map_err(|error| format!("the CUDA driver does not start: {error}"))
});

fn list_devices() -> Result<Devices> {
    // SAFETY: each call is given room for its result.
    unsafe {
        let mut count = 0;
        check(sys::cuInit(0))?;
        check(sys::cuDeviceGetCount(&mut count))?;
        let describe = |ordinal| {
            let (mut device, mut uuid) = (0, sys::CUuuid { bytes: [0; 16] });
            check(sys::cuDeviceGet(&mut device, ordinal))?;
            check(sys::cuDeviceGetUuid(&mut uuid, device))?;
            Ok((device, bytemuck::cast(uuid.bytes)))
        };
        (0..count).map(describe).collect()
    }
}

/// The CUDA device that is the same hardware as `adapter`, or why there is none.
pub fn cuda_device(adapter: &Adapter) -> std::result::Result<i32, String> {
    let device = DEVICES.as_ref()?.iter().find(|(_, uuid)| *uuid == adapter.uuid);
    Ok(device.ok_or("no CUDA device has the Vulkan device's UUID")?.0)
}

/// A reference to a device's primary context, which is the one that the CUDA runtime API uses.
pub struct Context {
    device: sys::CUdevice,
    raw: sys::CUcontext,
}

// SAFETY: the driver API is thread-safe.
unsafe impl Send for Context {}
// SAFETY: as above.
unsafe impl Sync for Context {}

impl Context {
    /// `device` comes from [`cuda_device`].
    pub fn retain(device: sys::CUdevice) -> Result<Self> {
        let mut raw = null_mut();
        // SAFETY: there is room for the result.
        check(unsafe { sys::cuDevicePrimaryCtxRetain(&mut raw, device) })?;
        Ok(Self { device, raw })
    }

    /// Makes one call in this context, and leaves the thread's own context as it was.
    fn call(&self, call: impl FnOnce() -> CUresult) -> Result<()> {
        // SAFETY: we hold a reference to the context.
        check(unsafe { sys::cuCtxPushCurrent_v2(self.raw) })?;
        let result = call();
        // SAFETY: this undoes the push.
        unsafe { sys::cuCtxPopCurrent_v2(&mut null_mut()) };
        check(result)
    }

    /// Whether the work that the program's `event` was last recorded after is done.
    pub fn is_complete(&self, event: sys::CUevent) -> Result<bool> {
        // SAFETY: EGL leaves the result undefined for a handle that is no event.
        is_done(self.call(|| unsafe { sys::cuEventQuery(event) }))
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        // SAFETY: this is our own reference.
        unsafe { sys::cuDevicePrimaryCtxRelease_v2(self.device) };
    }
}

/// Takes snapshots of the program's events, and passes each on to a semaphore or a host function.
///
/// The handles are null until created.
pub struct Relay {
    context: Arc<Context>,
    /// Only waits, and records `snapshot`. With nothing else queued here, the snapshot never lags behind its event.
    probe: sys::CUstream,
    snapshot: sys::CUevent,
    /// Waits for the snapshot, and then acts.
    actor: sys::CUstream,
    semaphore: sys::CUexternalSemaphore,
}

// SAFETY: the driver API is thread-safe.
unsafe impl Send for Relay {}

impl Relay {
    pub fn new(context: &Arc<Context>) -> Result<Self> {
        // A blocking stream would wait for the legacy default stream, and make it wait.
        let non_blocking = sys::CUstream_flags::CU_STREAM_NON_BLOCKING as u32;
        let untimed = sys::CUevent_flags::CU_EVENT_DISABLE_TIMING as u32;
        let (probe, snapshot, actor, semaphore) = Default::default();
        let mut relay = Self { context: context.clone(), probe, snapshot, actor, semaphore };
        // SAFETY: each call has room for its result.
        unsafe {
            context.call(|| sys::cuStreamCreate(&mut relay.probe, non_blocking))?;
            context.call(|| sys::cuStreamCreate(&mut relay.actor, non_blocking))?;
            context.call(|| sys::cuEventCreate(&mut relay.snapshot, untimed))?;
        }
        Ok(relay)
    }

    /// Takes `file`, an exported timeline semaphore, as the one to [`signal`](Self::signal).
    pub fn import(&mut self, file: OwnedFd) -> Result<()> {
        let description = sys::CUDA_EXTERNAL_SEMAPHORE_HANDLE_DESC {
            type_: sys::CUexternalSemaphoreHandleType::CU_EXTERNAL_SEMAPHORE_HANDLE_TYPE_TIMELINE_SEMAPHORE_FD,
            handle: sys::CUDA_EXTERNAL_SEMAPHORE_HANDLE_DESC_st__bindgen_ty_1 { fd: file.as_raw_fd() },
            flags: 0,
            reserved: [0; 16],
        };
        // SAFETY: the description is complete, and there is room for the result.
        self.context.call(|| unsafe { sys::cuImportExternalSemaphore(&mut self.semaphore, &description) })?;
        // Only success takes the descriptor.
        let _ = file.into_raw_fd();
        Ok(())
    }

    /// Waits for what the program's `event` stands for now. Recording or destroying it later changes nothing.
    pub fn take_snapshot(&self, event: sys::CUevent) -> Result<()> {
        // SAFETY: the stream is ours. EGL leaves the result undefined for a handle that is no event.
        self.context.call(|| unsafe { sys::cuStreamWaitEvent(self.probe, event, 0) })?;
        // SAFETY: both are ours.
        self.context.call(|| unsafe { sys::cuEventRecord(self.snapshot, self.probe) })
    }

    pub fn is_past_snapshot(&self) -> Result<bool> {
        self.context.is_complete(self.snapshot)
    }

    pub fn is_idle(&self) -> Result<bool> {
        // SAFETY: the stream is ours.
        Ok(self.is_past_snapshot()? && is_done(self.context.call(|| unsafe { sys::cuStreamQuery(self.actor) }))?)
    }

    /// Whether all its work is over. A signal that only trails the snapshot is waited for.
    pub fn settle(&self) -> bool {
        if self.is_past_snapshot() == Ok(false) {
            return false;
        }
        // SAFETY: the stream is ours.
        let _ = self.context.call(|| unsafe { sys::cuStreamSynchronize(self.actor) });
        true
    }

    pub fn signal(&self, value: u64) -> Result<()> {
        // SAFETY: the parameters are plain data, and all that we do not set must be zero.
        let mut parameters: sys::CUDA_EXTERNAL_SEMAPHORE_SIGNAL_PARAMS = unsafe { std::mem::zeroed() };
        parameters.params.fence.value = value;
        // SAFETY: the stream and the semaphore are ours.
        self.act(|stream| unsafe { sys::cuSignalExternalSemaphoresAsync(&self.semaphore, &parameters, 1, stream) })
    }

    /// `function` must make no CUDA call.
    pub fn call_back(&self, function: extern "C" fn(*mut c_void), user_data: *mut c_void) -> Result<()> {
        // SAFETY: the stream is ours, and the function is safe for any argument.
        self.act(|stream| unsafe { sys::cuLaunchHostFunc(stream, Some(function), user_data) })
    }

    /// Queues something behind the snapshot.
    fn act(&self, enqueue: impl FnOnce(sys::CUstream) -> CUresult) -> Result<()> {
        // SAFETY: both are ours.
        self.context.call(|| unsafe { sys::cuStreamWaitEvent(self.actor, self.snapshot, 0) })?;
        self.context.call(|| enqueue(self.actor))
    }
}

impl Drop for Relay {
    /// CUDA keeps a stream and an event until their work is done. The owner does that for the semaphore.
    fn drop(&mut self) {
        // SAFETY: each of these is ours, and is not used again.
        unsafe {
            if !self.semaphore.is_null() {
                let _ = self.context.call(|| sys::cuDestroyExternalSemaphore(self.semaphore));
            }
            if !self.snapshot.is_null() {
                let _ = self.context.call(|| sys::cuEventDestroy_v2(self.snapshot));
            }
            for stream in [self.probe, self.actor].into_iter().filter(|stream| !stream.is_null()) {
                let _ = self.context.call(|| sys::cuStreamDestroy_v2(stream));
            }
        }
    }
}
