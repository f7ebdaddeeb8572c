//! Posting a frame (EGL 1.5, 3.10), and waiting for a surface's drawing (3.8).

use super::{Backing, Surface};
use crate::egl::config::MAX_SWAP_INTERVAL;
use crate::egl::{Code, Display, Error, Result, current, token};
use crate::gles::{self, Drawable};
use crate::render::{Reason, Rect};

fn not_current() -> Error {
    Code::BadSurface.because("the surface is not the thread's draw surface")
}

impl Surface {
    /// Runs `work` on the context that draws to this surface.
    pub(super) fn post<T>(&self, work: impl FnOnce(&mut gles::Context) -> Result<T>) -> Result<T> {
        if !self.is_current_draw() {
            return Err(not_current());
        }
        self.check_device()?;
        gles::with_current(work).ok_or_else(not_current)?
    }

    /// `eglSwapBuffers`. With no `damage`, all of the surface has changed.
    pub fn swap(&self, damage: &[Rect]) -> Result<()> {
        self.post(|context| {
            if let Backing::Stream(stream) = &self.backing {
                return self.insert_frame(stream, context);
            }
            let Backing::Window(window) = &self.backing else {
                // Programs that draw off screen count on this to get their work started.
                context.recorder().flush(Reason::Swap);
                return Ok(());
            };
            let image = self.buffers(context.recorder())?.color;
            let interval = self.frame.lock().swap_interval;
            let presented = window.present(context.recorder(), &image, interval, damage);
            self.frame.lock().end();
            context.drawables_changed();
            Ok(presented?)
        })
    }

    /// `eglSetDamageRegionKHR`. The whole image is kept from frame to frame, so the region itself is of no use.
    pub fn declare_damage(&self) -> Result<()> {
        Code::BadMatch.unless(self.is_window(), "the surface is not a window")?;
        Code::BadMatch.unless(self.is_current_draw(), "the surface is not the thread's draw surface")?;
        let mut frame = self.frame.lock();
        Code::BadMatch.unless(!frame.preserves, "the surface preserves its contents")?;
        Code::BadAccess.unless(!frame.damage_was_set, "this frame already has a damage region")?;
        Code::BadAccess.unless(frame.age_was_queried, "the buffer's age was not queried in this frame")?;
        frame.damage_was_set = true;
        Ok(())
    }
}

/// `eglSwapInterval`.
pub fn set_swap_interval(display: &Display, interval: i32) -> Result<()> {
    let has_context = current::with_context(display, |_| ()).is_some();
    Code::BadContext.unless(has_context, "no context of this display is current")?;
    let surface = current::draw_surface().ok_or_else(|| Code::BadSurface.because("the context has no surface"))?;
    surface.frame.lock().swap_interval = interval.clamp(0, MAX_SWAP_INTERVAL) as u32;
    Ok(())
}

fn check_current_surfaces() -> Result<()> {
    let are_valid = current::inspect(|current| {
        let mut leases = current.draw().into_iter().chain(current.read());
        leases.all(|lease| Surface::get(current.context.display, lease.handle).is_ok())
    });
    Code::BadCurrentSurface.unless(are_valid != Some(false), "a current surface has been destroyed")
}

/// `eglWaitClient`.
pub fn wait_client() -> Result<()> {
    check_current_surfaces()?;
    let finish = |context: &mut gles::Context| {
        if let Some(surface) = current::draw_surface() {
            surface.store_pixmap(context.recorder()).map_err(|error| match error.code() {
                Code::BadNativePixmap => error.recoded(Code::BadCurrentSurface),
                _ => error,
            })?;
            context.drawables_changed();
        }
        Ok(context.recorder().finish()?)
    };
    gles::with_current(finish).unwrap_or(Ok(()))
}

/// `eglWaitNative`. Our requests follow the program's on its own connection, so it is enough to read pixmaps again.
pub fn wait_native(engine: u32) -> Result<()> {
    Code::BadParameter.unless(engine == token::CORE_NATIVE_ENGINE, "the only engine is EGL_CORE_NATIVE_ENGINE")?;
    check_current_surfaces()?;
    current::inspect(|current| {
        let surfaces = current.draw().into_iter().chain(current.read()).map(|lease| &lease.surface);
        for surface in surfaces.filter(|surface| matches!(surface.backing, Backing::Pixmap(_))) {
            surface.frame.lock().is_open = false;
            gles::with_current(gles::Context::drawables_changed);
        }
    });
    Ok(())
}
