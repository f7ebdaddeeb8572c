//! The import path of OpenCL events, through `cl_khr_external_semaphore`.
//!
//! OpenCL's semaphores are binary, so one serves one wait. A queue of the sync's own signals it after the event.

use std::ffi::{CStr, c_int, c_void};
use std::os::fd::{AsRawFd, FromRawFd, IntoRawFd, OwnedFd};
use std::ptr::{null, null_mut};
use std::sync::Arc;

use cl3::command_queue::{self, CL_QUEUE_CONTEXT, CL_QUEUE_DEVICE};
use cl3::device::{self, CL_DEVICE_TYPE_ALL};
use cl3::types::{cl_command_queue, cl_context, cl_device_id, cl_event, cl_int, cl_uint};
use opencl3::error_codes::ClError;

use crate::sync::external::{Sharing, check_import_allowed};
use crate::sync::pool::is_idle;
use crate::sync::{Hub, Route};
use crate::vulkan::{Adapter, BinarySemaphore, Wait};

const DEVICE_UUID: cl_uint = 0x106A;
const DEVICE_IMPORT_HANDLE_TYPES: cl_uint = 0x204D;
const DEVICE_EXPORT_HANDLE_TYPES: cl_uint = 0x204E;
const TYPE: u64 = 0x203D;
const TYPE_BINARY: u64 = 1;
const EXPORT_HANDLE_TYPES: u64 = 0x203F;
const DEVICE_HANDLE_LIST: u64 = 0x2053;
const HANDLE_OPAQUE_FD: cl_uint = 0x2055;
const HANDLE_SYNC_FD: cl_uint = 0x2058;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// How a semaphore passes between the two APIs.
#[derive(Clone, Copy)]
enum Means {
    /// OpenCL exports its signal as a sync file, which any device can wait for.
    SyncFile,
    /// OpenCL imports a semaphore of ours, which takes the same device.
    Opaque,
}

impl Means {
    fn choose(adapter: &Adapter, device: cl_device_id) -> std::result::Result<Self, &'static str> {
        check_import_allowed()?;
        let info = |name| device::get_device_data(device, name).unwrap_or_default();
        let lists =
            |name, handle: cl_uint| info(name).chunks(size_of::<cl_uint>()).any(|it| it == handle.to_ne_bytes());
        if !String::from_utf8_lossy(&info(device::CL_DEVICE_EXTENSIONS)).contains("cl_khr_external_semaphore") {
            Err("no OpenCL device has cl_khr_external_semaphore")
        } else if lists(DEVICE_EXPORT_HANDLE_TYPES, HANDLE_SYNC_FD) && Sharing::SYNC_FILE.check(adapter).is_ok() {
            Ok(Self::SyncFile)
        } else if lists(DEVICE_IMPORT_HANDLE_TYPES, HANDLE_OPAQUE_FD) && info(DEVICE_UUID) == adapter.uuid {
            Sharing::OPAQUE_BINARY.check(adapter).map(|()| Self::Opaque)
        } else {
            Err("OpenCL and Vulkan have no kind of semaphore in common")
        }
    }
}

/// The best route that any OpenCL device has.
pub fn route(adapter: &Adapter) -> Route {
    let platforms = cl3::platform::get_platform_ids().unwrap_or_default();
    let devices =
        platforms.into_iter().flat_map(|it| device::get_device_ids(it, CL_DEVICE_TYPE_ALL).unwrap_or_default());
    let best = devices.map(|device| Means::choose(adapter, device)).max_by_key(|means| means.is_ok());
    Route::of_import(best.unwrap_or(Err("OpenCL has no device")).map(|means| match means {
        Means::SyncFile => "OpenCL exports sync files",
        Means::Opaque => "OpenCL signals our exported semaphores",
    }))
}

/// Passes the events of one sync on to Vulkan semaphores.
#[derive(Default)]
pub struct Relay {
    /// The context and device of the last event.
    place: Option<(cl_context, cl_device_id)>,
    /// `None` where import is impossible, or has failed.
    channel: Option<Channel>,
}

// SAFETY: the OpenCL calls made here are thread-safe.
unsafe impl Send for Relay {}

impl Relay {
    /// A wait for `event`, which is a command of `queue`. `None` leaves it to the bridge.
    pub fn pass_on(&mut self, hub: &Hub, queue: cl_command_queue, event: cl_event) -> Option<Wait> {
        let info = |name| Some(command_queue::get_command_queue_info(queue, name).ok()?.to_ptr() as *mut c_void);
        let (context, device) = (info(CL_QUEUE_CONTEXT)?, info(CL_QUEUE_DEVICE)?);
        let report = |error| log::warn!("an OpenCL event cannot be imported, and is bridged: {error}");
        if self.place.replace((context, device)) != Some((context, device)) {
            let means = Means::choose(hub.device.adapter, device).ok();
            self.channel = means.and_then(|means| Channel::open(context, device, means).map_err(report).ok());
        }
        self.channel.as_mut()?.pass_on(hub, event).map_err(report).ok()
    }

    /// Whether a batch would hang if the event failed unnoticed.
    pub fn is_awaited(&self) -> bool {
        self.channel.iter().flat_map(|channel| &channel.shared).any(|shared| shared.promised)
    }

    pub fn complete(&mut self) {
        self.channel.iter_mut().flat_map(|channel| &mut channel.shared).for_each(|shared| shared.promised = false);
    }

    /// Sends the signals that a failed event has cancelled. The failure may have spoilt the queue, so it is replaced.
    pub fn rescue(&mut self) {
        self.place = None;
        let Some(channel) = self.channel.take() else { return };
        for shared in channel.shared.iter().filter(|shared| shared.promised) {
            let queue = Queue::new(channel.context, channel.device);
            if let Err(error) = queue.and_then(|queue| shared.opencl.signal(&queue, &[])) {
                log::error!("a context that waits for a failed OpenCL event cannot be freed: {error}");
            }
        }
    }
}

struct Channel {
    context: cl_context,
    device: cl_device_id,
    means: Means,
    functions: Functions,
    /// It keeps the context alive.
    queue: Queue,
    /// For [`Means::SyncFile`]. Each export resets it.
    exportable: Option<Semaphore>,
    /// For [`Means::Opaque`].
    shared: Vec<SharedSemaphore>,
}

struct SharedSemaphore {
    opencl: Semaphore,
    vulkan: Arc<BinarySemaphore>,
    /// Whether its signal depends on the event that is still pending.
    promised: bool,
}

impl Channel {
    fn open(context: cl_context, device: cl_device_id, means: Means) -> Result<Self> {
        let functions = Functions::load(device).ok_or("the semaphore functions are missing")?;
        let queue = Queue::new(context, device)?;
        Ok(Self { context, device, means, functions, queue, exportable: None, shared: Vec::new() })
    }

    fn pass_on(&mut self, hub: &Hub, event: cl_event) -> Result<Wait> {
        match self.means {
            Means::SyncFile => self.through_sync_file(hub, event),
            Means::Opaque => self.through_shared_semaphore(hub, event),
        }
    }

    fn through_sync_file(&mut self, hub: &Hub, event: cl_event) -> Result<Wait> {
        let semaphore = match self.exportable.take() {
            Some(semaphore) => semaphore,
            None => self.create_semaphore(&[EXPORT_HANDLE_TYPES, HANDLE_SYNC_FD.into(), 0])?,
        };
        semaphore.signal(&self.queue, &[event])?;
        let file = semaphore.export(self.device)?;
        self.exportable = Some(semaphore);
        Ok(hub.native.import(&hub.device, file)?)
    }

    fn through_shared_semaphore(&mut self, hub: &Hub, event: cl_event) -> Result<Wait> {
        let mut shared = match self.shared.iter().position(|shared| is_idle(&shared.vulkan)) {
            Some(place) => self.shared.swap_remove(place),
            None => self.share_semaphore(hub)?,
        };
        shared.opencl.signal(&self.queue, &[event])?;
        shared.promised = true;
        let wait = Wait::Binary(shared.vulkan.clone());
        self.shared.push(shared);
        Ok(wait)
    }

    fn share_semaphore(&self, hub: &Hub) -> Result<SharedSemaphore> {
        let vulkan = BinarySemaphore::extended(&hub.device, &mut Sharing::OPAQUE_BINARY.create_info())?;
        // SAFETY: the semaphore was just made for this.
        let file = unsafe { Sharing::OPAQUE_BINARY.export(&hub.device, vulkan.raw()) }?.ok_or("Vulkan gave no fd")?;
        let opencl = self.create_semaphore(&[HANDLE_OPAQUE_FD.into(), file.as_raw_fd() as u64])?;
        // Only success takes the descriptor.
        let _ = file.into_raw_fd();
        Ok(SharedSemaphore { opencl, vulkan, promised: false })
    }

    fn create_semaphore(&self, sharing: &[u64]) -> Result<Semaphore> {
        let properties = [&[TYPE, TYPE_BINARY, DEVICE_HANDLE_LIST, self.device as u64, 0], sharing, &[0]].concat();
        let mut status = 0;
        // SAFETY: the context is alive, and the list and the lists in it end in 0.
        let raw = unsafe { (self.functions.create)(self.context, properties.as_ptr(), &mut status) };
        check(status).map(|()| Semaphore { raw, functions: self.functions })
    }
}

struct Queue(cl_command_queue);

impl Queue {
    fn new(context: cl_context, device: cl_device_id) -> Result<Self> {
        // SAFETY: the device is one of the context's, as both come from one queue.
        Ok(Self(unsafe { command_queue::create_command_queue(context, device, 0) }.map_err(ClError)?))
    }
}

impl Drop for Queue {
    fn drop(&mut self) {
        // SAFETY: this is our own reference. OpenCL finishes what is queued.
        let _ = unsafe { command_queue::release_command_queue(self.0) };
    }
}

type RawSemaphore = *mut c_void;

struct Semaphore {
    raw: RawSemaphore,
    functions: Functions,
}

impl Semaphore {
    fn signal(&self, queue: &Queue, after: &[cl_event]) -> Result<()> {
        let (count, events) = (after.len() as cl_uint, if after.is_empty() { null() } else { after.as_ptr() });
        // SAFETY: all of these are alive, and of one context.
        check(unsafe { (self.functions.signal)(queue.0, 1, &self.raw, null(), count, events, null_mut()) })?;
        Ok(command_queue::flush(queue.0).map_err(ClError)?)
    }

    fn export(&self, device: cl_device_id) -> Result<OwnedFd> {
        let export = self.functions.export.ok_or("clGetSemaphoreHandleForTypeKHR is missing")?;
        let mut fd: c_int = -1;
        // SAFETY: the semaphore was made for export, and there is room for the descriptor, which becomes ours.
        unsafe {
            check(export(self.raw, device, HANDLE_SYNC_FD, size_of::<c_int>(), &mut fd, null_mut()))?;
            Ok((fd >= 0).then(|| OwnedFd::from_raw_fd(fd)).ok_or("OpenCL gave no fd")?)
        }
    }
}

impl Drop for Semaphore {
    fn drop(&mut self) {
        // SAFETY: this is our own reference. OpenCL keeps the semaphore for the commands that use it.
        unsafe { (self.functions.release)(self.raw) };
    }
}

/// The ICD loader does not export these, so they come from the platform.
#[derive(Clone, Copy)]
struct Functions {
    create: unsafe extern "C" fn(cl_context, *const u64, *mut cl_int) -> RawSemaphore,
    signal: EnqueueSignal,
    export: Option<unsafe extern "C" fn(RawSemaphore, cl_device_id, cl_uint, usize, *mut c_int, *mut usize) -> cl_int>,
    release: unsafe extern "C" fn(RawSemaphore) -> cl_int,
}

type EnqueueSignal = unsafe extern "C" fn(
    queue: cl_command_queue,
    semaphore_count: cl_uint,
    semaphores: *const RawSemaphore,
    payloads: *const u64,
    event_count: cl_uint,
    events: *const cl_event,
    event: *mut cl_event,
) -> cl_int;

impl Functions {
    fn load(device: cl_device_id) -> Option<Self> {
        // SAFETY: each field has the signature of the function that it is loaded from.
        unsafe {
            Some(Self {
                create: function(device, c"clCreateSemaphoreWithPropertiesKHR")?,
                signal: function(device, c"clEnqueueSignalSemaphoresKHR")?,
                export: function(device, c"clGetSemaphoreHandleForTypeKHR"),
                release: function(device, c"clReleaseSemaphoreKHR")?,
            })
        }
    }
}

/// # Safety
/// `F` is the type of a pointer to the function `name`.
unsafe fn function<F>(device: cl_device_id, name: &CStr) -> Option<F> {
    let platform = device::get_device_info(device, device::CL_DEVICE_PLATFORM).ok()?.to_ptr();
    let runtime = cl3::load_library().as_ref().ok()?;
    let address = runtime.clGetExtensionFunctionAddressForPlatform(platform as *mut c_void, name.as_ptr())?;
    // SAFETY: the caller's promise.
    (!address.is_null()).then(|| unsafe { std::mem::transmute_copy(&address) })
}

fn check(status: cl_int) -> Result<()> {
    if status == 0 { Ok(()) } else { Err(ClError(status).into()) }
}
