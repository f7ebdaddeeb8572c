//! An Xlib window for the two programs, without the build time of a windowing crate.

use std::ffi::c_ulong;
use std::ptr::{NonNull, null};

use raw_window_handle::{DisplayHandle, HandleError, HasDisplayHandle, RawDisplayHandle, RawWindowHandle};
use raw_window_handle::{XlibDisplayHandle, XlibWindowHandle};

pub const SIDE: u32 = 256;

#[derive(Clone, Copy, Debug)]
pub struct Window {
    display: usize,
    id: c_ulong,
}

impl Window {
    /// Opens a window at the screen's corner, for the rest of the process.
    pub fn open() -> Self {
        let xlib = Box::leak(Box::new(x11_dl::xlib::Xlib::open().expect("Xlib")));
        // SAFETY: the display is checked, and never closed.
        unsafe {
            let display = (xlib.XOpenDisplay)(null());
            assert!(!display.is_null(), "no X server");
            let id = (xlib.XCreateSimpleWindow)(display, (xlib.XDefaultRootWindow)(display), 0, 0, SIDE, SIDE, 0, 0, 0);
            (xlib.XMapWindow)(display, id);
            (xlib.XSync)(display, 0);
            Self { display: display as usize, id }
        }
    }

    pub fn raw_display(self) -> RawDisplayHandle {
        XlibDisplayHandle::new(NonNull::new(self.display as *mut _), 0).into()
    }

    pub fn raw_window(self) -> RawWindowHandle {
        XlibWindowHandle::new(self.id).into()
    }
}

impl HasDisplayHandle for Window {
    fn display_handle(&self) -> Result<DisplayHandle<'_>, HandleError> {
        // SAFETY: the display is never closed.
        Ok(unsafe { DisplayHandle::borrow_raw(self.raw_display()) })
    }
}

pub fn wait_for_next_frame() {
    std::thread::sleep(std::time::Duration::from_millis(20));
}
