//! Attribute lists, in both of their C forms.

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
        Code::BadAttribute.because(format!("attribute {:#06x} does not apply here", self.name))
    }

    /// `EGL_BAD_ATTRIBUTE`, for a value that the name does not take.
    pub fn bad_value(self) -> Error {
        Code::BadAttribute.because(format!("{:#x} is not a value of attribute {:#06x}", self.value, self.name))
    }
}

/// A borrowed list. It is an iterator: copy it to go through it twice.
#[derive(Clone, Copy, Debug)]
pub enum Attributes<'a> {
    Int(&'a [[i32; 2]]),
    Wide(&'a [[isize; 2]]),
}

impl Attributes<'_> {
    /// A list of `EGLAttrib`.
    ///
    /// # Safety
    /// `list` is null, or holds pairs up to an `EGL_NONE` and outlives the result.
    pub unsafe fn from_raw(list: *const isize) -> Self {
        // SAFETY: the caller's promise.
        Self::Wide(unsafe { pairs(list, token::NONE as isize) })
    }

    /// A list of `EGLint`.
    ///
    /// # Safety
    /// As for [`Self::from_raw`].
    pub unsafe fn from_ints(list: *const i32) -> Self {
        // SAFETY: the caller's promise.
        Self::Int(unsafe { pairs(list, token::NONE as i32) })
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
        Self::Int(&[])
    }
}

impl Iterator for Attributes<'_> {
    type Item = Attribute;

    #[inline]
    fn next(&mut self) -> Option<Attribute> {
        let [name, value] = match self {
            Self::Int(pairs) => pairs.split_off_first()?.map(|word| word as isize),
            Self::Wide(pairs) => *pairs.split_off_first()?,
        };
        Some(Attribute { name: u32::try_from(name).unwrap_or(u32::MAX), value })
    }
}

/// # Safety
/// `list` is null, or holds pairs up to a name equal to `end` and lives for `'a`.
unsafe fn pairs<'a, T: Copy + Eq>(list: *const T, end: T) -> &'a [[T; 2]] {
    if list.is_null() {
        return &[];
    }
    // SAFETY: each name up to and including `end` is readable, and so is every pair before it.
    unsafe {
        let count = (0..).take_while(|pair| list.add(2 * pair).read() != end).count();
        std::slice::from_raw_parts(list.cast(), count)
    }
}
