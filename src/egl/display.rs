//! Displays. One is never freed, so finding it takes no lock and no reference count.

use std::ffi::c_void;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, Ordering};

use super::handle::Owner;
use super::{Code, Result};

type Slot = OnceLock<Box<Display>>;

/// A display's handle is the address of its slot, which no other vendor's handle can equal.
static SLOTS: [Slot; 4096] = [const { OnceLock::new() }; 4096];

pub struct Display {
    id: Owner,
    /// Counts initializations and terminations, so it is odd while the display is initialized.
    epoch: AtomicU32,
}

impl Display {
    /// The display that `handle` names, initialized or not.
    #[inline]
    pub fn get(handle: *mut c_void) -> Result<&'static Self> {
        let offset = handle.addr().wrapping_sub(SLOTS.as_ptr().addr());
        let slot = SLOTS.get(offset / size_of::<Slot>()).filter(|_| offset.is_multiple_of(size_of::<Slot>()));
        match slot.and_then(OnceLock::get) {
            Some(display) => Ok(display),
            None => Err(Code::BadDisplay.because("the handle names no display")),
        }
    }

    #[inline]
    pub fn initialized(handle: *mut c_void) -> Result<&'static Self> {
        let display = Self::get(handle)?;
        Code::NotInitialized.unless(display.epoch() % 2 == 1, "the display is not initialized")?;
        Ok(display)
    }

    /// What the handle tables know this display by.
    #[inline]
    pub fn id(&self) -> Owner {
        self.id
    }

    #[inline]
    pub fn epoch(&self) -> u32 {
        self.epoch.load(Ordering::Acquire)
    }
}
