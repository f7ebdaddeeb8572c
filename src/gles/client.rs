//! The caller's memory.
//!
//! Only an entry point makes one of these pointers, on its caller's promise that it is null or covers what the
//! specification has that command access. Commands ask for no more than that.

use std::borrow::Cow;
use std::ffi::CStr;
use std::slice;

use super::error::{Result, ensure};
use super::value::{Scalar, Values};
use crate::render::ClientMemory;

/// An array that a command reads.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Input<T>(*const T);

/// An array that a command writes. Writes to null are dropped.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Output<T>(*mut T);

impl<T: Copy> Input<T> {
    pub fn is_null(self) -> bool {
        self.0.is_null()
    }

    /// The pointer as a number, which is an offset where a buffer is bound.
    pub fn address(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub fn slice<'call>(self, length: usize) -> Result<&'call [T]> {
        if length == 0 {
            return Ok(&[]);
        }
        ensure!(!self.is_null() && self.0.is_aligned(), InvalidValue, "a pointer is null or misaligned");
        ensure!(length <= isize::MAX as usize / size_of::<T>(), InvalidValue, "the data is larger than memory");
        // SAFETY: the pointer is aligned, and covers what the command reads.
        Ok(unsafe { slice::from_raw_parts(self.0, length) })
    }

    pub fn first(self) -> Result<T> {
        Ok(self.slice(1)?[0])
    }

    pub fn array<const N: usize>(self) -> Result<[T; N]> {
        let values = self.slice(N)?;
        Ok(std::array::from_fn(|index| values[index]))
    }
}

impl Input<u8> {
    /// A string of `length` bytes, or up to its NUL if `length` is negative.
    pub fn bytes<'call>(self, length: i32) -> Result<&'call [u8]> {
        if let Ok(length) = usize::try_from(length) {
            return self.slice(length);
        }
        ensure!(!self.is_null(), InvalidValue, "a string is null");
        // SAFETY: a string without a length ends in NUL.
        Ok(unsafe { CStr::from_ptr(self.0.cast()) }.to_bytes())
    }

    pub fn text<'call>(self) -> Result<Cow<'call, str>> {
        self.bytes(-1).map(String::from_utf8_lossy)
    }

    /// The memory of a vertex or index array, which draws read.
    pub(super) fn memory(self) -> ClientMemory {
        // SAFETY: the caller keeps an array valid for each draw that uses it.
        unsafe { ClientMemory::new(self.0) }
    }
}

impl<T: Copy> Output<T> {
    pub fn is_null(self) -> bool {
        self.0.is_null()
    }

    /// The pointer as a number, which is an offset where a buffer is bound.
    pub fn address(self) -> usize {
        self.0 as usize
    }

    pub fn set(self, value: T) {
        self.set_at(0, value);
    }

    pub fn set_at(self, index: usize, value: T) {
        if !self.is_null() {
            // SAFETY: the pointer covers what the command writes.
            unsafe { self.0.add(index).write_unaligned(value) }
        }
    }

    /// Writes all the values, and returns their number.
    pub fn fill(self, values: impl IntoIterator<Item = T>) -> usize {
        values.into_iter().enumerate().map(|(index, value)| self.set_at(index, value)).count()
    }
}

impl<T: Scalar> Output<T> {
    /// Writes the answer to a query.
    pub fn answer(self, values: impl Into<Values>) {
        self.fill(values.into().0.into_iter().map(T::from_value));
    }

    /// Writes as much of an answer as `capacity` values hold, and returns their number.
    pub fn answer_up_to(self, capacity: u32, values: impl Into<Values>) -> usize {
        self.fill(values.into().0.into_iter().take(capacity as usize).map(T::from_value))
    }

    /// Writes an answer whole, or fails if `capacity` bytes do not hold it.
    pub fn answer_within(self, capacity: i32, values: Values) -> Result {
        let size = values.0.len() * size_of::<T>();
        ensure!(size as i64 <= capacity.into(), InvalidOperation, "the answer takes {size} bytes, not {capacity}");
        self.answer(values);
        Ok(())
    }
}

impl Output<u8> {
    pub(super) fn bytes<'call>(self, length: usize) -> Result<&'call mut [u8]> {
        ensure!(!self.is_null(), InvalidValue, "the destination is null");
        ensure!(length <= isize::MAX as usize, InvalidValue, "the data is larger than memory");
        // SAFETY: the pointer covers what the command writes, and nothing else refers to it during the call.
        Ok(unsafe { slice::from_raw_parts_mut(self.0, length) })
    }
}

/// The three arguments through which a command returns a string.
#[derive(Clone, Copy)]
pub struct TextOutput(pub u32, pub Output<i32>, pub Output<u8>);

impl TextOutput {
    /// Writes as much as fits before a NUL, and the length of that.
    pub fn write(self, text: impl AsRef<[u8]>) {
        let Self(capacity, length, characters) = self;
        let Some(room) = (capacity as usize).checked_sub(1) else { return length.set(0) };
        let written = characters.fill(text.as_ref().iter().copied().take(room));
        characters.set_at(written, 0);
        length.set(written as i32);
    }
}

/// The length that queries report for a string: with its NUL, or 0 if it is empty.
pub(super) fn reported_length(text: impl AsRef<[u8]>) -> usize {
    match text.as_ref().len() {
        0 => 0,
        length => length + 1,
    }
}
