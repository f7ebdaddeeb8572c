//! `GL_EXT_x11_sync_object`: a sync whose status follows an X11 fence, both ways.
//!
//! Questions go over the display's own connection, so they come after whatever the program has sent or buffered there.
//! `AwaitFence` suspends its whole connection, so each wait borrows a private one, which the watcher listens to.

mod line;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use parking_lot::Mutex;
use x11rb::connection::RequestConnection;
use x11rb::protocol::sync::{self, ConnectionExt as _};
use x11rb::xcb_ffi::XCBConnection;

use self::line::Line;
use crate::sync::bridge::{Bridge, Foreign, Progress};
use crate::sync::pool::Pool;
use crate::sync::watcher::Cue;
use crate::sync::{Hub, Path, Result, Route};
use crate::vulkan::Point;

pub const NAME: &str = "X11 fence";

/// The version of the SYNC extension that brought fences.
const VERSION: (u8, u8) = (3, 1);

/// A server takes only some hundreds of clients. Waits beyond this many at once fall back on the slow poll.
const MAX_LINES: usize = 16;

/// How often to look again for a fence that is not there, and the pause in which the server serves its other clients.
const RETRIES: (usize, Duration) = (8, Duration::from_millis(1));

type Failure = Box<dyn std::error::Error + Send + Sync>;

pub fn route() -> Route {
    match x11rb::xcb_ffi::load_libxcb() {
        Ok(()) => Path::Bridged.because("on an X11 display; Vulkan cannot import an X11 fence"),
        Err(_) => Path::Off.because("libxcb cannot be loaded"),
    }
}

/// The X server of one display.
pub struct X11Server {
    hub: Arc<Hub>,
    display: Arc<dyn AsRef<XCBConnection> + Send + Sync>,
    idle_lines: Pool<Line>,
    /// Each open line holds a clone.
    line_count: Arc<()>,
}

impl X11Server {
    /// `None` if the server has no fences.
    pub fn new(hub: &Arc<Hub>, display: Arc<dyn AsRef<XCBConnection> + Send + Sync>) -> Option<Arc<Self>> {
        let connection = (*display).as_ref();
        connection.extension_information(sync::X11_EXTENSION_NAME).ok()??;
        let version = connection.sync_initialize(VERSION.0, VERSION.1).ok()?.reply().ok()?;
        ((version.major_version, version.minor_version) >= VERSION).then(|| {
            Arc::new(Self { hub: hub.clone(), display, idle_lines: Pool::default(), line_count: Arc::default() })
        })
    }

    /// `None` if `id` names no fence. The request that creates it may still be on its way on another connection.
    pub fn import(self: &Arc<Self>, id: u32) -> Result<Option<X11Fence>> {
        let is_missing = || self.query(id).is_none();
        if is_missing() && (0..RETRIES.0).inspect(|_| std::thread::sleep(RETRIES.1)).all(|_| is_missing()) {
            return Ok(None);
        }
        let bridge = Mutex::new(self.bridge(id)?);
        Ok(Some(X11Fence { server: self.clone(), id, is_gone: AtomicBool::new(false), bridge }))
    }

    fn bridge(self: &Arc<Self>, id: u32) -> Result<Bridge<Await>> {
        Bridge::new(&self.hub, Await { server: self.clone(), id, line: None })
    }

    /// Whether the fence is triggered, or `None` if it or the server is gone. One round trip.
    fn query(&self, id: u32) -> Option<bool> {
        // Once the display is terminated, the program may close the connection.
        if self.hub.watcher.has_stopped() {
            return None;
        }
        Some(self.connection().sync_query_fence(id).ok()?.reply().ok()?.triggered)
    }

    fn connection(&self) -> &XCBConnection {
        (*self.display).as_ref()
    }

    fn line(&self) -> Result<Line, Failure> {
        match self.idle_lines.take(|_| true) {
            Some(line) => Ok(line),
            None if Arc::strong_count(&self.line_count) > MAX_LINES => Err("too many are awaited at once".into()),
            None => Line::open(self.connection(), self.line_count.clone()),
        }
    }
}

/// An imported fence. Its methods make round trips to the server, so hold no lock that other threads need.
pub struct X11Fence {
    server: Arc<X11Server>,
    id: u32,
    /// A fence that has been destroyed frees its waiters, as in X11, and stays signaled. Its id may be used again.
    is_gone: AtomicBool,
    bridge: Mutex<Bridge<Await>>,
}

impl X11Fence {
    pub fn is_signaled(&self) -> bool {
        self.is_gone.load(Ordering::Relaxed)
            || self.server.query(self.id).unwrap_or_else(|| {
                self.is_gone.store(true, Ordering::Relaxed);
                true
            })
    }

    /// The point of the next trigger, or `None` if the fence is triggered now.
    pub fn point(&self) -> Result<Option<Point>> {
        if self.is_signaled() {
            return Ok(None);
        }
        let mut bridge = self.bridge.lock();
        // Word of a trigger that has since been reset may be on its way to an earlier waiter, and must not count for
        // this one. So that waiter keeps the old bridge.
        if !bridge.is_over() {
            *bridge = self.server.bridge(self.id)?;
        }
        let point = bridge.arm(|_, _| Result::<()>::Ok(()))?;
        bridge.watch().map(|()| Some(point))
    }
}

/// The wait for one trigger.
struct Await {
    server: Arc<X11Server>,
    id: u32,
    /// Suspended until the trigger. To close it is the only way to call the wait off.
    line: Option<Line>,
}

impl Foreign for Await {
    fn progress(&mut self) -> Progress {
        let outcome = match &self.line {
            Some(line) => line.take_echo(),
            None => self.server.query(self.id).ok_or_else(|| "the fence is gone".into()),
        };
        match outcome {
            Ok(false) => Progress::Pending,
            Ok(true) => {
                if let Some(line) = self.line.take() {
                    self.server.idle_lines.give(line);
                }
                Progress::Complete
            }
            Err(error) => {
                self.line = None;
                Progress::Failed(format!("the wait for an X11 fence failed: {error}"))
            }
        }
    }

    fn subscribe(&mut self, _: &Point) -> Cue {
        let line = self.server.line().and_then(|line| line.suspend_until(self.id).map(|()| line));
        self.line = line.inspect_err(|error| log::info!("polling an X11 fence: {error}")).ok();
        self.line.as_ref().map_or(Cue::Tick, |line| Cue::Readable(line.fd()))
    }
}
