//! Window systems: their displays, windows and pixmaps, and the swapchain that shows a frame.
//!
//! Every window system's library is opened at run time, so nothing here is conditional on the target.

mod metal;
mod pixmap;
mod probe;
mod swapchain;
mod wayland;
mod window;
mod x11;

use std::ffi::c_void;
use std::ptr::NonNull;
use std::sync::Arc;

pub use pixmap::Pixmap;
pub use probe::detect;
pub use window::Window;

use crate::{render, vulkan};

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    /// The native display is not valid, or cannot be reached.
    #[error("{0}")]
    Display(String),
    /// `EGL_BAD_NATIVE_WINDOW`.
    #[error("{0}")]
    Window(&'static str),
    /// `EGL_BAD_NATIVE_PIXMAP`.
    #[error("{0}")]
    Pixmap(&'static str),
    /// `EGL_BAD_MATCH`.
    #[error("{0}")]
    Mismatch(&'static str),
    /// `EGL_BAD_ALLOC`.
    #[error("the native window or pixmap already has a surface")]
    InUse,
    /// `EGL_BAD_SURFACE`.
    #[error("the surface was destroyed")]
    Closed,
    #[error(transparent)]
    Device(vulkan::Error),
}

impl Error {
    const WINDOW_GONE: Self = Self::Window("the native window does not exist, or its server has gone away");
}

impl From<vulkan::Error> for Error {
    fn from(error: vulkan::Error) -> Self {
        match error {
            vulkan::Error::SurfaceLost => Self::WINDOW_GONE,
            vulkan::Error::Call(ash::vk::Result::ERROR_NATIVE_WINDOW_IN_USE_KHR) => Self::InUse,
            other => Self::Device(other),
        }
    }
}

impl From<render::Error> for Error {
    fn from(error: render::Error) -> Self {
        match error {
            render::Error::Device(error) => error.into(),
            render::Error::Pending(_) => unreachable!("copying an image needs no result from the GPU"),
        }
    }
}

/// What a native display pointer points to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// `EGL_DEFAULT_DISPLAY`, with no platform named: Metal on macOS, else X11 if it answers, else no window system.
    Default,
    Headless,
    Xlib,
    Xcb,
    Wayland,
}

/// An X11 visual, as `EGL_NATIVE_VISUAL_ID` and `EGL_NATIVE_VISUAL_TYPE` report it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Visual {
    pub id: u32,
    pub class: u32,
}

/// An open connection to a window system.
#[derive(Clone)]
pub enum NativeDisplay {
    Headless,
    X11(Arc<x11::Display>),
    Wayland(Arc<wayland::Display>),
    Metal,
}

impl NativeDisplay {
    /// Borrows the caller's connection, or makes one if `native` is null. Only X11 has screens.
    ///
    /// # Safety
    ///
    /// If `native` is a display of this kind, it stays open while the result, or anything made from it, is in use.
    pub unsafe fn open(kind: Kind, native: *mut c_void, screen: Option<usize>) -> Result<Self> {
        let x11 = |display| Self::X11(Arc::new(display));
        // SAFETY: each constructor checks the pointer as far as can be done, and the caller keeps the display open.
        unsafe {
            match (kind, NonNull::new(native)) {
                (Kind::Headless, _) => Ok(Self::Headless),
                (Kind::Default, _) if cfg!(target_vendor = "apple") => Ok(Self::Metal),
                (Kind::Default, _) => Ok(x11::Display::connect(kind, screen).map(x11).unwrap_or_else(|error| {
                    log::info!("the default display has no windows: {error}");
                    Self::Headless
                })),
                (Kind::Xlib | Kind::Xcb, None) => x11::Display::connect(kind, screen).map(x11),
                (Kind::Xlib, Some(native)) => x11::Display::from_xlib(native, screen).map(x11),
                (Kind::Xcb, Some(native)) => x11::Display::from_xcb(kind, native, screen).map(x11),
                (Kind::Wayland, native) => Ok(Self::Wayland(Arc::new(wayland::Display::open(native)?))),
            }
        }
    }

    /// Whether this adapter can show frames here, so that configs may have `EGL_WINDOW_BIT`.
    pub fn has_windows(&self, instance: &vulkan::Instance, adapter: &vulkan::Adapter) -> bool {
        let extension = match self {
            Self::Headless => return false,
            Self::X11(_) => ash::khr::xcb_surface::NAME,
            Self::Wayland(_) => ash::khr::wayland_surface::NAME,
            Self::Metal => ash::ext::metal_surface::NAME,
        };
        instance.has_extension(extension) && adapter.has_extension(ash::khr::swapchain::NAME)
    }

    pub fn has_pixmaps(&self) -> bool {
        matches!(self, Self::X11(_))
    }

    /// The visual for windows: of depth 32 if `transparent`, else opaque. Frames of every format convert to either.
    pub fn visual(&self, transparent: bool) -> Option<Visual> {
        match self {
            Self::X11(display) => display.visual(transparent),
            _ => None,
        }
    }

    /// Turns the pointer given to `eglCreatePlatform*Surface` into the value that `eglCreate*Surface` takes. A pointer
    /// that cannot be read gives 0, which names nothing.
    pub fn drawable_at(&self, pointer: *mut c_void) -> usize {
        match self {
            Self::X11(display) => display.drawable_at(pointer).unwrap_or(0),
            _ => pointer.addr(),
        }
    }
}
