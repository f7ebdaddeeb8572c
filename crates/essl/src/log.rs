//! Diagnostics.

use std::fmt::{self, Write};

/// Errors and warnings, one a line: `0:LINE: error: cause` from a compile, `error: cause` from a link.
#[derive(Clone, Debug, Default, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Log(String);

impl Log {
    /// The text, as `glGetShaderInfoLog` returns it. It is ASCII without NUL.
    pub fn as_str(&self) -> &str {
        &self.0
    }

    pub(crate) fn warn(&mut self, line: u32, cause: fmt::Arguments) {
        const ENOUGH: usize = 16 << 10;
        if self.0.len() < ENOUGH {
            self.push(format_args!("0:{line}: warning: {cause}"));
        }
    }

    pub(crate) fn with(mut self, error: Error) -> Self {
        match *error.0 {
            (Some(line), cause) => self.push(format_args!("0:{line}: error: {cause}")),
            (None, cause) => self.push(format_args!("error: {cause}")),
        }
        self
    }

    fn push(&mut self, message: fmt::Arguments) {
        let printable = message.to_string().replace(|c: char| !c.is_ascii() || c.is_ascii_control(), "?");
        let _ = writeln!(self.0, "{printable}");
    }
}

/// The error that ends a compile or link. It is boxed to keep the frames of the recursive passes small.
#[derive(Debug)]
pub(crate) struct Error(Box<(Option<u32>, String)>);

pub(crate) type Result<T = ()> = std::result::Result<T, Error>;

impl Error {
    #[cold]
    #[inline(never)]
    pub fn new(line: Option<u32>, cause: fmt::Arguments) -> Self {
        Self(Box::new((line, cause.to_string())))
    }
}

/// What an error is attributed to.
pub(crate) trait Position {
    fn line(&self) -> Option<u32>;
}

impl Position for u32 {
    fn line(&self) -> Option<u32> {
        Some(*self)
    }
}

/// The position of a link error: the program as a whole.
pub(crate) struct Link;

impl Position for Link {
    fn line(&self) -> Option<u32> {
        None
    }
}

/// Returns an error at a [`Position`].
macro_rules! bail {
    ($at:expr, $($cause:tt)+) => {{
        use $crate::log::Position as _;
        return Err($crate::log::Error::new($at.line(), format_args!($($cause)+)));
    }};
}

/// Returns an error at a [`Position`] unless the condition holds.
macro_rules! ensure {
    ($at:expr, $condition:expr, $($cause:tt)+) => {
        if !$condition {
            $crate::log::bail!($at, $($cause)+)
        }
    };
}

pub(crate) use {bail, ensure};
