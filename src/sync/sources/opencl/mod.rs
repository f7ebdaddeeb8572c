//! OpenCL event syncs (EGL 1.5 section 3.8.1.2, `EGL_KHR_cl_event2`). Any `cl_event` will do.

mod semaphore;

use std::ffi::c_void;
use std::path::PathBuf;
use std::sync::Arc;

use opencl3::command_queue;
use opencl3::event::{self, CL_COMPLETE, CL_QUEUED};
use opencl3::types::{cl_command_queue, cl_event, cl_int};

use self::semaphore::Relay;
use crate::sync::bridge::{Bridge, Foreign, Progress};
use crate::sync::ticket::Ticket;
use crate::sync::watcher::Cue;
use crate::sync::{Error, Hub, Kind, Request, Result, Source, SyncObject};
use crate::vulkan::{CommandStream, Point, Wait};

const HANDLE: u32 = 0x309C;
const EVENT_COMPLETE: u32 = 0x30FF;

pub static KIND: Kind = Kind {
    name: "OpenCL event",
    token: 0x30FE,
    extensions: &["EGL_KHR_cl_event2"],
    create_attributes: &[HANDLE],
    unsignal_attributes: &[HANDLE],
    manual: false,
    probe: |_| probe(),
    route: semaphore::route,
    create,
};

fn probe() -> Result<(), String> {
    cl3::load_library().as_ref().map_err(|_| "the OpenCL library cannot be loaded")?;
    // To list the platforms starts every driver, which a program that only reads our extensions should not pay for.
    let has_platform = has_registered_driver() || opencl3::platform::get_platforms().is_ok_and(|all| !all.is_empty());
    if has_platform { Ok(()) } else { Err("no OpenCL platform is installed".into()) }
}

/// Whether the folder that the ICD loader reads names a driver.
fn has_registered_driver() -> bool {
    let folder = std::env::var_os("OCL_ICD_VENDORS").map_or("/etc/OpenCL/vendors".into(), PathBuf::from);
    let mut files = folder.read_dir().into_iter().flatten().flatten();
    files.any(|file| file.path().extension().is_some_and(|extension| extension == "icd"))
}

fn create(hub: &Arc<Hub>, request: &mut Request) -> Result<SyncObject> {
    if request.narrow {
        return Err(Error::BadAttribute("eglCreateSyncKHR cannot make an OpenCL event sync; use eglCreateSync"));
    }
    let source = OpenClEvent { hub: hub.clone(), bridge: Bridge::new(hub, Link::default())? };
    SyncObject::new(&KIND, Some(EVENT_COMPLETE), source).armed_unless(request.get(HANDLE).is_none(), request)
}

struct OpenClEvent {
    hub: Arc<Hub>,
    bridge: Bridge<Link>,
}

impl Source for OpenClEvent {
    fn arm(&mut self, request: &mut Request) -> Result<Option<Point>> {
        let handle = request.pointer(HANDLE)?.ok_or(Error::BadAttribute("EGL_CL_EVENT_HANDLE is missing"))?;
        let event = Event::retain(handle).ok_or(Error::BadAttribute("EGL_CL_EVENT_HANDLE is not an OpenCL event"))?;
        let point = self.bridge.arm(|link, _| {
            (link.event, link.ticket) = (Some(event), None);
            Ok::<_, Error>(())
        });
        point.map(Some)
    }

    fn has_happened(&mut self, _: &Point) -> bool {
        self.bridge.is_over()
    }

    fn expect_waiter(&mut self) -> Result<()> {
        self.bridge.watch()
    }

    fn gate(&mut self, point: &Point, stream: &dyn CommandStream) -> Result<Wait> {
        // The import path is watched too: an event that fails signals no semaphore.
        self.bridge.watch()?;
        let imported = stream.owns_queue().then(|| self.bridge.with_event(|link| link.import(&self.hub)));
        Ok(imported.flatten().unwrap_or_else(|| Wait::Point(point.clone())))
    }
}

/// What a sync holds of OpenCL.
#[derive(Default)]
struct Link {
    event: Option<Event>,
    ticket: Option<Ticket>,
    relay: Relay,
}

impl Link {
    fn import(&mut self, hub: &Hub) -> Option<Wait> {
        let event = self.event.as_ref()?;
        // A user event, and a command that is only queued and may depend on one, are not bound to finish.
        let is_under_way = (CL_COMPLETE + 1..CL_QUEUED).contains(&event.status());
        self.relay.pass_on(hub, event.queue().filter(|_| is_under_way)?, event.0)
    }
}

impl Foreign for Link {
    fn progress(&mut self) -> Progress {
        match self.event.as_ref().map_or(CL_COMPLETE, Event::status) {
            CL_COMPLETE => {
                self.relay.complete();
                Progress::Complete
            }
            error @ ..CL_COMPLETE => {
                self.relay.rescue();
                Progress::Failed(format!("an OpenCL event failed with status {error}"))
            }
            _ => Progress::Pending,
        }
    }

    fn subscribe(&mut self, point: &Point) -> Cue {
        extern "C" fn on_end(_: cl_event, status: cl_int, ticket: *mut c_void) {
            if status == CL_COMPLETE {
                Ticket::redeem(ticket);
            }
        }

        if let Some(event) = &self.event {
            event.flush();
            let ticket = self.ticket.insert(Ticket::new(point));
            if let Err(error) = event::set_event_callback(event.0, CL_COMPLETE, on_end, ticket.user_data()) {
                log::warn!("clSetEventCallback failed with {error}; polling the event");
            }
        }
        // Failure is left to the slow poll, as some runtimes (PoCL 3.1) run no callback for it.
        Cue::Tick
    }

    fn has_other_waiters(&self) -> bool {
        self.relay.is_awaited()
    }
}

/// A reference to a `cl_event`.
struct Event(cl_event);

// SAFETY: OpenCL's event calls are thread-safe.
unsafe impl Send for Event {}

impl Event {
    fn retain(handle: cl_event) -> Option<Self> {
        // SAFETY: EGL leaves the result undefined for a handle that is neither null nor an event.
        (!handle.is_null() && unsafe { event::retain_event(handle) }.is_ok()).then(|| Self(handle))
    }

    /// Negative for a failure.
    fn status(&self) -> cl_int {
        event::get_event_info(self.0, event::CL_EVENT_COMMAND_EXECUTION_STATUS).map_or_else(|error| error, cl_int::from)
    }

    /// A user event has none.
    fn queue(&self) -> Option<cl_command_queue> {
        let queue = event::get_event_info(self.0, event::CL_EVENT_COMMAND_QUEUE).ok()?.to_ptr();
        (queue != 0).then_some(queue as cl_command_queue)
    }

    /// Starts a command that has only been queued, as `clWaitForEvents` would.
    fn flush(&self) {
        if let (CL_QUEUED, Some(queue)) = (self.status(), self.queue()) {
            let _ = command_queue::flush(queue);
        }
    }
}

impl Drop for Event {
    fn drop(&mut self) {
        // SAFETY: this is our own reference.
        let _ = unsafe { event::release_event(self.0) };
    }
}
