//! EGL's objects and rules, behind typed arguments.

mod attributes;
mod config;
mod context;
pub mod current;
pub mod debug;
mod device;
mod display;
mod error;
pub mod extensions;
pub mod handle;
pub mod host;
pub mod image;
pub mod process;
mod request;
mod session;
pub mod stream;
pub mod surface;
pub mod sync;
mod text;
pub mod thread;
pub mod token;
pub mod vulkan;

pub use attributes::{Attribute, Attributes};
pub use config::{Config, Configs};
pub use context::Context;
pub use device::Device;
pub use display::Display;
pub use error::{Code, Error, Result};
use host::Host;
pub use request::Request;
pub use session::Session;
pub use surface::Surface;
