//! `EGL_NV_cuda_event`.
//!
//! Arming makes a stream of the sync's own wait for the event, which takes a snapshot of it. Another stream then
//! signals our exported timeline semaphore, or runs a host function that signals a pooled one.

mod driver;
mod lane;

use std::ffi::c_void;
use std::sync::Arc;

use cudarc::driver::sys::CUevent;

use self::driver::Context;
pub use self::driver::cuda_device;
use self::lane::Lane;
pub use self::lane::Shared;
use crate::sync::bridge::{Bridge, Foreign, Progress};
use crate::sync::pool::Lease;
use crate::sync::ticket::Ticket;
use crate::sync::watcher::Cue;
use crate::sync::{Error, Hub, Kind, Request, Result, Route, Source, SyncObject};
use crate::vulkan::{CommandStream, Point, Wait};

const HANDLE: u32 = 0x323B;
const EVENT_COMPLETE: u32 = 0x323D;

const NOT_AN_EVENT: Error = Error::BadAttribute("EGL_CUDA_EVENT_HANDLE_NV is not a CUDA event");

pub static KIND: Kind = Kind {
    name: "CUDA event",
    token: 0x323C,
    extensions: &["EGL_NV_cuda_event"],
    create_attributes: &[HANDLE],
    unsignal_attributes: &[HANDLE],
    manual: false,
    probe: |adapter| cuda_device(adapter).map(drop),
    route: |adapter| Route::of_import(lane::check_import(adapter).map(|()| "CUDA signals our timeline semaphore")),
    create,
};

fn create(hub: &Arc<Hub>, request: &mut Request) -> Result<SyncObject> {
    let signaled = request.pointer(HANDLE)?.is_none();
    let context = hub.cuda.context(hub.device.adapter)?;
    let source = CudaEvent { hub: hub.clone(), context, bridge: Link::bridge(hub)?, last: None };
    SyncObject::new(&KIND, Some(EVENT_COMPLETE), source).armed_unless(signaled, request)
}

struct CudaEvent {
    hub: Arc<Hub>,
    context: Arc<Context>,
    bridge: Bridge<Link>,
    /// The address of the event that an unsignal with no handle evaluates again.
    last: Option<usize>,
}

impl CudaEvent {
    fn snapshot(&mut self, event: CUevent) -> Result<Point> {
        let mut signal = Ok(());
        let point = self.bridge.arm(|link, value| {
            link.lane.relay().take_snapshot(event)?;
            if link.is_imported() {
                signal = link.lane.relay().signal(value);
            }
            signal
        });
        if let Err(error) = signal {
            self.hub.cuda.stop_importing(error.into());
            self.bridge = Link::bridge(&self.hub)?;
            return self.snapshot(event);
        }
        Ok(point?)
    }
}

impl Source for CudaEvent {
    fn arm(&mut self, request: &mut Request) -> Result<Option<Point>> {
        let address = request.pointer(HANDLE)?.map(|event| event as usize).or(self.last);
        let event = match address {
            None => return Err(Error::BadAttribute("the sync has never been given a CUDA event")),
            Some(0) => return Err(NOT_AN_EVENT),
            Some(address) => address as CUevent,
        };
        let point = match self.context.is_complete(event) {
            Ok(true) => None,
            Ok(false) => Some(self.snapshot(event)?),
            Err(error) if error.is_bad_handle() => return Err(NOT_AN_EVENT),
            Err(error) => {
                log::warn!("a CUDA event failed with {error}; its sync counts as signaled");
                None
            }
        };
        self.last = address;
        Ok(point)
    }

    fn has_happened(&mut self, _: &Point) -> bool {
        self.bridge.is_over()
    }

    fn expect_waiter(&mut self) -> Result<()> {
        self.bridge.watch()
    }

    fn gate(&mut self, point: &Point, stream: &dyn CommandStream) -> Result<Wait> {
        self.bridge.watch()?;
        // CUDA work is bound to finish, or else to fail, which the watcher turns into a signal.
        let is_direct = stream.owns_queue() && self.bridge.with_event(|link| link.is_imported());
        Ok(if is_direct { Wait::Certain(point.clone()) } else { Wait::Point(point.clone()) })
    }
}

/// What a sync holds of CUDA.
struct Link {
    lane: Lease<Lane>,
    ticket: Option<Ticket>,
}

impl Link {
    fn bridge(hub: &Hub) -> Result<Bridge<Self>> {
        let link = Self { lane: hub.cuda.lease(&hub.device)?, ticket: None };
        match link.lane.timeline.clone() {
            Some(timeline) => Ok(Bridge::imported(hub, timeline, link)),
            None => Bridge::new(hub, link),
        }
    }

    fn is_imported(&self) -> bool {
        self.lane.timeline.is_some()
    }
}

impl Foreign for Link {
    fn progress(&mut self) -> Progress {
        match self.lane.relay().is_past_snapshot() {
            Ok(true) => Progress::Complete,
            Ok(false) => Progress::Pending,
            Err(error) => Progress::Failed(format!("a CUDA event failed with {error}")),
        }
    }

    fn subscribe(&mut self, point: &Point) -> Cue {
        extern "C" fn on_complete(ticket: *mut c_void) {
            Ticket::redeem(ticket);
        }

        if !self.is_imported() {
            let ticket = self.ticket.insert(Ticket::new(point));
            if let Err(error) = self.lane.relay().call_back(on_complete, ticket.user_data()) {
                log::warn!("cuLaunchHostFunc failed with {error}; polling the event");
            }
        }
        // After an error in the context, no host function runs and no semaphore is signaled.
        Cue::Tick
    }
}
