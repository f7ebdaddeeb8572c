//! What a source of events provides, and what it is given.

use std::any::Any;
use std::ffi::c_void;
use std::fmt;
use std::sync::Arc;

use super::{Hub, SyncObject};
use crate::vulkan::{self, Adapter, CommandStream, Point, Wait};

pub const SYNC_STATUS: u32 = 0x30F1;
const SIGNALED: isize = 0x30F2;
const UNSIGNALED: isize = 0x30F3;

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The first four are the EGL errors of the same names.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    BadAccess(&'static str),
    #[error("{0}")]
    BadAttribute(&'static str),
    #[error("{0}")]
    BadMatch(&'static str),
    #[error("{0}")]
    BadAlloc(String),
    #[error(transparent)]
    Device(#[from] vulkan::Error),
}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        Self::BadAlloc(error.to_string())
    }
}

/// A type of EGL sync object: one row of [`KINDS`](super::KINDS).
pub struct Kind {
    pub name: &'static str,
    /// The value of `EGL_SYNC_TYPE`.
    pub token: u32,
    pub extensions: &'static [&'static str],
    /// The attributes that creation takes.
    pub create_attributes: &'static [u32],
    /// The attributes that `eglUnsignalSyncEXT` takes.
    pub unsignal_attributes: &'static [u32],
    /// Whether `eglSignalSyncKHR` sets the status.
    pub manual: bool,
    /// Says why the type does not work on this device, if it does not. Asked once for a display, on first need.
    pub probe: fn(&'static Adapter) -> Result<(), String>,
    /// How the events travel, given that `probe` succeeds.
    pub route: fn(&'static Adapter) -> Route,
    pub create: fn(&Arc<Hub>, &mut Request) -> Result<SyncObject>,
}

/// The part of a sync object that differs from type to type. No method blocks.
///
/// `point` is always the last one that [`arm`](Self::arm) returned.
pub trait Source: Any + Send {
    /// Links the sync to a new event, or gives `None` if that has happened already. A failure changes nothing.
    fn arm(&mut self, request: &mut Request) -> Result<Option<Point>>;

    /// Whether the event has happened, by the newest account of whoever produces it.
    fn has_happened(&mut self, point: &Point) -> bool {
        point.reached()
    }

    /// Sees to it that the timeline follows the event, because somebody is about to wait for it.
    fn expect_waiter(&mut self) -> Result<()> {
        Ok(())
    }

    /// What the later commands of `stream` must wait for.
    fn gate(&mut self, point: &Point, _stream: &dyn CommandStream) -> Result<Wait> {
        self.expect_waiter()?;
        Ok(Wait::Point(point.clone()))
    }

    /// Makes the event happen now. Called only for a [`manual`](Kind::manual) type.
    fn signal(&mut self, point: &Point) {
        point.timeline.signal(point.value);
    }
}

/// The arguments of a call that creates or unsignals a sync.
pub struct Request<'a> {
    /// Looks up an attribute. The caller has refused those that the type does not take.
    pub attribute: &'a dyn Fn(u32) -> Option<isize>,
    /// Whether the values were given as `EGLint`.
    pub narrow: bool,
    /// The commands of the current context, if that belongs to the sync's display.
    pub stream: Option<&'a mut dyn CommandStream>,
}

impl Request<'_> {
    /// No attributes and no context.
    pub fn empty() -> Self {
        Self { attribute: &|_| None, narrow: false, stream: None }
    }

    pub fn get(&self, name: u32) -> Option<isize> {
        (self.attribute)(name)
    }

    pub fn pointer(&self, name: u32) -> Result<Option<*mut c_void>> {
        match self.get(name) {
            Some(address) if address != 0 && self.narrow && isize::BITS > i32::BITS => {
                Err(Error::BadAttribute("a pointer does not fit in an EGLint; use eglCreateSync"))
            }
            address => Ok(address.map(|address| address as *mut c_void)),
        }
    }

    /// A 64-bit value, if either half is named. The other half is then 0.
    pub fn halves(&self, low: u32, high: u32) -> Option<u64> {
        let [low, high] = [low, high].map(|name| self.get(name).map(|half| u64::from(half as u32)));
        low.or(high).map(|_| high.unwrap_or(0) << 32 | low.unwrap_or(0))
    }

    /// Whether `EGL_SYNC_STATUS` asks for a sync that starts in the signaled state.
    pub fn starts_signaled(&self) -> Result<bool> {
        match self.get(SYNC_STATUS) {
            None | Some(UNSIGNALED) => Ok(false),
            Some(SIGNALED) => Ok(true),
            Some(_) => Err(Error::BadAttribute("EGL_SYNC_STATUS is neither EGL_SIGNALED nor EGL_UNSIGNALED")),
        }
    }

    /// Where a fence command goes.
    pub fn stream(&mut self) -> Result<&mut dyn CommandStream> {
        match &mut self.stream {
            Some(stream) => Ok(&mut **stream),
            None => Err(Error::BadMatch("no context of this display is current")),
        }
    }
}

/// How the events of a source reach a context that waits for them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Path {
    /// They are signals of our own timelines to begin with.
    Native,
    /// Through an external semaphore.
    Imported,
    /// A callback or the watcher thread signals a timeline.
    Bridged,
    Off,
}

impl fmt::Display for Path {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(match self {
            Self::Native => "native",
            Self::Imported => "imported",
            Self::Bridged => "bridged",
            Self::Off => "off",
        })
    }
}

impl Path {
    pub(super) fn because(self, reason: impl Into<String>) -> Route {
        Route { path: self, reason: reason.into() }
    }
}

/// A path, and why it is the one taken.
#[derive(Clone, Debug)]
pub struct Route {
    pub path: Path,
    pub reason: String,
}

impl Route {
    /// The route of a source that has both paths, given what it imports or why it cannot.
    pub fn of_import(import: Result<&str, &str>) -> Self {
        import.map_or_else(|obstacle| Path::Bridged.because(obstacle), |means| Path::Imported.because(means))
    }
}
