//! Wayland. The program owns the `wl_surface`, and passes it inside a `wl_egl_window`.

mod egl_window;
mod frame;

use std::ffi::c_void;
use std::ptr::NonNull;
use std::sync::Arc;
use std::time::Duration;

use ash::vk;
use parking_lot::Mutex;
use wayland_sys::client::{WaylandClient, wayland_client_option, wl_display};

use self::egl_window::EglWindow;
use self::frame::FrameClock;
use super::window::NativeWindow;
use super::{Error, Kind, Result, probe};
use crate::vulkan::Instance;

pub struct Display {
    client: &'static WaylandClient,
    raw: *mut wl_display,
    owned: bool,
}

// SAFETY: libwayland-client locks the display in each call.
unsafe impl Send for Display {}
// SAFETY: as above.
unsafe impl Sync for Display {}

impl Display {
    /// Borrows a connection, or makes one to the compositor that `WAYLAND_DISPLAY` names.
    ///
    /// # Safety
    ///
    /// If `native` is a `wl_display`, it outlives the result.
    pub(super) unsafe fn open(native: Option<NonNull<c_void>>) -> Result<Self> {
        let failure = |reason| Error::Display(format!("cannot use the Wayland display: {reason}"));
        let client = wayland_client_option().ok_or_else(|| failure("libwayland-client.so.0 is missing"))?;
        let raw = match native.map(NonNull::as_ptr) {
            Some(native) if probe::detect(native) == Some(Kind::Wayland) => native.cast(),
            Some(_) => return Err(failure("the pointer is not a wl_display")),
            // SAFETY: a null name asks for the default socket.
            None => unsafe { (client.wl_display_connect)(std::ptr::null()) },
        };
        if raw.is_null() {
            return Err(failure("no compositor answers at WAYLAND_DISPLAY"));
        }
        Ok(Self { client, raw, owned: native.is_none() })
    }
}

impl Drop for Display {
    fn drop(&mut self) {
        if self.owned {
            // SAFETY: the connection is ours, and each window holds a reference to `self`.
            unsafe { (self.client.wl_display_disconnect)(self.raw) }
        }
    }
}

pub(super) struct Window {
    display: Arc<Display>,
    native: EglWindow,
    /// Only the thread that presents takes this lock.
    clock: Mutex<FrameClock>,
}

impl Window {
    /// # Safety
    ///
    /// If `native` looks like a `wl_egl_window`, it is one, and its surface belongs to `display`.
    pub(super) unsafe fn new(display: &Arc<Display>, native: usize) -> Result<Self> {
        // SAFETY: the caller's promise.
        let native = unsafe { EglWindow::attach(native as *mut c_void) }?;
        // SAFETY: as above.
        let clock = unsafe { FrameClock::new(display, native.surface()) }?;
        Ok(Self { display: display.clone(), native, clock: Mutex::new(clock) })
    }
}

impl NativeWindow for Window {
    fn create_surface(&self, instance: &Instance) -> ash::prelude::VkResult<vk::SurfaceKHR> {
        let info = vk::WaylandSurfaceCreateInfoKHR::default()
            .display(self.display.raw.cast())
            .surface(self.native.surface().cast());
        let functions = ash::khr::wayland_surface::Instance::new(&instance.entry, &instance.raw);
        // SAFETY: the extension is enabled, and the caller of `new` vouched for the surface.
        unsafe { functions.create_wayland_surface(&info, None) }
    }

    fn size(&self) -> Result<Option<[u32; 2]>> {
        self.native.size().map(Some)
    }

    fn exists(&self) -> bool {
        self.native.size().is_ok()
    }

    fn commits(&self) -> bool {
        true
    }

    fn wait_for_turn(&self, timeout: Duration) -> Result<bool> {
        self.native.size()?;
        self.clock.lock().wait(timeout)
    }

    fn prepare_commit(&self, size: [u32; 2], paced: bool) -> Result<()> {
        let offset = self.native.attached(size)?;
        self.clock.lock().prepare_commit(offset, paced);
        Ok(())
    }

    fn commit_failed(&self) {
        self.clock.lock().cancel();
    }
}
