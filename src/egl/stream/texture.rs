//! `EGL_KHR_stream_consumer_gltexture`.

use std::sync::Arc;

use super::Stream;
use crate::egl::{Code, Error, Result, current};
use crate::gles::StreamTexture;
use crate::render::{Image, Recorder};
use crate::stream::{Consumer, State};

fn no_context() -> Error {
    Code::BadAccess.because("no context of this display is current")
}

impl Stream {
    /// `eglStreamConsumerGLTextureExternalKHR`.
    pub fn connect_texture(&self) -> Result<()> {
        let connected = current::with_context(self.display, |context| context.connect_stream(&self.core));
        let _ = self.texture.set(connected.ok_or_else(no_context)??);
        Ok(())
    }

    /// `eglStreamConsumerAcquireKHR`.
    pub fn acquire(&self) -> Result<()> {
        self.with_texture(|texture, recorder| {
            self.end_reads(texture, recorder);
            let frame = self.core.acquire_texture(recorder);
            self.latch(frame.clone().ok());
            Ok(frame.map(drop)?)
        })
    }

    /// `eglStreamConsumerReleaseKHR`. Its twin with attributes also `allows_empty` streams.
    pub fn release(&self, allows_empty: bool) -> Result<()> {
        self.with_texture(|texture, recorder| {
            let state = self.core.state();
            let has_frame = matches!(state, State::NewFrame | State::OldFrame);
            Code::BadState.unless(has_frame || (allows_empty && state == State::Empty), "the stream has no frame")?;
            self.end_reads(texture, recorder);
            self.latch(None);
            Ok(())
        })
    }

    pub(super) fn latch(&self, frame: Option<Arc<Image>>) {
        if let Some(texture) = self.texture.get() {
            texture.latch(&self.core, frame);
        }
    }

    /// The texture's frame may be reused once the commands so far are complete.
    fn end_reads(&self, texture: &StreamTexture, recorder: &mut Recorder) {
        if texture.is_latched() {
            self.core.release_texture(recorder.after_commands());
        }
    }

    /// Runs `work` if the current context has the stream's texture.
    fn with_texture(&self, work: impl FnOnce(&StreamTexture, &mut Recorder) -> Result<()>) -> Result<()> {
        let Some(texture) = self.texture.get() else {
            return Err(match self.core.consumer() {
                Some(Consumer::Images) => Code::BadAccess.because("the stream's consumer is not a texture"),
                _ => Code::BadState.because("the stream has no consumer"),
            });
        };
        let result = current::with_context(self.display, |context| {
            Code::BadAccess.unless(texture.belongs_to(context), "the current context lacks the stream's texture")?;
            work(texture, context.recorder())
        });
        result.ok_or_else(no_context)?
    }
}
