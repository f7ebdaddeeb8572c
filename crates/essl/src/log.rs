//! Diagnostics.

use std::fmt;

/// Errors and warnings, one a line: `0:LINE: error: cause` from a compile, `error: cause` from a link.
#[derive(Clone, Debug, Default, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Log(String);

impl Log {
    /// The text, as `glGetShaderInfoLog` returns it. It is ASCII without NUL.
    pub fn as_str(&self) -> &str {
        &self.0
    }

    pub(crate) fn link_error(cause: impl fmt::Display) -> Self {
        Self(format!("error: {}\n", cause.to_string().replace(|c: char| !c.is_ascii() || c.is_ascii_control(), "?")))
    }
}
