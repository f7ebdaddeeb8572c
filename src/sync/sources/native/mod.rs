//! `EGL_ANDROID_native_fence_sync`: sync files, in and out.
//!
//! Where Vulkan has no sync fds, `VKEGL_NATIVE_FENCE=emulate` takes in any file that can be polled, and hands out
//! eventfds.

mod emulate;
mod export;
mod file;

use std::os::fd::{AsFd, AsRawFd, FromRawFd, OwnedFd, RawFd};
use std::sync::{Arc, OnceLock};

use self::emulate::Emulator;
pub use self::export::Export;
use super::fence::PRIOR_COMMANDS_COMPLETE;
use crate::sync::bridge::{Bridge, Foreign, Progress};
use crate::sync::external::{self, Sharing, check_import_allowed};
use crate::sync::pool::{Pool, is_idle};
use crate::sync::watcher::Cue;
use crate::sync::{Error, Hub, Kind, Path, Request, Result, Route, SYNC_STATUS, Source, SyncObject};
use crate::vulkan::{self, Adapter, BinarySemaphore, CommandStream, Device, Point, Wait};

const FD: u32 = 0x3145;
const NO_FD: isize = -1;
const FENCE_SIGNALED: u32 = 0x3146;

pub static KIND: Kind = Kind {
    name: "native fence",
    token: 0x3144,
    extensions: &["EGL_ANDROID_native_fence_sync"],
    create_attributes: &[FD, SYNC_STATUS],
    unsignal_attributes: &[FD],
    manual: false,
    probe,
    route,
    create,
};

fn probe(adapter: &Adapter) -> Result<(), String> {
    match Sharing::SYNC_FILE.check(adapter) {
        Err(lack) if std::env::var_os("VKEGL_NATIVE_FENCE").is_none_or(|setting| setting != "emulate") => {
            Err(format!("{lack}; VKEGL_NATIVE_FENCE=emulate uses pollable fds instead"))
        }
        _ => Ok(()),
    }
}

fn route(adapter: &Adapter) -> Route {
    match Sharing::SYNC_FILE.check(adapter) {
        Ok(()) => Route::of_import(check_import_allowed().map(|()| "the Vulkan device has sync fds")),
        Err(lack) => Path::Bridged.because(format!("emulated with pollable fds, as {lack}")),
    }
}

fn create(hub: &Arc<Hub>, request: &mut Request) -> Result<SyncObject> {
    let has_fd = request.get(FD).is_some_and(|fd| fd != NO_FD);
    if has_fd {
        if request.get(SYNC_STATUS).is_some() {
            return Err(Error::BadAttribute("a sync that is given a native fence takes its status from that"));
        }
        // The extension asks for a context here, though no fence command goes to it.
        request.stream()?;
    }
    let condition = if has_fd { FENCE_SIGNALED } else { PRIOR_COMMANDS_COMPLETE };
    let source = NativeFence { hub: hub.clone(), bridge: None, export: None };
    SyncObject::new(&KIND, Some(condition), source).armed_unless(request.starts_signaled()?, request)
}

/// It holds an imported file, or an export, or neither if it has never been armed.
pub struct NativeFence {
    hub: Arc<Hub>,
    /// Made for the first import, and kept.
    bridge: Option<Bridge<Import>>,
    export: Option<Arc<Export>>,
}

/// Where `eglDupNativeFenceFDANDROID` gets its file.
pub enum Duplicate {
    Imported(OwnedFd),
    /// [`Export::duplicate`] may block, so it is called with the sync unlocked.
    Exported(Arc<Export>),
}

impl NativeFence {
    /// `None` if the sync has never had a native fence.
    pub fn duplicate(&self) -> Result<Option<Duplicate>> {
        match (&self.export, &self.bridge) {
            (Some(export), _) => Ok(Some(Duplicate::Exported(export.clone()))),
            (None, Some(bridge)) => Ok(bridge.with_event(Import::duplicate).transpose()?.map(Duplicate::Imported)),
            (None, None) => Ok(None),
        }
    }

    /// The bridge, if the current fence is an imported one.
    fn importing(&self) -> Option<&Bridge<Import>> {
        self.bridge.as_ref().filter(|_| self.export.is_none())
    }

    fn import(&mut self, fd: isize) -> Result<Point> {
        // SAFETY: to read a descriptor's flags is harmless whatever the number.
        let is_open = |&fd: &RawFd| unsafe { libc::fcntl(fd, libc::F_GETFD) } != -1;
        let fd = RawFd::try_from(fd).ok().filter(is_open);
        let fd = fd.ok_or(Error::BadAttribute("EGL_SYNC_NATIVE_FENCE_FD_ANDROID is not an open file descriptor"))?;
        let bridge = match &mut self.bridge {
            Some(bridge) => bridge,
            none => none.insert(Bridge::new(&self.hub, Import(None))?),
        };
        self.export = None;
        bridge.arm(|import, _| {
            // SAFETY: the descriptor is open, and nothing can fail from here on, so the program has given it up.
            import.0 = Some(unsafe { OwnedFd::from_raw_fd(fd) });
            Ok(())
        })
    }

    fn export(&mut self, stream: &mut dyn CommandStream) -> Result<Point> {
        let export = Export::new(&self.hub, stream)?;
        let point = export.point().clone();
        match self.export.as_mut().and_then(Arc::get_mut) {
            Some(place) => *place = export,
            None => self.export = Some(Arc::new(export)),
        }
        if let Some(bridge) = &self.bridge {
            bridge.with_event(|import| import.0 = None);
        }
        Ok(point)
    }
}

impl Source for NativeFence {
    fn arm(&mut self, request: &mut Request) -> Result<Option<Point>> {
        match request.get(FD) {
            None | Some(NO_FD) => self.export(request.stream()?).map(Some),
            Some(fd) => self.import(fd).map(Some),
        }
    }

    fn has_happened(&mut self, _: &Point) -> bool {
        match &self.export {
            Some(export) => export.is_signaled(),
            None => self.bridge.as_ref().is_none_or(Bridge::is_over),
        }
    }

    fn expect_waiter(&mut self) -> Result<()> {
        self.importing().map_or(Ok(()), Bridge::watch)
    }

    fn gate(&mut self, point: &Point, stream: &dyn CommandStream) -> Result<Wait> {
        let Hub { native, device, .. } = &*self.hub;
        if let Some(bridge) = self.importing().filter(|_| stream.owns_queue() && native.can_import(device.adapter))
            && let Some(file) = bridge.with_event(Import::duplicate_sync_file)
        {
            match native.import(device, file) {
                Ok(wait) => return Ok(wait),
                Err(error) => log::warn!("a sync file cannot be imported, and is bridged: {error}"),
            }
        }
        self.expect_waiter()?;
        Ok(Wait::Point(point.clone()))
    }
}

/// The file that the program gave us.
struct Import(Option<OwnedFd>);

impl Import {
    fn duplicate(&mut self) -> Option<std::io::Result<OwnedFd>> {
        self.0.as_ref().map(OwnedFd::try_clone)
    }

    /// The kernel sees to it that a sync file finishes. Any other file could stall a queue for good.
    fn duplicate_sync_file(&mut self) -> Option<OwnedFd> {
        self.0.as_ref().filter(|file| file::is_sync_file(file.as_fd()))?.try_clone().ok()
    }
}

impl Foreign for Import {
    fn progress(&mut self) -> Progress {
        self.0.as_ref().map_or(Progress::Complete, |file| file::progress(file.as_fd()))
    }

    fn subscribe(&mut self, _: &Point) -> Cue {
        self.0.as_ref().map_or(Cue::Tick, |file| Cue::Readable(file.as_raw_fd()))
    }
}

/// What the native fences of a display share.
#[derive(Default)]
pub struct Shared {
    has_sync_fds: OnceLock<bool>,
    can_import: OnceLock<bool>,
    /// Each is unsignaled once no batch holds it.
    semaphores: Pool<Arc<BinarySemaphore>>,
    emulator: Arc<Emulator>,
}

impl Shared {
    /// A wait for `file` that goes straight to the queue. The device has [`Sharing::SYNC_FILE`].
    pub fn import(&self, device: &Arc<Device>, file: OwnedFd) -> Result<Wait> {
        let semaphore = self.idle_semaphore(device)?;
        // SAFETY: no batch holds the semaphore.
        unsafe { external::import_sync_file(device, semaphore.raw(), file) }?;
        self.semaphores.give(semaphore.clone());
        Ok(Wait::Binary(semaphore))
    }

    pub fn shut_down(&self) {
        self.emulator.stop();
    }

    fn has_sync_fds(&self, adapter: &Adapter) -> bool {
        *self.has_sync_fds.get_or_init(|| Sharing::SYNC_FILE.check(adapter).is_ok())
    }

    fn can_import(&self, adapter: &Adapter) -> bool {
        *self.can_import.get_or_init(|| self.has_sync_fds(adapter) && check_import_allowed().is_ok())
    }

    fn idle_semaphore(&self, device: &Arc<Device>) -> vulkan::Result<Arc<BinarySemaphore>> {
        let create = || BinarySemaphore::extended(device, &mut Sharing::SYNC_FILE.create_info());
        self.semaphores.take(is_idle).map_or_else(create, Ok)
    }
}
