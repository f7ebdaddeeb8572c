//! `EGL_KHR_stream_producer_eglsurface`: a surface that draws straight into the images of a stream.

use std::ffi::c_void;
use std::sync::Arc;

use super::frame::{Frame, whole};
use super::{Backing, SURFACES, Surface};
use crate::egl::config::SurfaceTypes;
use crate::egl::handle::Handle;
use crate::egl::{Attributes, Code, Display, Error, Result, stream};
use crate::gles::{self, Drawable};
use crate::render::{self, Image, ImageInfo, Recorder, Role};
use crate::stream::{Error as StreamError, Stream};
use crate::vulkan::CommandStream;

impl Surface {
    pub fn producer(display: &Display, config: *mut c_void, stream: Handle, list: Attributes) -> Result<Handle> {
        let stream = stream::get(display, stream)?.core;
        let handle = Self::create(display, config, SurfaceTypes::STREAM, list, |_, options, _| {
            Code::BadParameter.unless(!options.size.contains(&0), "a stream's frames need a width and a height")?;
            Ok((Backing::Stream(stream.clone()), options.size))
        })?;
        // Last, as a stream that has had a producer can have no other.
        stream.connect_producer().inspect_err(|_| _ = SURFACES.remove(display.id(), handle))?;
        Ok(handle)
    }

    /// Makes the stream's next image the one that is drawn to. A multisampled surface keeps its own, and so does one
    /// whose stream is gone.
    pub(super) fn open_stream_frame(&self, frame: &mut Frame, recorder: &mut Recorder) -> render::Result<()> {
        if let (Backing::Stream(stream), false, 1) = (&self.backing, frame.is_open, self.config.samples) {
            match self.stream_image(stream, recorder) {
                Ok(image) => frame.colors[0] = Some(image),
                Err(StreamError::Device(error)) => return Err(error.into()),
                Err(_) => {}
            }
        }
        Ok(())
    }

    fn stream_image(&self, stream: &Arc<Stream>, recorder: &mut Recorder) -> Result<Arc<Image>, StreamError> {
        let info = ImageInfo::flat(self.color, self.options.size, Role::Texture);
        stream.draw(recorder, &ImageInfo { zeroed: true, ..info })
    }

    /// `eglSwapBuffers`. It waits for room in a FIFO, but never for the GPU.
    pub(super) fn insert_frame(&self, stream: &Arc<Stream>, context: &mut gles::Context) -> Result<()> {
        let recorder = context.recorder();
        let drawn = self.buffers(recorder)?.color;
        let image = self.stream_image(stream, recorder).map_err(swap_error)?;
        let is_resolved = !Arc::ptr_eq(&drawn, &image);
        if is_resolved {
            recorder.copy_image(&drawn, whole(&drawn), &image, 0, [0; 3])?;
        }
        stream.insert(recorder.fence()).map_err(swap_error)?;

        let mut frame = self.frame.lock();
        frame.colors[0].take_if(|_| !is_resolved);
        frame.is_open = false;
        drop(frame);
        context.drawables_changed();
        Ok(())
    }
}

fn swap_error(error: StreamError) -> Error {
    match error {
        StreamError::State(reason) => Code::BadCurrentSurface.because(reason),
        error => error.into(),
    }
}
