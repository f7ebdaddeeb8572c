//! Surfaces (EGL 1.5, 3.5). Each renders into images of its own, whatever shows them afterwards.

mod frame;
mod lease;
mod options;
mod pixmap;
mod query;
mod stream;
mod swap;
mod texture;

use std::ffi::c_void;
use std::sync::Arc;

use parking_lot::Mutex;

use super::config::SurfaceTypes;
use super::handle::{Handle, Kind, Table};
use super::{Attributes, Code, Config, Display, Error, Result, Session, current, token};
use crate::format::Format;
use crate::platform::{NativeDisplay, Pixmap, Window};
use crate::render::Gpu;
use crate::stream::Stream;
use frame::Frame;
pub use lease::Lease;
use options::Options;
pub use swap::{set_swap_interval, wait_client, wait_native};

static SURFACES: Table<Arc<Surface>> = Table::new(Kind::Surface);

/// Where a surface's pixels end up.
enum Backing {
    Window(Box<Window>),
    Pbuffer,
    /// `None` once the surface is destroyed.
    Pixmap(Mutex<Option<Pixmap>>),
    Stream(Arc<Stream>),
}

/// How the program names a window or a pixmap.
#[derive(Clone, Copy)]
pub enum Native {
    /// As `eglCreateWindowSurface` does.
    Value(usize),
    /// As `eglCreatePlatformWindowSurface` does.
    Pointer(*mut c_void),
}

impl Native {
    fn value(self, display: &NativeDisplay) -> usize {
        match self {
            Self::Value(value) => value,
            Self::Pointer(pointer) => display.drawable_at(pointer),
        }
    }
}

pub struct Surface {
    pub config: Config,
    gpu: Arc<Gpu>,
    /// The config's format, in the surface's colour space.
    color: Format,
    options: Options,
    backing: Backing,
    frame: Mutex<Frame>,
    tenancy: Mutex<lease::Tenancy>,
}

fn bad_surface() -> Error {
    Code::BadSurface.because("the handle names no surface of this display")
}

impl Surface {
    /// # Safety
    /// `native` is a window of the display's platform, or plainly none.
    pub unsafe fn window(display: &Display, config: *mut c_void, native: Native, list: Attributes) -> Result<Handle> {
        let has_none = matches!(display.session()?.native, NativeDisplay::Headless);
        Code::BadNativeWindow.unless(!has_none, "this display has no window system")?;
        Self::create(display, config, SurfaceTypes::WINDOW, list, |session, _, color| {
            // SAFETY: the caller's promise.
            let window = unsafe { Window::new(&session.gpu, &session.native, native.value(&session.native), color) }?;
            Ok((Backing::Window(Box::new(window)), [0, 0]))
        })
    }

    pub fn pbuffer(display: &Display, config: *mut c_void, list: Attributes) -> Result<Handle> {
        Self::create(display, config, SurfaceTypes::PBUFFER, list, |_, options, _| Ok((Backing::Pbuffer, options.size)))
    }

    pub fn pixmap(display: &Display, config: *mut c_void, native: Native, list: Attributes) -> Result<Handle> {
        let session = display.session()?;
        match session.native {
            NativeDisplay::Wayland(_) => return Err(Code::BadParameter.because("Wayland has no pixmaps")),
            _ => Code::BadNativePixmap.unless(session.native.has_pixmaps(), "this display has no pixmaps")?,
        }
        Self::create(display, config, SurfaceTypes::PIXMAP, list, |session, _, color| {
            let mut pixmap = Pixmap::new(&session.native, native.value(&session.native))?;
            Code::BadMatch.unless(pixmap.matches(color), "the pixmap's depth does not suit the config")?;
            pixmap.claim()?;
            let size = pixmap.size();
            Ok((Backing::Pixmap(Mutex::new(Some(pixmap))), size))
        })
    }

    /// `open` gives the backing, and the size unless that follows a window.
    fn create(
        display: &Display,
        config: *mut c_void,
        kind: SurfaceTypes,
        list: Attributes,
        open: impl FnOnce(&Session, &Options, Format) -> Result<(Backing, [u32; 2])>,
    ) -> Result<Handle> {
        let session = display.session()?;
        let config = session.configs.get(config)?;
        Code::BadMatch
            .unless(config.surface_types.contains(kind), "the config does not support this kind of surface")?;
        let options = Options::parse(&config, kind, list)?;
        let color = options.color(&config, &session.gpu)?;
        let color = if kind.contains(SurfaceTypes::WINDOW) { Window::frame_format(color) } else { color };
        let (backing, size) = open(&session, &options, color)?;
        Code::BadAlloc.unless(size.iter().all(|&side| side <= config.max_size), "the surface is too large")?;

        let (gpu, frame) = (session.gpu.clone(), Mutex::new(Frame::new(size, &options)));
        let surface = Self { config, gpu, color, options, backing, frame, tenancy: Mutex::default() };
        if !surface.is_window() {
            // So that a lack of memory is this call's error.
            surface.allocate(&mut surface.frame.lock())?;
        }
        Ok(SURFACES.insert(display.id(), Arc::new(surface)))
    }

    #[inline]
    pub fn get(display: &Display, handle: Handle) -> Result<Arc<Self>> {
        SURFACES.get(display.id(), handle).ok_or_else(bad_surface)
    }

    pub fn destroy(display: &Display, handle: Handle) -> Result<()> {
        SURFACES.remove(display.id(), handle).ok_or_else(bad_surface)?.close();
        Ok(())
    }

    /// A current surface keeps its images, but lets go of the window system, which the program may close at once.
    fn close(&self) {
        match &self.backing {
            Backing::Window(window) => window.close(),
            Backing::Pixmap(pixmap) => *pixmap.lock() = None,
            Backing::Stream(stream) => stream.disconnect(),
            Backing::Pbuffer => {}
        }
    }

    fn is_window(&self) -> bool {
        matches!(self.backing, Backing::Window(_))
    }

    fn is_current_draw(&self) -> bool {
        current::inspect(|current| current.draw().is_some_and(|lease| std::ptr::eq(&*lease.surface, self)))
            == Some(true)
    }

    /// The buffer that a context really draws to.
    pub(super) fn render_buffer(&self) -> u32 {
        if matches!(self.backing, Backing::Pixmap(_)) { token::SINGLE_BUFFER } else { token::BACK_BUFFER }
    }

    #[inline]
    pub(super) fn check_device(&self) -> Result<()> {
        Code::ContextLost.unless(!self.gpu.device().is_lost(), "the Vulkan device was lost")
    }
}

pub(super) fn destroy_all(display: &Display) {
    SURFACES.drain(display.id()).iter().for_each(|surface| surface.close());
}
