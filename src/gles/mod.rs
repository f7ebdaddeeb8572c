//! OpenGL ES 3.0: its state, its objects and its validation, on top of `render`.
//!
//! Each GL command is a method of [`Context`], in the file of the object that it concerns. A method that touches
//! objects of the share group takes the group's locked `Shared`. It validates first, so an error changes nothing.

mod buffer;
mod capabilities;
mod client;
mod context;
mod current;
mod debug;
mod draw;
pub mod enums;
mod error;
mod extensions;
mod feedback;
mod fixed;
mod formats;
mod framebuffer;
mod get;
mod host;
mod names;
mod program;
mod query;
mod renderbuffer;
mod sampler;
mod share;
mod sync;
mod texture;
pub mod token;
mod transfer;
mod value;
mod vertex_array;

pub use client::{Input, Output, TextOutput};
pub use context::Context;
pub use current::{swap_current, with_current};
pub use debug::{Callback, Filter as MessageFilter, LogOutputs};
pub(crate) use error::error;
pub use error::{Code, Error, Result};
pub use host::{BlobCache, Buffers, ContextOptions, Drawable, Host, SharedImage};
pub use program::Variable;
pub use share::{ShareGroup, Shared};
pub use texture::{ExportError, ExportTarget, StreamTexture, TexImageBinding};
pub use transfer::Pixels;
pub use vertex_array::Constant;
