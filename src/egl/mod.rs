//! EGL's objects and rules, behind typed arguments.

mod attributes;
pub mod debug;
mod display;
mod error;
pub mod handle;
pub mod process;
pub mod thread;
pub mod token;

pub use attributes::{Attribute, Attributes};
pub use display::Display;
pub use error::{Code, Error, Result};
