//! Why a command failed.

use std::fmt;

use super::token as gl;
use crate::vulkan::Point;
use crate::{render, vulkan};

pub type Result<T = (), E = Error> = std::result::Result<T, E>;

/// What `glGetError` returns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub enum Code {
    InvalidEnum = gl::INVALID_ENUM,
    InvalidValue = gl::INVALID_VALUE,
    InvalidOperation = gl::INVALID_OPERATION,
    InvalidFramebufferOperation = gl::INVALID_FRAMEBUFFER_OPERATION,
    StackOverflow = gl::STACK_OVERFLOW,
    StackUnderflow = gl::STACK_UNDERFLOW,
    OutOfMemory = gl::OUT_OF_MEMORY,
    ContextLost = gl::CONTEXT_LOST,
}

/// Boxed, so that success travels in a register.
pub struct Error(Box<Cause>);

enum Cause {
    Refused(Code, String),
    /// The command needs results from the GPU, and is to be repeated once this point is reached.
    Pending(Point),
}

impl Error {
    #[cold]
    pub fn new(code: Code, sentence: fmt::Arguments) -> Self {
        Self(Box::new(Cause::Refused(code, sentence.to_string())))
    }

    /// Blocks until the command is worth repeating, or gives the error back if it never will be.
    #[cold]
    pub(super) fn wait(self) -> Result {
        let Cause::Pending(point) = &*self.0 else { return Err(self) };
        point.wait(u64::MAX)?;
        Ok(())
    }

    pub(super) fn into_parts(self) -> (Code, String) {
        match *self.0 {
            Cause::Refused(code, sentence) => (code, sentence),
            Cause::Pending(_) => (Code::InvalidOperation, "the GPU has not finished".into()),
        }
    }
}

impl From<vulkan::Error> for Error {
    #[cold]
    fn from(failure: vulkan::Error) -> Self {
        match failure {
            vulkan::Error::DeviceLost => error!(ContextLost, "{failure}"),
            _ => error!(OutOfMemory, "{failure}"),
        }
    }
}

impl From<render::Error> for Error {
    #[cold]
    fn from(failure: render::Error) -> Self {
        match failure {
            render::Error::Device(failure) => failure.into(),
            render::Error::Pending(point) => Self(Box::new(Cause::Pending(point))),
        }
    }
}

/// Makes an [`Error`] from the name of a [`Code`] and a sentence.
macro_rules! gl_error {
    ($code:ident, $($sentence:tt)+) => {
        $crate::gles::Error::new($crate::gles::Code::$code, format_args!($($sentence)+))
    };
}

/// Fails the command unless a condition holds.
macro_rules! ensure {
    ($condition:expr, $($error:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::gles::error!($($error)+));
        }
    };
}

pub(crate) use {ensure, gl_error as error};

/// The error for a `pname` that the command does not know.
#[cold]
pub(super) fn unknown_parameter(parameter: u32) -> Error {
    error!(InvalidEnum, "{parameter:#06x} is not a parameter of this command")
}
