//! The context: its state, its locking, and its errors.

use std::sync::Arc;

use parking_lot::Mutex;

use super::buffer::BufferBindings;
use super::capabilities::Capabilities;
use super::debug::Debug;
use super::error::{Code, Error, Result, ensure};
use super::feedback::Feedback;
use super::fixed::Fixed;
use super::framebuffer::Framebuffers;
use super::host::{ContextOptions, Host};
use super::names::Containers;
use super::program::Program;
use super::query::Queries;
use super::renderbuffer::Renderbuffer;
use super::share::{Ref, ShareGroup, Shared};
use super::texture::{Allocator, Units};
use super::token as gl;
use super::transfer::PixelStore;
use super::vertex_array::{Constant, VertexArray};
use crate::render::{self, Dirty, Gpu, MAX_ATTRIBUTES, Reason, Recorder};

/// An OpenGL ES 3.0 context.
pub struct Context {
    pub(super) recorder: Recorder,
    /// What has changed since the last draw.
    pub(super) dirty: Dirty,
    /// The epoch of the share group that this context has caught up with.
    epoch: u64,
    /// Never replaced, which `locked` relies on.
    group: Arc<ShareGroup>,
    pub(super) gpu: Arc<Gpu>,
    pub(super) host: Arc<dyn Host>,
    pub(super) options: ContextOptions,
    pub(super) capabilities: Capabilities,
    error: Option<Code>,
    reset: Reset,

    pub(super) fixed: Fixed,
    pub(super) program: Option<Ref<Program>>,
    pub(super) buffers: BufferBindings,
    pub(super) units: Units,
    pub(super) vertex_arrays: Containers<VertexArray>,
    pub(super) vertex_array: u32,
    pub(super) constants: [Constant; MAX_ATTRIBUTES],
    pub(super) framebuffers: Framebuffers,
    pub(super) renderbuffer: Option<Ref<Renderbuffer>>,
    pub(super) feedbacks: Containers<Feedback>,
    pub(super) feedback: u32,
    pub(super) queries: Queries,
    pub(super) pack: PixelStore,
    pub(super) unpack: PixelStore,
    pub(super) debug: Debug,
    pub(super) compiler_threads: u32,
}

/// What a context that asked to hear of resets knows of one.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reset {
    None,
    Noticed,
    Reported,
}

impl Context {
    pub fn new(
        gpu: &Arc<Gpu>,
        options: ContextOptions,
        share: Option<&Arc<ShareGroup>>,
        host: Arc<dyn Host>,
    ) -> render::Result<Box<Self>> {
        let recorder = Recorder::new(gpu, share.map(|group| group.queue))?;
        let alone = || Arc::new(ShareGroup { queue: recorder.queue(), shared: Mutex::default() });
        let group = share.cloned().unwrap_or_else(alone);
        let units = Units::new(&group.shared.lock().key);
        Ok(Box::new(Self {
            recorder,
            dirty: Dirty::all(),
            epoch: 0,
            group,
            gpu: gpu.clone(),
            capabilities: Capabilities::new(gpu, &*host),
            host,
            options,
            error: None,
            reset: Reset::None,
            fixed: Fixed::new(options.debug),
            program: None,
            buffers: BufferBindings::default(),
            units,
            vertex_arrays: Containers::default(),
            vertex_array: 0,
            constants: [Constant::Float([0.0, 0.0, 0.0, 1.0]); MAX_ATTRIBUTES],
            framebuffers: Framebuffers::default(),
            renderbuffer: None,
            feedbacks: Containers::default(),
            feedback: 0,
            queries: Queries::default(),
            pack: PixelStore::default(),
            unpack: PixelStore::default(),
            debug: Debug::default(),
            compiler_threads: u32::MAX,
        }))
    }

    pub fn share_group(&self) -> &Arc<ShareGroup> {
        &self.group
    }

    pub fn recorder(&mut self) -> &mut Recorder {
        &mut self.recorder
    }

    /// Runs a command under the share group's lock. All waiting happens here, with the lock released: for results
    /// that the command needs, after which it runs again, and for the GPU to keep up.
    #[inline(always)]
    pub fn locked<R>(&mut self, mut command: impl FnMut(&mut Self, &mut Shared) -> Result<R>) -> Result<R> {
        // SAFETY: `self` keeps the group alive, and nothing replaces the field.
        let group = unsafe { &*Arc::as_ptr(&self.group) };
        loop {
            let mut shared = group.shared.lock();
            if self.epoch != shared.epoch {
                self.catch_up(shared.epoch);
            }
            let result = command(self, &mut shared);
            drop(shared);
            match result {
                Ok(value) => {
                    if self.recorder.needs_pacing() {
                        self.recorder.pace();
                    }
                    return Ok(value);
                }
                Err(error) => error.wait()?,
            }
        }
    }

    #[cold]
    fn catch_up(&mut self, epoch: u64) {
        self.epoch = epoch;
        self.dirty = Dirty::all();
        self.framebuffers.target = None;
    }

    /// Notes a change to a shared object, which makes `dirty` stale here and everything stale in other contexts.
    #[inline]
    pub(super) fn changed(&mut self, shared: &mut Shared, dirty: Dirty) {
        self.dirty |= dirty;
        shared.epoch += 1;
        self.epoch = shared.epoch;
    }

    /// Notes that a texture level or a renderbuffer was defined or has moved.
    pub(super) fn images_changed(&mut self, shared: &mut Shared) {
        shared.image_epoch += 1;
        self.framebuffers.target = None;
        self.changed(shared, Dirty::TEXTURES);
    }

    pub(super) fn allocator(&mut self) -> Allocator<'_> {
        Allocator { gpu: &self.gpu, recorder: &mut self.recorder, zeroed: self.options.robust_access }
    }

    /// Records the failure of a command for `glGetError`, the debug output and the log.
    #[cold]
    pub fn report(&mut self, command: &str, error: Error) {
        let (mut code, sentence) = error.into_parts();
        if code == Code::ContextLost {
            self.notice_reset();
            if !self.options.lose_on_reset {
                code = Code::OutOfMemory;
            }
        }
        log::warn!("{command}: {code:?}: {sentence}");
        if !self.options.no_error || matches!(code, Code::OutOfMemory | Code::ContextLost) {
            self.error.get_or_insert(code);
            self.debug_error(code, format_args!("{command}: {sentence}"));
        }
    }

    pub fn take_error(&mut self) -> u32 {
        if let Some(failure) = self.recorder.take_failure() {
            self.report("an earlier command", failure.into());
        }
        if self.notice_reset() {
            self.error.get_or_insert(Code::ContextLost);
        }
        self.error.take().map_or(gl::NO_ERROR, |code| code as u32)
    }

    /// Whether this is the first that the context hears of a lost device.
    fn notice_reset(&mut self) -> bool {
        let news = self.options.lose_on_reset && self.reset == Reset::None && self.gpu.device().is_lost();
        if news {
            self.reset = Reset::Noticed;
        }
        news
    }

    #[inline]
    pub fn ensure_not_lost(&self) -> Result {
        ensure!(self.reset == Reset::None, ContextLost, "the context was lost with its device");
        Ok(())
    }

    /// Reports a reset once; `GL_NO_ERROR` afterwards says that it is over, and a new context can be made.
    pub fn reset_status(&mut self) -> u32 {
        self.notice_reset();
        if self.reset != Reset::Noticed {
            return gl::NO_ERROR;
        }
        self.reset = Reset::Reported;
        gl::UNKNOWN_CONTEXT_RESET
    }

    pub fn flush(&mut self) {
        self.recorder.flush(Reason::Flush);
        self.publish();
    }

    pub fn finish(&mut self) -> Result {
        self.publish();
        Ok(self.recorder.finish()?)
    }
}

impl Drop for Context {
    /// Lets go of the programs in use, which other contexts may have deleted.
    fn drop(&mut self) {
        let mut shared = self.group.shared.lock();
        for feedback in self.feedbacks.names.objects().map(|feedback| &**feedback).chain([&self.feedbacks.default]) {
            feedback.release_program(&mut shared);
        }
        if let Some(program) = self.program.take() {
            shared.release_program(&program);
        }
    }
}
