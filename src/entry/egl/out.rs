//! Places for results.

use super::EGLint;
use crate::egl::{Code, Result};

/// A pointer argument that a result is written to. Only C makes one, and it promises null or a writable place.
#[repr(transparent)]
pub struct Out<T>(*mut T);

impl<T> Out<T> {
    pub fn is_null(&self) -> bool {
        self.0.is_null()
    }

    /// Writes a result that the program need not ask for.
    #[inline]
    pub fn offer(self, value: T) {
        if !self.is_null() {
            // SAFETY: the type's promise.
            unsafe { self.0.write(value) };
        }
    }

    /// Writes a result that the program must give room for.
    #[inline]
    pub fn set(self, value: T) -> Result<()> {
        Code::BadParameter.unless(!self.is_null(), "the pointer for the result is null")?;
        self.offer(value);
        Ok(())
    }

    /// Writes an array that the program need not ask for.
    ///
    /// # Safety
    /// Unless it is null, this points to a place for each of the `items`.
    pub unsafe fn offer_all(self, items: impl Iterator<Item = T>) {
        if !self.is_null() {
            // SAFETY: the caller's promise.
            items.enumerate().for_each(|(index, item)| unsafe { self.0.add(index).write(item) });
        }
    }

    /// Writes as many `items` as fit, and their `count`. A null array asks how many there are.
    ///
    /// # Safety
    /// Unless it is null, this points to `room` places.
    pub unsafe fn fill(self, room: EGLint, count: Out<EGLint>, items: impl ExactSizeIterator<Item = T>) -> Result<()> {
        let wanted = if self.is_null() { items.len() } else { items.len().min(room.max(0) as usize) };
        count.set(wanted as EGLint)?;
        // SAFETY: the caller's promise.
        unsafe { self.offer_all(items.take(wanted)) };
        Ok(())
    }
}
