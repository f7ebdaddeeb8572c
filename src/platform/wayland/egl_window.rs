//! The driver's side of `wl_egl_window`, the structure that libwayland-egl shares with every EGL.

use std::ffi::{c_int, c_void};
use std::mem::offset_of;
use std::sync::Arc;

use parking_lot::Mutex;
use wayland_sys::client::wl_proxy;

use crate::platform::{Error, Result, probe};

/// Version 3 of the layout. Later versions only add to its end.
#[repr(C)]
struct Raw {
    version: isize,
    size: [c_int; 2],
    offset: [c_int; 2],
    attached_size: [c_int; 2],
    driver_private: *const Mutex<State>,
    resize_callback: Option<unsafe extern "C" fn(*mut Raw, *const Mutex<State>)>,
    destroy_callback: Option<unsafe extern "C" fn(*const Mutex<State>)>,
    surface: *mut wl_proxy,
}

/// What the callbacks tell us. A program may resize on one thread while it draws on another.
struct State {
    /// Null once the program has destroyed the window.
    raw: *mut Raw,
    size: [c_int; 2],
    offset: [c_int; 2],
}

// SAFETY: `raw` is followed only under the lock, which the window's destruction takes too.
unsafe impl Send for State {}

pub(super) struct EglWindow {
    state: Arc<Mutex<State>>,
    surface: usize,
}

impl EglWindow {
    /// # Safety
    ///
    /// If `native` looks like a `wl_egl_window`, it is one.
    pub(super) unsafe fn attach(native: *mut c_void) -> Result<Self> {
        let word = |offset| probe::read::<usize>(native.wrapping_byte_add(offset));
        // Before there were versions, the first word was a pointer.
        let surface = word(offset_of!(Raw, surface))
            .filter(|&surface| probe::read::<usize>(surface as *const c_void).is_some())
            .filter(|_| matches!(word(offset_of!(Raw, version)), Some(3..256)))
            .ok_or(Error::Window("the pointer is not a wl_egl_window"))?;
        let raw = native.cast::<Raw>();
        // SAFETY: the caller's promise. `drop` takes the callbacks away again before the state is freed.
        unsafe {
            if !(*raw).driver_private.is_null() {
                return Err(Error::InUse);
            }
            let state = Arc::new(Mutex::new(State { raw, size: (*raw).size, offset: [0; 2] }));
            (*raw).driver_private = Arc::as_ptr(&state);
            (*raw).resize_callback = Some(resized);
            (*raw).destroy_callback = Some(destroyed);
            Ok(Self { state, surface })
        }
    }

    pub(super) fn surface(&self) -> *mut wl_proxy {
        self.surface as *mut wl_proxy
    }

    pub(super) fn size(&self) -> Result<[u32; 2]> {
        let state = self.state.lock();
        if state.raw.is_null() { Err(Error::WINDOW_GONE) } else { Ok(state.size.map(|side| side.max(1) as u32)) }
    }

    /// Records the size of the buffer about to be attached, and returns how far the program asked to move it.
    pub(super) fn attached(&self, size: [u32; 2]) -> Result<[i32; 2]> {
        let mut state = self.state.lock();
        if state.raw.is_null() {
            return Err(Error::WINDOW_GONE);
        }
        // SAFETY: the window lives for as long as we hold the lock.
        unsafe { (*state.raw).attached_size = size.map(|side| side as c_int) };
        // A move goes with the first frame of the size that was asked for with it.
        let is_resized = state.size.map(|side| side as u32) == size;
        Ok(if is_resized { std::mem::take(&mut state.offset) } else { [0; 2] })
    }
}

impl Drop for EglWindow {
    fn drop(&mut self) {
        let state = self.state.lock();
        // SAFETY: the window is null, or lives for as long as we hold the lock.
        if let Some(raw) = unsafe { state.raw.as_mut() } {
            raw.driver_private = std::ptr::null();
            raw.resize_callback = None;
            raw.destroy_callback = None;
        }
    }
}

unsafe extern "C" fn resized(raw: *mut Raw, state: *const Mutex<State>) {
    // SAFETY: libwayland-egl passes the window, and the `driver_private` that `attach` set.
    let (mut state, size, offset) = unsafe { ((*state).lock(), (*raw).size, (*raw).offset) };
    state.size = size;
    state.offset = offset;
}

unsafe extern "C" fn destroyed(state: *const Mutex<State>) {
    // SAFETY: libwayland-egl passes the `driver_private` that `attach` set.
    unsafe { &*state }.lock().raw = std::ptr::null_mut();
}
