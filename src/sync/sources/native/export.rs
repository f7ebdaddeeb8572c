//! A native fence that follows the commands of a context.

use std::os::fd::OwnedFd;
use std::sync::Arc;

use parking_lot::Mutex;

use super::file::{self, EventFile};
use crate::sync::external::Sharing;
use crate::sync::{Hub, Result};
use crate::vulkan::{BinarySemaphore, CommandStream, Ending, Point};

pub struct Export {
    hub: Arc<Hub>,
    point: Point,
    form: Form,
}

enum Form {
    SyncFile(Mutex<Stage>),
    Emulated(Arc<EventFile>),
}

/// The sync file is made when it is first asked for, as some drivers wait for the GPU to make one.
enum Stage {
    /// The fence's batch signals this.
    Semaphore(Arc<BinarySemaphore>),
    File(OwnedFd),
    /// The driver made no file, because the work was done.
    Signaled,
}

impl Export {
    /// Puts the fence command in `stream`.
    pub(super) fn new(hub: &Arc<Hub>, stream: &mut dyn CommandStream) -> Result<Self> {
        let (point, form) = if hub.native.has_sync_fds(hub.device.adapter) {
            let semaphore = hub.native.idle_semaphore(&hub.device)?;
            let point = stream.fence_with(Ending { binary: Some(semaphore.clone()), ..Ending::default() });
            (point, Form::SyncFile(Mutex::new(Stage::Semaphore(semaphore))))
        } else {
            let file = Arc::new(EventFile::new()?);
            (hub.native.emulator.fence(stream, &file)?, Form::Emulated(file))
        };
        Ok(Self { hub: hub.clone(), point, form })
    }

    pub(super) fn point(&self) -> &Point {
        &self.point
    }

    /// Whoever sees the sync signaled finds its native fence signaled too.
    pub(super) fn is_signaled(&self) -> bool {
        let reached = self.point.reached();
        if let (true, Form::Emulated(file)) = (reached, &self.form) {
            file.signal();
        }
        reached
    }

    /// A sync file can stand only for work that is on a queue. So this blocks while the context's commands are held
    /// behind another sync.
    pub fn duplicate(&self) -> Result<OwnedFd> {
        let stage = match &self.form {
            Form::Emulated(file) => return Ok(file.duplicate()?),
            Form::SyncFile(stage) => stage,
        };
        self.point.wait_submitted()?;
        let mut stage = stage.lock();
        self.export(&mut stage)?;
        match &*stage {
            Stage::File(file) => Ok(file.try_clone()?),
            _ => Ok(file::signaled(self.hub.device.adapter.drm_render_node)?),
        }
    }

    /// The export also resets the semaphore, which can then serve again.
    fn export(&self, stage: &mut Stage) -> Result<()> {
        if let Stage::Semaphore(semaphore) = stage {
            // SAFETY: the semaphore was made for export, and the callers have seen its signal submitted.
            let file = unsafe { Sharing::SYNC_FILE.export(&self.hub.device, semaphore.raw()) }?;
            self.hub.native.semaphores.give(semaphore.clone());
            *stage = file.map_or(Stage::Signaled, Stage::File);
        }
        Ok(())
    }
}

impl Drop for Export {
    /// A semaphore that cannot be reset without waiting goes with its batch.
    fn drop(&mut self) {
        if let Form::SyncFile(stage) = &self.form
            && self.point.reached()
            && !self.hub.device.is_lost()
        {
            let _ = self.export(&mut stage.lock());
        }
    }
}
