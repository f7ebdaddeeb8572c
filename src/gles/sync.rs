//! Sync objects (ES 3.0, section 5.2, and `GL_EXT_x11_sync_object`).

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rustc_hash::FxHashMap;

use super::Context;
use super::error::{Error, Result, ensure, error, unknown_parameter};
use super::share::Shared;
use super::token as gl;
use super::value::Value;
use crate::render::Reason;
use crate::sync::{self, X11Fence};
use crate::vulkan::{CommandStream, Point, Wait};

const SYNC_X11_FENCE: u32 = 0x90E1;

/// The sync objects of a share group, by handle.
#[derive(Default)]
pub struct Syncs(FxHashMap<usize, Sync>);

struct Sync {
    event: Event,
    label: Vec<u8>,
}

/// What signals a sync. It is copied out of the share group's lock before it is asked or waited for.
#[derive(Clone)]
enum Event {
    Fence(Point),
    X11(Arc<X11Fence>),
}

impl Event {
    fn is_signaled(&self) -> bool {
        match self {
            Self::Fence(point) => point.reached(),
            Self::X11(fence) => fence.is_signaled(),
        }
    }

    /// What to wait for, if anything.
    fn into_point(self) -> Result<Option<Point>> {
        match self {
            Self::Fence(point) => Ok(Some(point)),
            Self::X11(fence) => Ok(fence.point()?),
        }
    }
}

impl Syncs {
    /// A handle is a number that is never given out again, in any group.
    fn insert(&mut self, event: Event) -> usize {
        static NEXT: AtomicUsize = AtomicUsize::new(1);
        let handle = NEXT.fetch_add(1, Ordering::Relaxed);
        self.0.insert(handle, Sync { event, label: Vec::new() });
        handle
    }

    fn get(&mut self, handle: usize) -> Result<&mut Sync> {
        self.0.get_mut(&handle).ok_or_else(|| error!(InvalidValue, "{handle:#x} is not a sync object"))
    }

    pub(super) fn label(&mut self, handle: usize) -> Result<&mut Vec<u8>> {
        Ok(&mut self.get(handle)?.label)
    }
}

impl Context {
    pub fn fence_sync(&mut self, shared: &mut Shared, condition: u32, flags: u32) -> Result<usize> {
        ensure!(condition == gl::SYNC_GPU_COMMANDS_COMPLETE, InvalidEnum, "{condition:#06x} is not a condition");
        ensure!(flags == 0, InvalidValue, "the flags must be 0");
        Ok(shared.syncs.insert(Event::Fence(self.recorder.fence())))
    }

    pub fn import_sync(&mut self, kind: u32, external: isize, flags: u32) -> Result<usize> {
        let server = self.host.x11_server().filter(|_| kind == SYNC_X11_FENCE);
        let server =
            server.ok_or_else(|| error!(InvalidEnum, "{kind:#06x} is not a type of sync that can be imported"))?;
        ensure!(flags == 0, InvalidValue, "the flags must be 0");
        let fence = u32::try_from(external).map_or(Ok(None), |id| server.import(id))?;
        let fence = Arc::new(fence.ok_or_else(|| error!(InvalidValue, "{external:#x} is not an X11 fence"))?);
        self.locked(|_, shared| Ok(shared.syncs.insert(Event::X11(fence.clone()))))
    }

    pub fn is_sync(&self, shared: &Shared, handle: usize) -> bool {
        shared.syncs.0.contains_key(&handle)
    }

    pub fn delete_sync(&mut self, shared: &mut Shared, handle: usize) -> Result {
        if handle != 0 {
            shared.syncs.get(handle)?;
            shared.syncs.0.remove(&handle);
        }
        Ok(())
    }

    /// A fence is always submitted, so it needs no flush. Whoever triggers an X11 fence may be waiting for our work.
    pub fn client_wait_sync(&mut self, handle: usize, flags: u32, timeout: u64) -> Result<u32> {
        ensure!(flags & !gl::SYNC_FLUSH_COMMANDS_BIT == 0, InvalidValue, "{flags:#x} has unknown bits");
        let event = self.event(handle)?;
        if event.is_signaled() {
            return Ok(gl::ALREADY_SIGNALED);
        }
        if flags != 0 && matches!(event, Event::X11(_)) {
            self.recorder.flush(Reason::Flush);
        }
        let in_time = timeout != 0 && event.into_point()?.map_or(Ok(true), |point| point.wait(timeout))?;
        Ok(if in_time { gl::CONDITION_SATISFIED } else { gl::TIMEOUT_EXPIRED })
    }

    pub fn wait_sync(&mut self, handle: usize, flags: u32, timeout: u64) -> Result {
        ensure!(flags == 0, InvalidValue, "the flags must be 0");
        ensure!(timeout == u64::MAX, InvalidValue, "the timeout must be GL_TIMEOUT_IGNORED");
        if let Some(point) = self.event(handle)?.into_point()? {
            self.recorder.wait(Wait::Point(point));
        }
        Ok(())
    }

    pub fn get_sync(&mut self, handle: usize, parameter: u32) -> Result<Value> {
        Ok(Value::from(match (parameter, self.event(handle)?) {
            (gl::OBJECT_TYPE, Event::Fence(_)) => gl::SYNC_FENCE,
            (gl::OBJECT_TYPE, Event::X11(_)) => SYNC_X11_FENCE,
            (gl::SYNC_CONDITION, Event::Fence(_)) => gl::SYNC_GPU_COMMANDS_COMPLETE,
            (gl::SYNC_CONDITION, Event::X11(_)) => gl::NONE,
            (gl::SYNC_FLAGS, _) => 0,
            (gl::SYNC_STATUS, event) if event.is_signaled() => gl::SIGNALED,
            (gl::SYNC_STATUS, _) => gl::UNSIGNALED,
            _ => return Err(unknown_parameter(parameter)),
        }))
    }

    fn event(&mut self, handle: usize) -> Result<Event> {
        self.locked(|_, shared| Ok(shared.syncs.get(handle)?.event.clone()))
    }
}

impl From<sync::Error> for Error {
    fn from(error: sync::Error) -> Self {
        match error {
            sync::Error::Device(error) => error.into(),
            other => error!(OutOfMemory, "{other}"),
        }
    }
}
