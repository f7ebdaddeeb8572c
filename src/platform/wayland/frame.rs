//! Paces frames by `wl_surface.frame` callbacks.
//!
//! A FIFO swapchain would wait for the same callback inside `vkQueuePresentKHR`, with the Vulkan queue locked, and a
//! hidden window never gets one. Waiting here stalls only the thread that swaps.

use std::ffi::c_void;
use std::io::{self, ErrorKind};
use std::ptr::{NonNull, null_mut};
use std::sync::Arc;
use std::time::Duration;

use wayland_sys::client::{wl_event_queue, wl_proxy};
use wayland_sys::common::{wl_argument, wl_interface};

use super::Display;
use crate::platform::{Error, Result, probe};
use crate::vulkan;

const SURFACE_FRAME: u32 = 3;
const SURFACE_OFFSET: u32 = 10;
const SURFACE_OFFSET_SINCE: u32 = 5;

pub(super) struct FrameClock {
    display: Arc<Display>,
    /// Private, so that we neither run the program's handlers nor need it to run ours.
    queue: *mut wl_event_queue,
    /// The program's surface, wrapped so that the objects made through it join `queue`.
    surface: *mut wl_proxy,
    callback_interface: *const wl_interface,
    /// The callback of the last paced frame, until it fires.
    pending: Option<NonNull<wl_proxy>>,
}

// SAFETY: libwayland-client locks the display in each call, and only the owner of this value dispatches its queue.
unsafe impl Send for FrameClock {}

static LISTENER: [unsafe extern "C" fn(*mut c_void, *mut wl_proxy, u32); 1] = [done];

/// Marks the callback as fired, in its own user data.
unsafe extern "C" fn done(_: *mut c_void, callback: *mut wl_proxy, _time: u32) {
    let client = wayland_sys::client::wayland_client_handle();
    // SAFETY: libwayland-client passes a live proxy.
    unsafe { (client.wl_proxy_set_user_data)(callback, callback.cast()) }
}

impl FrameClock {
    /// # Safety
    ///
    /// `surface` is a `wl_surface` of `display`.
    pub(super) unsafe fn new(display: &Arc<Display>, surface: *mut wl_proxy) -> Result<Self> {
        let client = display.client;
        let callback_interface = probe::loaded_symbol(c"libwayland-client.so.0", c"wl_callback_interface")
            .ok_or_else(|| Error::Display("libwayland-client.so.0 lacks wl_callback_interface".into()))?
            .cast();
        // SAFETY: the caller's promise. `drop` frees whichever of the two was made.
        unsafe {
            let queue = (client.wl_display_create_queue)(display.raw);
            let surface = (client.wl_proxy_create_wrapper)(surface);
            let clock = Self { display: display.clone(), queue, surface, callback_interface, pending: None };
            if queue.is_null() || surface.is_null() {
                return Err(vulkan::Error::OutOfMemory.into());
            }
            (client.wl_proxy_set_queue)(surface, queue);
            Ok(clock)
        }
    }

    /// Sends the requests that take effect with the next commit.
    pub(super) fn prepare_commit(&mut self, offset: [i32; 2], paced: bool) {
        self.cancel();
        let client = self.display.client;
        // SAFETY: the arguments match the two requests' signatures, and the listener matches `wl_callback`.
        unsafe {
            if offset != [0; 2] && (client.wl_proxy_get_version)(self.surface) >= SURFACE_OFFSET_SINCE {
                let mut arguments = offset.map(|i| wl_argument { i });
                (client.wl_proxy_marshal_array)(self.surface, SURFACE_OFFSET, arguments.as_mut_ptr());
            }
            if paced {
                let (make, mut new_id) = (*client.wl_proxy_marshal_array_constructor, wl_argument { n: 0 });
                self.pending = NonNull::new(make(self.surface, SURFACE_FRAME, &mut new_id, self.callback_interface));
            }
            if let Some(callback) = self.pending {
                (client.wl_proxy_add_listener)(callback.as_ptr(), LISTENER.as_ptr().cast_mut().cast(), null_mut());
            }
        }
    }

    /// Forgets the last frame's callback.
    pub(super) fn cancel(&mut self) {
        if let Some(callback) = self.pending.take() {
            // SAFETY: the proxy is ours, and is not used again.
            unsafe { (self.display.client.wl_proxy_destroy)(callback.as_ptr()) }
        }
    }

    /// Whether the compositor wants another frame. Waits for one batch of events, or until the timeout.
    pub(super) fn wait(&mut self, timeout: Duration) -> Result<bool> {
        if self.has_fired()? {
            return Ok(true);
        }
        self.read_events(timeout)?;
        self.has_fired()
    }

    fn has_fired(&self) -> Result<bool> {
        let Display { client, raw, .. } = *self.display;
        // SAFETY: the display, the queue and the callback are alive.
        unsafe {
            if (client.wl_display_dispatch_queue_pending)(raw, self.queue) < 0 {
                return Err(Error::WINDOW_GONE);
            }
            Ok(self.pending.is_none_or(|callback| !(client.wl_proxy_get_user_data)(callback.as_ptr()).is_null()))
        }
    }

    /// Takes part in libwayland's protocol for sharing the socket with the program's other threads.
    fn read_events(&self, timeout: Duration) -> Result<()> {
        let Display { client, raw, .. } = *self.display;
        // SAFETY: the display and the queue are alive, and a prepared read is always made or cancelled.
        unsafe {
            if (client.wl_display_prepare_read_queue)(raw, self.queue) != 0 {
                return Ok(());
            }
            let is_full =
                (client.wl_display_flush)(raw) < 0 && io::Error::last_os_error().kind() == ErrorKind::WouldBlock;
            let events = if is_full { libc::POLLIN | libc::POLLOUT } else { libc::POLLIN };
            let mut socket = libc::pollfd { fd: (client.wl_display_get_fd)(raw), events, revents: 0 };
            libc::poll(&mut socket, 1, timeout.as_millis() as i32);
            if socket.revents & !libc::POLLOUT == 0 {
                (client.wl_display_cancel_read)(raw);
            } else if (client.wl_display_read_events)(raw) < 0 {
                return Err(Error::WINDOW_GONE);
            }
        }
        Ok(())
    }
}

impl Drop for FrameClock {
    fn drop(&mut self) {
        self.cancel();
        let client = self.display.client;
        // SAFETY: both are ours, and the queue goes after its last proxy.
        unsafe {
            if !self.surface.is_null() {
                (client.wl_proxy_wrapper_destroy)(self.surface);
            }
            if !self.queue.is_null() {
                (client.wl_event_queue_destroy)(self.queue);
            }
        }
    }
}
