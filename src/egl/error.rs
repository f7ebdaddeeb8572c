//! An EGL error: the code for `eglGetError`, and a sentence for the log and the debug callback.

use std::borrow::Cow;

use super::token;
use crate::{platform, render, vulkan};

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The error codes of EGL 1.5 section 3.1, and of the extensions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub enum Code {
    NotInitialized = token::NOT_INITIALIZED,
    BadAccess = token::BAD_ACCESS,
    BadAlloc = token::BAD_ALLOC,
    BadAttribute = token::BAD_ATTRIBUTE,
    BadConfig = token::BAD_CONFIG,
    BadContext = token::BAD_CONTEXT,
    BadCurrentSurface = token::BAD_CURRENT_SURFACE,
    BadDisplay = token::BAD_DISPLAY,
    BadMatch = token::BAD_MATCH,
    BadNativePixmap = token::BAD_NATIVE_PIXMAP,
    BadNativeWindow = token::BAD_NATIVE_WINDOW,
    BadParameter = token::BAD_PARAMETER,
    BadSurface = token::BAD_SURFACE,
    ContextLost = token::CONTEXT_LOST,
    BadDevice = token::BAD_DEVICE_EXT,
    BadStream = token::BAD_STREAM_KHR,
    BadState = token::BAD_STATE_KHR,
}

impl Code {
    /// This error, with its reason: `Code::BadMatch.because("no context is current")`.
    #[cold]
    pub fn because(self, reason: impl Into<Cow<'static, str>>) -> Error {
        Error(Box::new((self, reason.into())))
    }

    /// Fails with this error unless `condition` holds.
    #[inline]
    pub fn unless(self, condition: bool, reason: &'static str) -> Result<()> {
        if condition { Ok(()) } else { Err(self.because(reason)) }
    }
}

/// Boxed, so that a `Result` fits in registers.
#[derive(Debug, thiserror::Error)]
#[error("{}", .0.1)]
pub struct Error(Box<(Code, Cow<'static, str>)>);

impl Error {
    pub fn unknown_attribute(name: u32) -> Self {
        Code::BadAttribute.because(format!("attribute {name:#06x} does not apply here"))
    }

    pub fn code(&self) -> Code {
        self.0.0
    }

    /// The same reason under another code, for the twins of a call that differ only in that.
    pub fn recoded(mut self, code: Code) -> Self {
        self.0.0 = code;
        self
    }
}

impl From<vulkan::Error> for Error {
    fn from(error: vulkan::Error) -> Self {
        let code = match error {
            vulkan::Error::DeviceLost => Code::ContextLost,
            vulkan::Error::SurfaceLost => Code::BadNativeWindow,
            _ => Code::BadAlloc,
        };
        code.because(error.to_string())
    }
}

impl From<render::Error> for Error {
    fn from(error: render::Error) -> Self {
        match error {
            render::Error::Device(error) => error.into(),
            // Only reading a buffer or a query gives this, and EGL does neither.
            render::Error::Pending(_) => Code::BadAccess.because("the GPU is still using the object"),
        }
    }
}

impl From<platform::Error> for Error {
    fn from(error: platform::Error) -> Self {
        let code = match error {
            platform::Error::Device(error) => return error.into(),
            platform::Error::Display(_) => Code::NotInitialized,
            platform::Error::Window(_) => Code::BadNativeWindow,
            platform::Error::Pixmap(_) => Code::BadNativePixmap,
            platform::Error::Mismatch(_) => Code::BadMatch,
            platform::Error::InUse => Code::BadAlloc,
            platform::Error::Closed => Code::BadSurface,
        };
        code.because(error.to_string())
    }
}
