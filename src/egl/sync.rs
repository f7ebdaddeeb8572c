//! Sync objects as EGL names them: handles, attribute lists and errors. Their rules are in [`crate::sync`].

use std::ffi::c_void;
use std::os::fd::OwnedFd;
use std::ptr::NonNull;
use std::sync::Arc;

use super::handle::{self, Guard, Handle, Owner, Table};
use super::{Attributes, Code, Display, Error, Result, current, token};
use crate::sync::{self, Duplicate, Hub, MetalEvent, NativeFence, Request, SyncObject};
use crate::vulkan::{CommandStream, Device};

/// A slot's mark says that its sync is signaled. The sync may be so with no mark, but never the reverse.
static SYNCS: Table<SyncObject> = Table::new(handle::Kind::Sync);

/// The syncs of one initialized display.
pub struct DisplaySyncs {
    owner: Owner,
    pub hub: Arc<Hub>,
}

impl DisplaySyncs {
    pub fn new(owner: Owner, device: &Arc<Device>) -> Self {
        Self { owner, hub: Hub::new(device) }
    }

    pub fn extensions(&self) -> Vec<&'static str> {
        self.hub.extensions().collect()
    }

    /// Gives `sync` a handle.
    #[inline]
    pub fn insert(&self, sync: SyncObject) -> Handle {
        SYNCS.insert(self.owner, sync)
    }

    /// Destroys every sync, and frees every thread and context that waits for one.
    pub fn terminate(&self) {
        drop(SYNCS.drain(self.owner));
        self.hub.shut_down();
    }
}

pub fn exists(owner: Owner, handle: Handle) -> bool {
    SYNCS.lock(owner, handle).is_some()
}

/// `eglCreateSync` and its twins, which differ in the code for a type that they do not know.
#[inline]
pub fn create(display: &'static Display, kind: u32, attributes: Attributes, unknown_type: Code) -> Result<Handle> {
    let is_plain_fence = kind == token::SYNC_FENCE && attributes.count() == 0;
    match is_plain_fence.then(|| create_plain_fence(display)).flatten() {
        Some(handle) => Ok(handle),
        None => create_any(display, kind, attributes, unknown_type),
    }
}

/// Programs that do not reuse their syncs make these all the time, so it does without the display's lock. `None`
/// leaves it to [`create_any`] to name the error.
#[inline]
fn create_plain_fence(display: &Display) -> Option<Handle> {
    let epoch = display.epoch();
    let point = current::with_context(display, |context| {
        let recorder = context.recorder();
        (!recorder.is_idle()).then(|| recorder.fence())
    })?;
    let handle = SYNCS.insert(display.id(), sync::fence_at(point));
    // An `eglTerminate` on another thread may have missed it.
    if display.epoch() != epoch {
        SYNCS.remove(display.id(), handle);
    }
    Some(handle)
}

#[inline(never)]
fn create_any(display: &'static Display, kind: u32, attributes: Attributes, unknown_type: Code) -> Result<Handle> {
    let session = display.session()?;
    let hub = &session.syncs.hub;
    let kind = hub.kind(kind).map_err(|reason| unknown_type.because(format!("no sync of type {kind:#x}: {reason}")))?;
    check_names(attributes, kind.create_attributes)?;
    let sync = with_request(display, attributes, |request| (kind.create)(hub, request))?;
    Ok(session.syncs.insert(sync))
}

/// A handle, and the display that it is said to belong to.
#[derive(Clone, Copy)]
pub struct SyncRef {
    display: &'static Display,
    handle: Handle,
}

impl SyncRef {
    #[inline]
    pub fn new(display: &'static Display, handle: Handle) -> Self {
        Self { display, handle }
    }

    /// Waiters go on waiting for the event, unless the type says that they wake.
    #[inline]
    pub fn destroy(self) -> Result<()> {
        SYNCS.remove(self.display.id(), self.handle).map(drop).ok_or_else(no_such_sync)
    }

    #[inline(always)]
    pub fn attribute(self, name: u32) -> Result<u32> {
        match name {
            token::SYNC_STATUS => Ok(if self.is_signaled()? { token::SIGNALED } else { token::UNSIGNALED }),
            _ => self.fixed_attribute(name),
        }
    }

    #[inline(never)]
    fn fixed_attribute(self, name: u32) -> Result<u32> {
        let sync = self.lock()?;
        match name {
            token::SYNC_TYPE => Ok(sync.kind().token),
            token::SYNC_CONDITION => {
                sync.condition().ok_or_else(|| Code::BadMatch.because("the sync has no condition"))
            }
            _ => Err(Code::BadAttribute.because(format!("attribute {name:#06x} of a sync cannot be queried"))),
        }
    }

    /// `eglClientWaitSync`: whether the sync was signaled in time.
    #[inline]
    pub fn client_wait(self, flush: bool, timeout_ns: u64) -> Result<bool> {
        if self.is_signaled()? {
            return Ok(true);
        }
        // The point is taken first, so that a signal during the flush is not missed. A mere test needs none.
        let point = if timeout_ns == 0 { None } else { self.lock()?.point()? };
        if flush {
            current::flush();
        }
        let Some(point) = point else { return Ok(timeout_ns != 0) };
        let reached = point.wait(timeout_ns)?;
        // The source catches up before the caller goes on. The sync may be gone or armed again, which is no matter.
        if let Some(mut sync) = SYNCS.lock(self.display.id(), self.handle).filter(|_| reached) {
            refresh(&mut sync);
        }
        Ok(reached)
    }

    /// `eglWaitSync`.
    pub fn server_wait(self, flags: i32) -> Result<()> {
        let mut sync = self.lock()?;
        Code::BadParameter.unless(flags == 0, "the flags must be 0")?;
        with_request(self.display, Attributes::default(), |request| sync.gate(request.stream()?))
    }

    /// `eglSignalSyncKHR`.
    #[inline]
    pub fn set_status(self, status: u32) -> Result<()> {
        let mut sync = self.lock()?;
        Code::BadMatch.unless(sync.kind().manual, "only a reusable sync can be signaled or unsignaled directly")?;
        match status {
            token::SIGNALED => sync.signal(),
            token::UNSIGNALED => sync.reset()?,
            _ => return Err(Code::BadAttribute.because("the mode is neither EGL_SIGNALED nor EGL_UNSIGNALED")),
        }
        sync.set_mark(status == token::SIGNALED);
        Ok(())
    }

    /// `eglUnsignalSyncEXT`.
    pub fn unsignal(self, attributes: Attributes) -> Result<()> {
        let mut sync = self.lock()?;
        check_names(attributes, sync.kind().unsignal_attributes)?;
        sync.set_mark(false);
        with_request(self.display, attributes, |request| sync.unsignal(request))
    }

    /// `eglDupNativeFenceFDANDROID`.
    pub fn native_fence(self) -> Result<OwnedFd> {
        let duplicate = self.lock()?.source::<NativeFence>().map_or(Ok(None), |fence| fence.duplicate())?;
        match duplicate.ok_or_else(|| Code::BadParameter.because("the sync has no native fence"))? {
            Duplicate::Imported(file) => Ok(file),
            Duplicate::Exported(export) => Ok(export.duplicate()?),
        }
    }

    /// `eglCopyMetalSharedEventANGLE`.
    pub fn metal_event(self) -> Result<NonNull<c_void>> {
        let event = self.lock()?.source::<MetalEvent>().and_then(|source| source.copy());
        event.ok_or_else(|| Code::BadParameter.because("the sync has no Metal shared event"))
    }

    /// For a sync that has been seen signaled, this locks and writes nothing.
    #[inline]
    fn is_signaled(self) -> Result<bool> {
        if SYNCS.is_marked(self.display.id(), self.handle) { Ok(true) } else { self.ask_source() }
    }

    #[inline(never)]
    fn ask_source(self) -> Result<bool> {
        Ok(refresh(&mut self.lock()?))
    }

    #[inline]
    pub fn lock(self) -> Result<Guard<'static, SyncObject>> {
        SYNCS.lock(self.display.id(), self.handle).ok_or_else(no_such_sync)
    }
}

/// Brings the mark up to date, and gives it.
fn refresh(sync: &mut Guard<SyncObject>) -> bool {
    let signaled = sync.is_signaled();
    if signaled {
        sync.set_mark(true);
    }
    signaled
}

fn no_such_sync() -> Error {
    Code::BadParameter.because("the handle names no sync of this display")
}

#[inline]
fn check_names(mut attributes: Attributes, allowed: &[u32]) -> Result<()> {
    attributes.find(|attribute| !allowed.contains(&attribute.name)).map_or(Ok(()), |other| Err(other.unknown()))
}

/// Runs `action` with the attributes, and with the current context's commands if that is of `display`.
#[inline]
fn with_request<R>(
    display: &'static Display,
    attributes: Attributes,
    mut action: impl FnMut(&mut Request) -> sync::Result<R>,
) -> Result<R> {
    let attribute = &|name| attributes.get(name).map(|attribute| attribute.value);
    let narrow = attributes.is_narrow();
    let result = current::with_context(display, |context| {
        let stream: &mut dyn CommandStream = context.recorder();
        action(&mut Request { attribute, narrow, stream: Some(stream) })
    });
    Ok(result.unwrap_or_else(|| action(&mut Request { attribute, narrow, stream: None }))?)
}

impl From<sync::Error> for Error {
    #[cold]
    fn from(error: sync::Error) -> Self {
        match error {
            sync::Error::BadAccess(reason) => Code::BadAccess.because(reason),
            sync::Error::BadAttribute(reason) => Code::BadAttribute.because(reason),
            sync::Error::BadMatch(reason) => Code::BadMatch.because(reason),
            sync::Error::BadAlloc(reason) => Code::BadAlloc.because(reason),
            sync::Error::Device(error) => error.into(),
        }
    }
}
