//! Attribute lists, in both of their C forms.

use std::marker::PhantomData;

use super::{Code, Error, Result, token};

/// One name and its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Attribute {
    pub name: u32,
    pub value: isize,
}

impl Attribute {
    /// The value as a token. One that is too wide for a token equals none.
    pub fn token(self) -> u32 {
        u32::try_from(self.value).unwrap_or(u32::MAX)
    }

    pub fn boolean(self) -> Result<bool> {
        self.one_of(&[(token::FALSE, false), (token::TRUE, true)])
    }

    /// The meaning that `choices` gives to the value.
    pub fn one_of<T: Copy>(self, choices: &[(u32, T)]) -> Result<T> {
        let choice = choices.iter().find(|(token, _)| *token == self.token());
        choice.map(|&(_, meaning)| meaning).ok_or_else(|| self.bad_value())
    }

    /// `EGL_BAD_ATTRIBUTE`, for a name that the call does not take.
    pub fn unknown(self) -> Error {
        Error::unknown_attribute(self.name)
    }

    /// `EGL_BAD_ATTRIBUTE`, for a value that the name does not take.
    pub fn bad_value(self) -> Error {
        Code::BadAttribute.because(format!("{:#x} is not a value of attribute {:#06x}", self.value, self.name))
    }
}

/// A program's list. It is an iterator: copy it to go through it twice.
///
/// It reads no further than it is asked to, as some programs leave a list unfinished after an invalid name.
#[derive(Clone, Copy, Debug)]
pub struct Attributes<'a> {
    /// Null in an empty list.
    next: *const u8,
    wide: bool,
    list: PhantomData<&'a [u8]>,
}

impl Attributes<'_> {
    /// A list of `EGLAttrib`.
    ///
    /// # Safety
    /// `list` is null, or holds pairs up to an `EGL_NONE` and outlives the result.
    pub unsafe fn from_raw(list: *const isize) -> Self {
        Self { next: list.cast(), wide: true, list: PhantomData }
    }

    /// A list of `EGLint`.
    ///
    /// # Safety
    /// As for [`Self::from_raw`].
    pub unsafe fn from_ints(list: *const i32) -> Self {
        Self { next: list.cast(), wide: false, list: PhantomData }
    }

    /// # Safety
    /// The list has not ended.
    #[inline]
    unsafe fn take_word(&mut self) -> isize {
        let word = self.next;
        self.next = word.wrapping_add(if self.wide { size_of::<isize>() } else { size_of::<i32>() });
        // SAFETY: the caller's promise, and that of the constructor.
        unsafe { if self.wide { word.cast::<isize>().read() } else { word.cast::<i32>().read() as isize } }
    }

    /// Whether the values are `EGLint`, which may be too small for a pointer.
    pub fn is_narrow(self) -> bool {
        !self.wide
    }

    /// The last value given to `name`.
    pub fn get(self, name: u32) -> Option<Attribute> {
        self.filter(|attribute| attribute.name == name).last()
    }

    /// For a call that takes no attribute.
    pub fn expect_none(mut self) -> Result<()> {
        self.next().map_or(Ok(()), |attribute| Err(attribute.unknown()))
    }
}

impl Default for Attributes<'_> {
    fn default() -> Self {
        Self { next: std::ptr::null(), wide: false, list: PhantomData }
    }
}

impl Iterator for Attributes<'_> {
    type Item = Attribute;

    #[inline]
    fn next(&mut self) -> Option<Attribute> {
        if self.next.is_null() {
            return None;
        }
        // SAFETY: `next` becomes null at the end of the list.
        let name = u32::try_from(unsafe { self.take_word() }).unwrap_or(u32::MAX);
        if name == token::NONE {
            *self = Self::default();
            return None;
        }
        // SAFETY: a value follows each name.
        Some(Attribute { name, value: unsafe { self.take_word() } })
    }
}
