//! Pixels to and from native pixmaps.
//!
//! A pixmap surface reads its pixmap when GL first uses it, and writes it at each flush, finish, wait and release.

use std::sync::Arc;

use super::frame::whole;
use super::{Backing, Surface};
use crate::egl::{Code, Display, Result};
use crate::gles::Drawable;
use crate::platform::Pixmap;
use crate::render::{self, Image, Readback, Recorder};

fn read_back(recorder: &mut Recorder, image: &Arc<Image>) -> Result<Readback> {
    let readback = recorder.read_image(image, whole(image))?;
    readback.wait()?;
    Ok(readback)
}

impl Surface {
    /// A pixmap that is gone leaves the image as it was (EGL 1.5, 3.7.3).
    pub(super) fn load_pixmap(&self, recorder: &mut Recorder, image: &Arc<Image>) -> render::Result<()> {
        if let Backing::Pixmap(pixmap) = &self.backing
            && let Some(pixmap) = &*pixmap.lock()
            && let Ok(pixels) = pixmap.read()
        {
            recorder.write_image(image, whole(image), &pixels, pixmap.layout())?;
        }
        Ok(())
    }

    /// Ends the frame, so the context must ask for the buffers again. An unused surface leaves its pixmap alone.
    pub(super) fn store_pixmap(&self, recorder: &mut Recorder) -> Result<()> {
        let Backing::Pixmap(pixmap) = &self.backing else { return Ok(()) };
        let frame = self.frame.lock();
        let Some(image) = frame.colors[0].clone().filter(|_| frame.is_open) else { return Ok(()) };
        drop(frame);
        let readback = read_back(recorder, &image)?;
        pixmap.lock().as_ref().map_or(Ok(()), |pixmap| pixmap.store(&readback))?;
        self.frame.lock().is_open = false;
        Ok(())
    }

    /// `eglCopyBuffers`.
    pub fn copy_to_pixmap(&self, display: &Display, native: usize) -> Result<()> {
        let native_display = display.session()?.native.clone();
        self.post(|context| {
            let pixmap = Pixmap::new(&native_display, native)?;
            let buffers = self.buffers(context.recorder())?;
            Code::BadMatch.unless(buffers.size == pixmap.size(), "the pixmap and the surface differ in size")?;
            Ok(pixmap.store(&read_back(context.recorder(), &buffers.color)?)?)
        })
    }
}
